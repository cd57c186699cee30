// The Mtrace2 messages of a client (RFC 8487 section 3).

import { type Address, formatAddress, isIpv6, isUnspecified } from "../../host/node/address.js";

export const MTRACE_PORT = 33435;
const [QUERY, REPLY, STANDARD, AUGMENTED] = [1, 3, 4, 5];
const UNKNOWN_COUNT = 2n ** 64n - 1n;

/** The forwarding codes of section 3.2.4, with what each means to an operator. */
export const CODES: Record<number, [name: string, meaning: string] | undefined> = {
  0x00: ["NO_ERROR", ""],
  0x01: ["WRONG_IF", "it would not forward the channel to where the trace came from"],
  0x02: ["PRUNE_SENT", "it has pruned the channel"],
  0x03: ["PRUNE_RCVD", "the routers below it have pruned the channel"],
  0x04: ["SCOPED", "a boundary or a list stops the group"],
  0x05: ["NO_ROUTE", "it has no route to the source"],
  0x06: ["WRONG_LAST_HOP", "another router serves this link"],
  0x07: ["NOT_FORWARDING", "it does not forward the channel here"],
  0x08: ["REACHED_RP", "it is the rendezvous point"],
  0x09: ["RPF_IF", "the trace came in from the source's side"],
  0x0a: ["NO_MULTICAST", "the trace came in on an interface that routes no multicast"],
  0x0b: ["INFO_HIDDEN", "it hides some hops"],
  0x0c: ["REACHED_GW", "it is a gateway that hides what lies beyond"],
  0x0d: ["UNKNOWN_QUERY", "it does not know an extension of the query"],
  0x80: ["FATAL_ERROR", "it cannot pass the trace on"],
  0x81: ["NO_SPACE", ""],
  0x83: ["ADMIN_PROHIB", "tracing is prohibited there"],
};

const PROTOCOLS: Record<number, string | undefined> = {
  1: "other",
  2: "local",
  4: "dvmrp",
  8: "pim",
  9: "pim-dm",
  10: "proxy",
};

export interface Query {
  group: Address;
  source: Address;
  client: Address;
  port: number;
  id: number;
  hops: number;
}

/** One router's response block. Fields that the router does not know are left out. */
export interface Hop {
  router?: string;
  /** IPv4 addresses, or in IPv6 the interfaces' numbers. */
  incoming?: string;
  outgoing?: string;
  upstream?: string;
  protocol?: string;
  code: string;
  /** Seconds on the router's clock, which wraps at 65536. */
  time: number;
  packets_in?: number;
  packets_out?: number;
  packets?: number;
}

export function writeQuery({ group, source, client, port, id, hops }: Query): Buffer {
  const bytes = Buffer.concat([
    Buffer.of(QUERY, 0, 0, hops),
    group,
    source,
    client,
    Buffer.alloc(4),
  ]);
  bytes.writeUInt16BE(bytes.length, 1);
  bytes.writeUInt16BE(id, bytes.length - 4);
  bytes.writeUInt16BE(port, bytes.length - 2);
  return bytes;
}

function readBlock(block: Buffer, ipv6: boolean): Hop {
  const address = (at: number, size: number): string | undefined => {
    const bytes = block.subarray(at, at + size);
    return isUnspecified(bytes) ? undefined : formatAddress(bytes);
  };
  const port = (at: number): string | undefined =>
    (ipv6 ? block.readUInt32BE(at) || undefined : address(at, 4))?.toString();
  const counts = ipv6 ? 48 : 20;
  const count = (index: number): number | undefined => {
    const value = block.readBigUInt64BE(counts + 8 * index);
    return value === UNKNOWN_COUNT ? undefined : Number(value);
  };
  const [protocol, code] = [block.readUInt16BE(counts + 26), block.readUInt8(counts + 31)];
  return {
    router: ipv6 ? address(16, 16) : port(12),
    incoming: port(8),
    outgoing: port(12),
    upstream: ipv6 ? address(32, 16) : address(16, 4),
    protocol: protocol ? (PROTOCOLS[protocol] ?? String(protocol)) : undefined,
    code: CODES[code]?.[0] ?? String(code),
    time: block.readUInt32BE(4) / 65536,
    packets_in: count(0),
    packets_out: count(1),
    packets: count(2),
  };
}

/**
 * Returns a reply's hops and the number of hops in earlier replies, or undefined if it is not a
 * valid reply to this query.
 */
export function readReply(
  bytes: Buffer,
  query: Query,
): { hops: Hop[]; earlier: number } | undefined {
  const [header, ipv6] = [writeQuery(query), isIpv6(query.client)];
  if (bytes[0] !== REPLY || !bytes.subarray(1, header.length).equals(header.subarray(1)))
    return undefined;
  const reply = { hops: [] as Hop[], earlier: 0 };
  for (let at = header.length; at + 4 <= bytes.length;) {
    const [type, size] = [bytes[at], bytes.readUInt16BE(at + 1)];
    if (at + size > bytes.length) break;
    if (size < (type !== STANDARD ? 8 : ipv6 ? 80 : 52)) return undefined;
    if (type === STANDARD) reply.hops.push(readBlock(bytes.subarray(at, at + size), ipv6));
    if (type === AUGMENTED && bytes.readUInt16BE(at + 4) === 1)
      reply.earlier = bytes.readUInt16BE(at + size - 2);
    at += size;
  }
  return reply.hops.length > 0 ? reply : undefined;
}
