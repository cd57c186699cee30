// Findings that follow from a router's tables alone.

import { LINK_SCOPE, macOf, parseAddress, scopeOf } from "../../host/node/address.js";

const NEARLY_FULL = 0.9;

export const macText = (group: string): string =>
  [...macOf(parseAddress(group))].map((byte) => byte.toString(16).padStart(2, "0")).join(":");

/**
 * Whether two different groups share a MAC address. IPv6 addresses that differ only in flags or
 * scope count as one group (RFC 4291 section 2.7).
 */
export function clash(a: string, b: string): boolean {
  const [first, second] = [parseAddress(a), parseAddress(b)];
  const isOneGroup =
    first.length === 16 ? Buffer.compare(first.subarray(2), second.subarray(2)) === 0 : a === b;
  return (
    !isOneGroup &&
    macText(a) === macText(b) &&
    (scopeOf(first) > LINK_SCOPE || scopeOf(second) > LINK_SCOPE)
  );
}

/** Switches flood whatever has the MAC address of a link-local group (RFC 4541 section 2.1.2). */
export function floodedTwinOf(group: string): string | undefined {
  const address = parseAddress(group);
  const twin = `224.0.0.${address[3] ?? 0}`;
  return address.length === 4 && clash(group, twin) ? twin : undefined;
}

export const sharedMacText = (a: string, b: string): string =>
  `${a} and ${b} share the MAC address ${macText(a)}`;

export function fullnessText(
  table: string,
  used: number,
  capacity: number,
  owner: string,
): string | undefined {
  return capacity > 0 && used >= NEARLY_FULL * capacity
    ? `${used} ${table}, where ${owner} has room for ${capacity}`
    : undefined;
}
