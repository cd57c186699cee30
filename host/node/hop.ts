// What a router does to a datagram's bytes.

import type { Address } from "./address.js";
import {
  DONT_FRAGMENT,
  ICMPV6,
  IPV4_HEADER,
  MESSAGE_CHECKSUM,
  type ReadPacket,
  setIpv4Checksum,
  writeIp,
} from "./ip.js";

const MORE_FRAGMENTS = 0x2000;
const PACKET_TOO_BIG = 2;
const FIRST_INFORMATIONAL_TYPE = 128;
/** How much of a datagram an ICMPv6 error can quote and still fit IPv6's minimum MTU. */
const QUOTED = 1280 - 48;

const isIpv4 = (bytes: Buffer): boolean => bytes.readUInt8(0) >> 4 === 4;

/** Copies a datagram, with its TTL or hop limit reduced by one. */
export function nextHop(original: Uint8Array): Buffer {
  const bytes = Buffer.from(original);
  const at = isIpv4(bytes) ? 8 : 7;
  bytes.writeUInt8(bytes.readUInt8(at) - 1, at);
  if (isIpv4(bytes)) setIpv4Checksum(bytes);
  return bytes;
}

/**
 * Fits a datagram to an MTU, in fragments if need be. The result is empty if it is too large and
 * may not be fragmented.
 */
export function fitted(bytes: Buffer, mtu: number): Buffer[] {
  if (bytes.length <= mtu) return [bytes];
  const place = bytes.readUInt16BE(6);
  // As in lwIP, a datagram with options is not split.
  if (bytes[0] !== 0x45 || place & DONT_FRAGMENT) return [];
  const step = (mtu - IPV4_HEADER) & ~7;
  const pieces: Buffer[] = [];
  for (let at = IPV4_HEADER; at < bytes.length; at += step) {
    const piece = Buffer.concat([bytes.subarray(0, IPV4_HEADER), bytes.subarray(at, at + step)]);
    piece.writeUInt16BE(piece.length, 2);
    piece.writeUInt16BE(
      (place + (at - IPV4_HEADER) / 8) | (at + step < bytes.length ? MORE_FRAGMENTS : 0),
      6,
    );
    setIpv4Checksum(piece);
    pieces.push(piece);
  }
  return pieces;
}

/**
 * Builds a Packet Too Big message (RFC 4443 section 3.2), unless the packet is itself an ICMPv6
 * error.
 */
export function packetTooBig(
  source: Address,
  cause: ReadPacket,
  mtu: number,
): Uint8Array | undefined {
  if (cause.protocol === ICMPV6 && (cause.payload[0] ?? 0) < FIRST_INFORMATIONAL_TYPE)
    return undefined;
  const payload = Buffer.concat([
    Buffer.of(PACKET_TOO_BIG, 0, 0, 0, 0, 0, 0, 0),
    cause.bytes.subarray(0, QUOTED),
  ]);
  payload.writeUInt32BE(mtu, 4);
  const header = {
    source,
    destination: cause.source,
    protocol: ICMPV6,
    hopLimit: 255,
    routerAlert: false,
  };
  return writeIp({ ...header, payload }, MESSAGE_CHECKSUM);
}
