// What the application's neighbours send to it, and the addresses that they all have.

import ipaddr from "ipaddr.js";
import { Names } from "../support/addresses.js";
import { sum, writePacket } from "../support/packets.js";

export const isIpv6 = (address) => address.includes(":");
export const bytesOf = (address) => Buffer.from(ipaddr.parse(address).toByteArray());
export const textOf = (bytes) => ipaddr.fromByteArray([...bytes]).toString();

/** The application's own addresses on a netif. The router has 1 in place of 100. */
export const ownAddresses = (netif, host = 100) => ({
  ipv4: `10.0.${netif}.${host}`,
  local: `fe80::${netif + 1}:${host}`,
  global: `2001:db8:${netif + 1}::${host}`,
});

/** The router's address of the same kind as this one. */
export function routerFor(netif, address) {
  const { ipv4, local, global } = ownAddresses(netif, 1);
  return !isIpv6(address) ? ipv4 : /^f(e80|f.2):/.test(address) ? local : global;
}

/** RFC 1112 section 6.4, RFC 2464 section 7. Undefined for a unicast address. */
export function multicastMac(address) {
  const bytes = bytesOf(address);
  if (isIpv6(address)) return bytes[0] === 0xff ? `3333${bytes.toString("hex", 12)}` : undefined;
  return bytes[0] >> 4 === 14
    ? `01005e${Buffer.of(bytes[1] & 0x7f, bytes[2], bytes[3]).toString("hex")}`
    : undefined;
}

/** RFC 4291 section 2.7.1 */
export const solicitedNode = (address) =>
  textOf([...bytesOf("ff02::1:ff00:0").subarray(0, 13), ...bytesOf(address).subarray(13)]);

const ownMac = (netif) => `02000000000${netif}`;
const routerMac = (netif) => `02000000010${netif}`;
const write = (text, options) => writePacket(new Names(isIpv6(options.to)), "a", text, options);

export function inEthernet(netif, { to, packet }) {
  const type = isIpv6(to) ? "86dd" : "0800";
  return `${multicastMac(to) ?? ownMac(netif)}${routerMac(netif)}${type}${packet.toString("hex")}`;
}

export function arpRequest(netif, target) {
  const [sender, wanted] = [routerFor(netif, target), target].map((each) =>
    bytesOf(each).toString("hex"),
  );
  const arp = `0001080006040001${routerMac(netif)}${sender}${"00".repeat(6)}${wanted}`;
  return `${"ff".repeat(6)}${routerMac(netif)}0806${arp}`;
}

export function datagram(netif, to) {
  return { to, packet: write("data", { from: routerFor(netif, to), to }) };
}

/** ICMP has IGMP's checksum, and differs from it only in the IP header. */
function icmp(from, to, ttl, body) {
  const packet = write("solicitation", { from, to, ttl, alert: false, edit: () => body });
  if (!isIpv6(to))
    packet
      .fill(1, 9, 10)
      .fill(0, 10, 12)
      .writeUInt16BE(sum(packet.subarray(0, 20)), 10);
  return { to, packet };
}

export const ping = (netif, to) =>
  icmp(routerFor(netif, to), to, 64, [isIpv6(to) ? 128 : 8, 0, 0, 0, 0, 1, 0, 1]);

/** RFC 4861 section 4.3 */
export function neighbourSolicitation(netif, target, to) {
  const option = [1, 1, ...Buffer.from(routerMac(netif), "hex")];
  const body = [135, ...Buffer.alloc(7), ...bytesOf(target), ...option];
  return icmp(routerFor(netif, target), to, 255, body);
}

/** `text` and `options` are those of writePacket. `padding` follows the packet in its frame. */
export function query(netif, ipv6, text, { padding = 0, ...options } = {}) {
  const to = options.to ?? text.split(" ")[1] ?? (ipv6 ? "ff02::1" : "224.0.0.1");
  const { ipv4, local } = ownAddresses(netif, 1);
  const packet = write(text, { from: ipv6 ? local : ipv4, ...options, to });
  return { to, packet: Buffer.concat([packet, Buffer.alloc(padding, 0xa5)]) };
}
