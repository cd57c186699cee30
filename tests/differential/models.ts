// What stands between a sender and the application: a snooping switch, and the driver's filter.

import { bytesOf, isIpv6, multicastMac, textOf } from "./frames.js";

export const QUERY_INTERVAL = 125_000;
/** RFC 3376 section 8.4 */
const MEMBERSHIP_INTERVAL = 2 * QUERY_INTERVAL + 10_000;
const [IS_IN, IS_EX, TO_IN, TO_EX] = [1, 2, 3, 4];

/** The IGMP or ICMPv6 message in a packet. MLD follows a hop-by-hop header. */
function messageIn(packet) {
  if (packet[0] >> 4 === 4) return packet[9] === 2 && packet.subarray((packet[0] & 15) * 4);
  return packet[6] === 0 && packet[40] === 58 && packet.subarray(48 + packet[41] * 8);
}

/** What a report or a leave says of any source, as `{ group, joins, version }`. MLDv1 counts as 2. */
export function membershipsIn(packet) {
  const message = messageIn(packet);
  if (!message) return [];
  const size = packet[0] >> 4 === 4 ? 4 : 16;
  const groupAt = (at) => textOf(message.subarray(at, at + size));
  const older = { 0x12: [1, true], 0x16: [2, true], 0x17: [2], 131: [2, true], 132: [2] };
  if (message[0] in older) {
    const [version, joins = false] = older[message[0]];
    return [{ group: groupAt(size === 4 ? 4 : 8), joins, version }];
  }
  if (message[0] !== 0x22 && message[0] !== 143) return [];
  const records = [];
  for (let at = 8, left = message.readUInt16BE(6); left > 0; left--) {
    const type = message[at];
    if ([IS_IN, IS_EX, TO_IN, TO_EX].includes(type))
      records.push({ group: groupAt(at + 4), joins: type === IS_EX || type === TO_EX, version: 3 });
    at += 4 + (1 + message.readUInt16BE(at + 2)) * size + 4 * message[at + 1];
  }
  return records;
}

/** One port of a switch as RFC 4541 describes it, which floods no unregistered group. */
export class SwitchPort {
  #expiry = new Map();

  /** Until the time `answeredBy`, it takes no report of a version above its query's. */
  constructor({ version = 3, answeredBy = 0 } = {}) {
    this.version = version;
    this.answeredBy = answeredBy;
  }

  /** A report counts whatever its source is (section 2.1.1, item 2), and a leave acts at once. */
  hear(packet, now) {
    for (const { group, joins, version } of membershipsIn(packet))
      if (version <= this.version || now >= this.answeredBy)
        this.#expiry.set(group, joins ? now + MEMBERSHIP_INTERVAL : 0);
  }

  /** Only 224.0.0.x (section 2.1.2, item 2) and ff02::1 (section 3) need no report. */
  passes(to, now) {
    // RFC 4291 section 2.7: an interface-local group is never on the wire.
    if (/^ff.1:/.test(to)) return false;
    if (!multicastMac(to) || to === "ff02::1" || to.startsWith("224.0.0.")) return true;
    return this.#expiry.get(textOf(bytesOf(to))) > now;
  }
}

/**
 * A MAC's filter, which passes all until its driver has the callbacks. By the kind of netif:
 *
 *     ethernet    counts the users of each address
 *     uncounted   forgets an address at its first delete
 *     one-bit     as a W5500: any add opens it to IPv4 groups, and the last delete closes it
 */
export class MacFilter {
  #users = new Map();
  #isOpen = false;

  constructor(kind) {
    this.kind = kind;
  }

  #entryOf(group) {
    return this.kind === "one-bit" && !isIpv6(group) ? "bit" : multicastMac(group);
  }

  change(action, group) {
    const entry = this.#entryOf(group);
    const users = this.#users.get(entry) ?? 0;
    const left = this.kind === "uncounted" ? 0 : Math.max(users - 1, 0);
    this.#users.set(entry, action === "add" ? users + 1 : left);
    if (entry === "bit" && (action === "add" || left === 0)) this.#isOpen = action === "add";
  }

  passAll(passes) {
    this.#isOpen = passes;
  }

  passes(to) {
    if (!multicastMac(to) || this.#users.size === 0) return true;
    if (this.kind === "one-bit") return isIpv6(to) || this.#isOpen;
    return this.#isOpen || this.#users.get(this.#entryOf(to)) > 0;
  }
}
