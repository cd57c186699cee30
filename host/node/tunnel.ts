// RFC 1075 section 4. A datagram in a tunnel has the two ends as its addresses, and its own in a loose
// source route.

import { type Address, isMulticast } from "./address.js";
import { IPV4_HEADER, setIpv4Checksum } from "./ip.js";

/** A no-op, then the route's type, length and pointer. */
const OPTION_HEAD = Buffer.of(1, 131, 11, 8);
const ADDRESSES = 12;
const ROUTE = IPV4_HEADER + OPTION_HEAD.length;
const OPTION_SIZE = OPTION_HEAD.length + 8;

function resized(parts: Uint8Array[], change: number): Buffer {
  const bytes = Buffer.concat(parts);
  bytes.writeUInt8(bytes.readUInt8(0) + change / 4, 0);
  bytes.writeUInt16BE(bytes.length, 2);
  setIpv4Checksum(bytes);
  return bytes;
}

/** Puts a datagram into a tunnel. Returns undefined if its header has no room for the option. */
export function encapsulate(bytes: Buffer, ours: Address, peer: Address): Buffer | undefined {
  if ((bytes.readUInt8(0) & 15) + OPTION_SIZE / 4 > 15) return undefined;
  return resized(
    [bytes.subarray(0, ADDRESSES), ours, peer, OPTION_HEAD, bytes.subarray(ADDRESSES)],
    OPTION_SIZE,
  );
}

/** Takes a datagram out of a tunnel. Returns undefined if the packet is not tunnelled. */
export function decapsulate(bytes: Uint8Array): Buffer | undefined {
  const hasRoute =
    (bytes[0] ?? 0) >= 0x48 &&
    (bytes[0] ?? 0) <= 0x4f &&
    OPTION_HEAD.equals(bytes.subarray(IPV4_HEADER, ROUTE));
  return hasRoute && isMulticast(bytes.subarray(ROUTE + 4, ROUTE + 8))
    ? resized([bytes.subarray(0, ADDRESSES), bytes.subarray(ROUTE)], -OPTION_SIZE)
    : undefined;
}
