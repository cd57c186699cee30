// IP packets, as far as a host must know them. The module sees only what follows the headers.

import { type Address, isIpv6, isMulticast } from "./address.js";
import type { Drop } from "./structs.js";

export const IGMP = 2;
export const TCP = 6;
export const UDP = 17;
export const ICMPV6 = 58;
/** The IP protocol number of PIM, which HPIM-DM uses too. */
export const ROUTING = 103;

/** The offset of the checksum in IGMP and ICMPv6 messages. */
export const MESSAGE_CHECKSUM = 2;
export const UDP_CHECKSUM = 6;
export const UDP_HEADER = 8;

export const IPV4_HEADER = 20;
export const IPV6_HEADER = 40;
const HOP_BY_HOP = 0;
const DESTINATION_OPTIONS = 60;
const IPV4_ROUTER_ALERT = 148;
const IPV6_ROUTER_ALERT = 5;
export const DONT_FRAGMENT = 0x4000;
const FRAGMENT_BITS = 0x3fff;
/** Internetwork Control (RFC 3376 section 4). */
const IGMP_PRECEDENCE = 0xc0;

export interface IpPacket {
  source: Address;
  destination: Address;
  protocol: number;
  hopLimit: number;
  routerAlert: boolean;
  mayFragment?: boolean;
  payload: Uint8Array;
}

export interface ReadPacket extends IpPacket {
  /** The whole packet, without the link's padding. */
  bytes: Uint8Array;
  /** What is wrong with the headers. If it is set, the other fields may be incomplete. */
  fault?: Drop;
}

export const asBuffer = (bytes: Uint8Array): Buffer =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/**
 * The Internet checksum, which is zero over data that includes a correct one. Each part but the
 * last must have an even length.
 */
export function checksum(...parts: Uint8Array[]): number {
  let sum = 0;
  for (const bytes of parts) {
    for (let at = 0; at < bytes.length; at += 2)
      sum += ((bytes[at] ?? 0) << 8) | (bytes[at + 1] ?? 0);
  }
  while (sum > 0xffff) sum = (sum % 0x10000) + Math.floor(sum / 0x10000);
  return sum ^ 0xffff;
}

export function payloadChecksum({ source, destination, protocol, payload }: IpPacket): number {
  if (!isIpv6(source) && protocol !== UDP && protocol !== TCP) return checksum(payload);
  const rest = Uint8Array.of(0, protocol, payload.length >> 8, payload.length & 0xff);
  return checksum(source, destination, rest, payload);
}

/** Whether the options include Router Alert, or undefined if they are malformed. */
function readIpv4Options(options: Uint8Array): boolean | undefined {
  let alerts = false;
  for (let at = 0; at < options.length && options[at] !== 0;) {
    const size = options[at] === 1 ? 1 : (options[at + 1] ?? 0);
    if (options[at] !== 1 && (size < 2 || at + size > options.length)) return undefined;
    alerts ||= options[at] === IPV4_ROUTER_ALERT && size === 4;
    at += size;
  }
  return alerts;
}

function readIpv4(bytes: Buffer): ReadPacket {
  const headerSize = (bytes.readUInt8(0) & 0xf) * 4;
  const size = bytes.readUInt16BE(2);
  const alerts = readIpv4Options(bytes.subarray(IPV4_HEADER, headerSize));
  const packet: ReadPacket = {
    source: bytes.subarray(12, 16),
    destination: bytes.subarray(16, 20),
    protocol: bytes.readUInt8(9),
    hopLimit: bytes.readUInt8(8),
    routerAlert: alerts ?? false,
    payload: bytes.subarray(headerSize, size),
    bytes: bytes.subarray(0, size),
  };
  if (headerSize < IPV4_HEADER || headerSize > Math.min(size, bytes.length))
    packet.fault = "bad-ip-header";
  else if (size > bytes.length) packet.fault = "truncated";
  else if (checksum(bytes.subarray(0, headerSize)) !== 0) packet.fault = "bad-checksum";
  else if (bytes.readUInt16BE(6) & FRAGMENT_BITS) packet.fault = "fragment";
  else if (alerts === undefined) packet.fault = "bad-ip-header";
  return packet;
}

