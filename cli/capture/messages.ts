// What a control message says, as far as a diagnosis or a picture needs it. The module is the judge
// of its effect.

import { DEFAULT_SETTINGS } from "../../host/node/settings.js";
import { formatAddress, isIpv6, isMulticast } from "../../host/node/address.js";
import { ICMPV6, IGMP, type IpPacket, asBuffer } from "../../host/node/ip.js";

export interface GroupRecord {
  group: string;
  /** False for a leave, and for MSNIP's HOLD. */
  wants: boolean;
  hasSources: boolean;
}

export interface Message {
  kind: "query" | "report" | "verdicts";
  sender: string;
  ipv6: boolean;
  /** The IGMP or MLD version. */
  version: number;
  /** A general query has no records. */
  records: GroupRecord[];
  /**
   * The Group Membership Interval in milliseconds, if the message is a query that gives its timers.
   */
  lifetime?: number;
}

const RESPONSE_TIME = 10_000;
const BLOCK = 6;
const TRANSMIT = 1;

function recordAt(
  bytes: Buffer,
  at: number,
  size: number,
  wants: boolean,
  hasSources = false,
): GroupRecord[] {
  const group = bytes.subarray(at, at + size);
  return group.length === size && isMulticast(group)
    ? [{ group: formatAddress(group), wants, hasSources }]
    : [];
}

function readRecords(bytes: Buffer, size: number): GroupRecord[] {
  const records: GroupRecord[] = [];
  for (let left = bytes.readUInt16BE(6), at = 8; left > 0 && at + 4 <= bytes.length; left--) {
    const [type, sources] = [bytes.readUInt8(at), bytes.readUInt16BE(at + 2)];
    const wants = type !== BLOCK && (type % 2 === 0 || sources > 0);
    records.push(...recordAt(bytes, at + 4, size, wants, sources > 0));
    at += 4 + (1 + sources) * size + 4 * bytes.readUInt8(at + 1);
  }
  return records;
}

function readVerdicts(bytes: Buffer, size: number): GroupRecord[] {
  return Array.from({ length: bytes.readUInt8(1) }, (_, index) => 8 + index * (4 + size)).flatMap(
    (at) => recordAt(bytes, at + 4, size, bytes[at] === TRANSMIT),
  );
}

/** The query interval in milliseconds that a QQIC field gives (RFC 3376 section 4.1.7). */
export function intervalOfCode(code: number): number {
  return 1000 * (code < 128 ? code : ((code & 15) | 16) << (((code >> 4) & 7) + 3));
}

function readQuery(bytes: Buffer, size: number): Pick<Message, "version" | "records" | "lifetime"> {
  const [ipv6, end] = [size === 16, size === 16 ? 24 : 8];
  const records = recordAt(bytes, end - size, size, true);
  if (bytes.length < end + 4)
    return ipv6 || bytes[1] !== 0
      ? { version: ipv6 ? 1 : 2, records }
      : { version: 1, records: [] };
  const [robustness, interval] = [
    bytes.readUInt8(end) & 7,
    intervalOfCode(bytes.readUInt8(end + 1)),
  ];
  return {
    version: ipv6 ? 2 : 3,
    records,
    lifetime: interval ? (robustness || 2) * interval + RESPONSE_TIME : undefined,
  };
}

/** Undefined for anything but IGMP, MLD and MSNIP's report at its usual code point. */
export function readMessage({ source, protocol, payload }: IpPacket): Message | undefined {
  const [ipv6, size, bytes] = [isIpv6(source), source.length, asBuffer(payload)];
  if (protocol !== (ipv6 ? ICMPV6 : IGMP) || bytes.length < 8) return undefined;
  const is = (igmp: number, icmp?: number): boolean => bytes[0] === (ipv6 ? icmp : igmp);
  const common = (): Pick<Message, "sender" | "ipv6"> => ({ sender: formatAddress(source), ipv6 });
  if (is(0x11, 130)) return { ...common(), kind: "query", ...readQuery(bytes, size) };
  if (is(0x22, 143))
    return {
      ...common(),
      kind: "report",
      version: ipv6 ? 2 : 3,
      records: readRecords(bytes, size),
    };
  if (is(DEFAULT_SETTINGS.msnip_igmp_report, DEFAULT_SETTINGS.msnip_icmp_report))
    return { ...common(), kind: "verdicts", version: 0, records: readVerdicts(bytes, size) };
  if (!is(0x12) && !is(0x16, 131) && !is(0x17, 132)) return undefined;
  return {
    ...common(),
    kind: "report",
    version: ipv6 || is(0x12) ? 1 : 2,
    records: recordAt(bytes, ipv6 ? 8 : 4, size, !is(0x17, 132)),
  };
}
