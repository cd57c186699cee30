import ipaddr from "ipaddr.js";

/** Four or sixteen bytes, in network order. */
export type Address = Uint8Array;

export interface Prefix {
  address: Address;
  length: number;
}

export const isIpv6 = (address: Address): boolean => address.length === 16;
export const addressSize = (ipv6: boolean): number => (ipv6 ? 16 : 4);
export const unspecified = (ipv6: boolean): Address => new Uint8Array(addressSize(ipv6));
export const isUnspecified = (address: Address): boolean => address.every((byte) => byte === 0);
export const sameAddress = (a: Address, b: Address): boolean => Buffer.compare(a, b) === 0;

export function isMulticast(address: Address): boolean {
  const first = address[0] ?? 0;
  return isIpv6(address) ? first === 0xff : first >> 4 === 0xe;
}

export const isSource = (address: Address): boolean =>
  !isMulticast(address) && !isUnspecified(address);

export function isLinkLocal(address: Address): boolean {
  return isIpv6(address) && address[0] === 0xfe && (address[1] ?? 0) >> 6 === 2;
}

export const LINK_SCOPE = 2;
const GLOBAL_SCOPE = 14;

/** RFC 4291 section 2.7. For IPv4 only 224.0.0.0/24 has a scope of its own. */
export function scopeOf(group: Address): number {
  if (isIpv6(group)) return (group[1] ?? 0) & 0xf;
  return group[0] === 224 && group[1] === 0 && group[2] === 0 ? LINK_SCOPE : GLOBAL_SCOPE;
}

/** False for what must stay on its link (RFC 1812 section 5.3.7, RFC 3927 section 7, RFC 4291). */
export function isRoutable(source: Address): boolean {
  const [first = 0, second] = source;
  if (isIpv6(source)) return first !== 0 && first !== 0xff && !isLinkLocal(source);
  return first !== 0 && first !== 127 && first < 224 && !(first === 169 && second === 254);
}

/** Parses an address in standard notation. Short, octal and zoned forms give undefined. */
export function tryAddress(text: string): Address | undefined {
  // The library validates by catching exceptions, which is slow, so only one family is tried.
  const isValid = text.includes(":")
    ? !text.includes("%") && ipaddr.IPv6.isValid(text)
    : ipaddr.IPv4.isValidFourPartDecimal(text);
  return isValid ? Uint8Array.from(ipaddr.parse(text).toByteArray()) : undefined;
}

export function parseAddress(text: string): Address {
  const address = tryAddress(text);
  if (!address) throw new TypeError(`${JSON.stringify(text)} is not an IP address`);
  return address;
}

/** An IPv6 address without a length is taken to be in a /64. */
export function tryPrefix(text: string): Prefix | undefined {
  const [, head = "", bits] = /^([^/]*)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const address = tryAddress(head);
  if (!address || (bits === undefined && !isIpv6(address))) return undefined;
  const length = Number(bits ?? 64);
  return length <= address.length * 8 ? { address, length } : undefined;
}

export function parsePrefix(text: string): Prefix {
  const prefix = tryPrefix(text);
  if (!prefix)
    throw new TypeError(`${JSON.stringify(text)} is not an address with a prefix length`);
  return prefix;
}

/** Formats an address in canonical form (RFC 5952). */
export function formatAddress(address: Address): string {
  return isIpv6(address) ? new ipaddr.IPv6([...address]).toRFC5952String() : address.join(".");
}

const maskAt = (length: number, at: number): number =>
  0xff00 >> Math.min(Math.max(length - at * 8, 0), 8);

export function covers({ address: bits, length }: Prefix, address: Address): boolean {
  return (
    bits.length === address.length &&
    bits.every((byte, at) => ((byte ^ (address[at] ?? 0)) & maskAt(length, at)) === 0)
  );
}

/** The prefix's address with its host bits cleared. */
export const networkOf = ({ address, length }: Prefix): Address =>
  address.map((byte, at) => byte & maskAt(length, at));

/** The IEEE 802 address of a group (RFC 1112 section 6.4, RFC 2464 section 7). */
export function macOf(group: Address): Uint8Array {
  if (isIpv6(group)) return Uint8Array.of(0x33, 0x33, ...group.subarray(12));
  return Uint8Array.of(0x01, 0x00, 0x5e, (group[1] ?? 0) & 0x7f, ...group.subarray(2));
}