function readIpv6Options(options: Uint8Array): boolean | undefined {
  let alerts = false;
  for (let at = 0; at < options.length;) {
    const type = options[at] ?? 0;
    const size = type === 0 ? 1 : 2 + (options[at + 1] ?? 0);
    // RFC 8200 section 4.2: the top two bits of an unknown type say whether to go on.
    if (at + size > options.length || type >> 6 !== 0) return undefined;
    alerts ||= type === IPV6_ROUTER_ALERT && size === 4;
    at += size;
  }
  return alerts;
}

function readIpv6(bytes: Buffer): ReadPacket {
  const end = IPV6_HEADER + bytes.readUInt16BE(4);
  let protocol = bytes.readUInt8(6);
  let offset = IPV6_HEADER;
  let routerAlert = false;
  let fault: Drop | undefined;
  while ((protocol === HOP_BY_HOP || protocol === DESTINATION_OPTIONS) && offset < bytes.length) {
    const following = offset + (1 + (bytes[offset + 1] ?? 0)) * 8;
    const alerts = readIpv6Options(bytes.subarray(offset + 2, following));
    if (alerts === undefined || (protocol === HOP_BY_HOP && offset !== IPV6_HEADER))
      fault = "bad-ip-header";
    else if (protocol === HOP_BY_HOP) routerAlert = alerts;
    protocol = bytes.readUInt8(offset);
    offset = following;
  }
  return {
    source: bytes.subarray(8, 24),
    destination: bytes.subarray(24, 40),
    protocol,
    hopLimit: bytes.readUInt8(7),
    routerAlert,
    payload: bytes.subarray(offset, end),
    bytes: bytes.subarray(0, end),
    fault: end > bytes.length ? "truncated" : fault,
  };
}

/** Undefined if the bytes do not begin with a whole fixed header. */
export function readIp(bytes: Uint8Array): ReadPacket | undefined {
  const version = (bytes[0] ?? 0) >> 4;
  let packet: ReadPacket | undefined;
  if (version === 4 && bytes.length >= IPV4_HEADER) packet = readIpv4(asBuffer(bytes));
  if (version === 6 && bytes.length >= IPV6_HEADER) packet = readIpv6(asBuffer(bytes));
  if (packet && isMulticast(packet.source)) packet.fault ??= "bad-ip-header";
  return packet;
}

export function setIpv4Checksum(packet: Buffer): void {
  packet.writeUInt16BE(0, 10);
  packet.writeUInt16BE(checksum(packet.subarray(0, (packet.readUInt8(0) & 0xf) * 4)), 10);
}

function ipv4Header({
  source,
  destination,
  protocol,
  hopLimit,
  routerAlert,
  mayFragment,
  payload,
}: IpPacket): Buffer {
  const header = Buffer.alloc(IPV4_HEADER + (routerAlert ? 4 : 0));
  header.set([0x40 | (header.length / 4), protocol === IGMP ? IGMP_PRECEDENCE : 0]);
  header.writeUInt16BE(header.length + payload.length, 2);
  header.writeUInt16BE(mayFragment ? 0 : DONT_FRAGMENT, 6);
  header.set([hopLimit, protocol, 0, 0, ...source, ...destination], 8);
  if (routerAlert) header.set([IPV4_ROUTER_ALERT, 4], IPV4_HEADER);
  setIpv4Checksum(header);
  return header;
}

function ipv6Header({
  source,
  destination,
  protocol,
  hopLimit,
  routerAlert,
  payload,
}: IpPacket): Buffer {
  const extension = routerAlert ? [protocol, 0, IPV6_ROUTER_ALERT, 2, 0, 0, 1, 0] : [];
  const next = routerAlert ? HOP_BY_HOP : protocol;
  const header = Buffer.from([
    0x60,
    0,
    0,
    0,
    0,
    0,
    next,
    hopLimit,
    ...source,
    ...destination,
    ...extension,
  ]);
  header.writeUInt16BE(extension.length + payload.length, 4);
  return header;
}

/** Fills in the payload's checksum too, if it has one at `checksumOffset`. */
export function writeIp(packet: IpPacket, checksumOffset?: number): Uint8Array {
  const header = isIpv6(packet.source) ? ipv6Header(packet) : ipv4Header(packet);
  const bytes = Buffer.concat([header, packet.payload]);
  if (checksumOffset === undefined) return bytes;
  const payload = bytes.subarray(header.length);
  payload.writeUInt16BE(0, checksumOffset);
  const sum = payloadChecksum({ ...packet, payload });
  payload.writeUInt16BE(sum === 0 && packet.protocol === UDP ? 0xffff : sum, checksumOffset);
  return bytes;
}
