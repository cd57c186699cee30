// A TCP client that says what a test tells it to, in the segments that it chooses.

import { joined, long, word } from "./pim.js";

const [SYN, RESET, PUSH, ACK] = [2, 4, 8, 16];

export class TcpPeer {
  #sequence = 1000;
  #expected = 0;

  constructor(stranger, to, port, { from = 50_000, isHalfOpen = false } = {}) {
    Object.assign(this, { stranger, to, port, from });
    this.#segment(SYN);
    const answer = stranger.mesh.look(2).findLast(({ protocol, node }) => protocol === 6 && node);
    this.#sequence++;
    this.#expected = Buffer.from(answer.payload).readUInt32BE(4) + 1;
    if (!isHalfOpen) this.#segment(ACK);
  }

  reset = () => this.#segment(RESET);

  #segment(flags, data = []) {
    const header = joined(
      word(this.from),
      word(this.port),
      long(this.#sequence),
      long(this.#expected),
      [0x50, flags],
      word(8192),
      long(0),
    );
    this.stranger.say(joined(header, data), {
      protocol: 6,
      to: this.to,
      hopLimit: 255,
      checksumAt: 16,
    });
    this.#sequence += data.length;
  }

  write(bytes, size = 500) {
    for (let at = 0; at < bytes.length; at += size)
      this.#segment(PUSH | ACK, bytes.subarray(at, at + size));
  }
}
