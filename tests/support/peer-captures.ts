// Captures of release 472a8ca among other implementations, and a node to stand in its place.

import { join } from "node:path";
import { readPackets } from "../../cli/capture/packets.js";
import { formatAddress } from "../../host/node/address.js";
import { Host } from "../../host/node/host.js";
import { readIp } from "../../host/node/ip.js";
import { MODULES } from "./modules.js";

/** Each IP packet, with its time in milliseconds from the first. */
export async function peerCapture(name) {
  const path = join(process.env.MCGATE_CAPTURES, "../field-inputs/peers", `${name}.pcap`);
  const packets = [];
  const reading = readPackets(path, (_, time, bytes) => {
    const packet = readIp(Buffer.from(bytes));
    packets.push({ ...packet, time, from: formatAddress(packet.source) });
  });
  while (!(await reading.next()).done);
  return packets.map((packet) => ({ ...packet, time: Math.round(packet.time - packets[0].time) }));
}

/** Its time passes only in `wait`. The peers are on its interface `lan`. */
export class StandIn {
  now = 0;
  sent = [];
  events = [];

  constructor(profile, interfaces, options = {}) {
    this.host = new Host({
      module: MODULES[profile],
      interfaces,
      clock: () => this.now,
      onSend: (name, bytes) => name === "lan" && this.sent.push(readIp(bytes)),
      onEvent: (event) => this.events.push({ ...event, at: this.now }),
      ...options,
    });
    this.host.poll();
  }

  /** Returns what it sends at once. */
  hear({ bytes }, name = "lan") {
    const before = this.sent.length;
    this.host.receive(name, bytes);
    this.host.poll();
    return this.sent.slice(before);
  }

  /** Returns what it sends meanwhile. */
  wait(time) {
    const [before, end] = [this.sent.length, this.now + time];
    while (this.host.deadline <= end) {
      this.now = Math.max(this.now, this.host.deadline);
      this.host.poll();
    }
    this.now = end;
    return this.sent.slice(before);
  }
}
