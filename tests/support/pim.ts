// PIM messages, written from RFC 7761 section 4.9 and sharing no code with the module.

import { writeIp } from "../../host/node/ip.js";
import { sum } from "./packets.js";

export const word = (value) => [(value >> 8) & 0xff, value & 0xff];
export const long = (value) => [...word(value >>> 16), ...word(value)];
export const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
export const joined = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
export const option = (type, value = []) => joined(word(type), word(value.length), value);

const TYPES = { 0: "hello", 3: "join", 5: "assert", 11: "redirect" };

/** A router that is no more than what a test makes it say. */
export class Stranger {
  constructor(mesh, link, number) {
    Object.assign(this, { mesh, link });
    this.address = mesh.address("R1", link).replace(/\d+$/, number);
  }

  #family = () => (this.mesh.ipv6 ? 2 : 1);
  unicast = (address) => joined([this.#family(), 0], this.mesh.bytes(address));
  masked = (address, flags = 0, encoding = 0) =>
    joined([this.#family(), encoding, flags, this.mesh.ipv6 ? 128 : 32], this.mesh.bytes(address));

  /** Any payload, in IP. */
  say(
    payload,
    {
      protocol = 103,
      to = this.mesh.ipv6 ? "ff02::d" : "224.0.0.13",
      from = this.address,
      hopLimit = 1,
      checksumAt,
    } = {},
  ) {
    const [source, destination] = [from, to].map(this.mesh.bytes);
    this.mesh.network.inject(
      this.link,
      writeIp({ source, destination, protocol, hopLimit, payload }, checksumAt),
    );
    this.mesh.run(2);
  }

  /** `ends` are the addresses that IPv6's checksum covers. */
  message(type, body, ends = [this.address, "ff02::d"]) {
    const bytes = joined([0x20 + type, 0, 0, 0], body);
    const pseudo = this.mesh.ipv6
      ? joined(...ends.map(this.mesh.bytes), long(bytes.length), long(103))
      : [];
    bytes.writeUInt16BE(sum(joined(pseudo, bytes)), 2);
    return bytes;
  }

  send = (type, ...parts) => this.say(this.message(type, joined(...parts)));
  hello = (holdtime = 0xffff, ...options) => this.send(0, option(1, word(holdtime)), ...options);

  joinBody(
    upstream,
    { prune = false, holdtime = 210, flags = 4, attributes, group = this.mesh.group } = {},
  ) {
    const source = joined(
      this.masked(this.mesh.global("S"), flags, attributes ? 1 : 0),
      attributes ?? [],
    );
    return joined(
      this.unicast(upstream),
      [0, 1],
      word(holdtime),
      this.masked(group),
      word(+!prune),
      word(+prune),
      source,
    );
  }

  join = (upstream, options) => this.send(3, this.joinBody(upstream, options));
  prune = (upstream) => this.join(upstream, { prune: true });
  assert = (preference, metric) =>
    this.send(
      5,
      this.masked(this.mesh.group),
      this.unicast(this.mesh.global("S")),
      long(preference),
      long(metric),
    );
}

export function optionsOf(bytes) {
  const options = {};
  for (let at = 0; at < bytes.length; at += 4 + bytes.readUInt16BE(at + 2))
    options[bytes.readUInt16BE(at)] = bytes.toString(
      "hex",
      at + 4,
      at + 4 + bytes.readUInt16BE(at + 2),
    );
  return options;
}

/** Those of a kind that a node sent: hello, join, prune, assert or redirect. A Join/Prune goes by its first group. */
export function pimOf(packets, node, kind) {
  const kindOf = ({ payload, source }) =>
    payload[0] === 0x23 && Buffer.from(payload).readUInt16BE(14 + 2 * source.length) === 0
      ? "prune"
      : TYPES[payload[0] & 15];
  return packets
    .filter((each) => each.protocol === 103 && each.node === node && kindOf(each) === kind)
    .map((each) => ({ ...each, body: Buffer.from(each.payload).subarray(4) }));
}
