// What `replay`, `sim` and `status` can find wrong, and how each is explained.

import { clockTime, jsonTime, printable } from "../format.js";

/** For each kind of finding, its consequence and its remedy. */
export const ADVICE = {
  "no-querier":
    "Snooping switches forget members after about 260 s without queries. Turn on one querier on this link.",
  "competing-queriers":
    "Only the lowest address should query. The other does not hear it, or ignores the election.",
  "version-mismatch":
    "The oldest version decides, and has no source filters. Give all queriers and hosts the same one.",
  "silent-host":
    "It lost power or its link, or the queries do not reach it: check its MAC filter and any switch between.",
  "expired-while-flowing":
    "The member's reports, or the queries to it, are being lost, and its stream stops here.",
  "no-router-alert": "Routers may ignore such messages, and for MLD they must.",
  "bad-ttl": "IGMP and MLD must be sent with a TTL of 1. Receivers drop the rest.",
  "bad-checksum":
    "Receivers drop these. In a capture made on the sender, checksum offload can be the cause.",
  "shared-mac":
    "Switches and network cards cannot tell them apart, so members of one get both. Choose groups that differ in their low bits.",
  "table-nearly-full":
    "What finds no room is not served. Build a larger module, as with mcgate build --groups.",
  "module-failed": "It was restarted or replaced by the built-in one. Push a corrected image.",
  "msnip-mismatch": "Sources flood unless all routers of the link offer MSNIP for the same range.",
  "filter-closed":
    "Frames for other groups never reach the node. Give the driver a pass-all switch with mcg_set_pass_all.",
  "not-served":
    "A snooping switch sends nothing there. Raise MCG_MAX_INTERFACES, or build a larger module with mcgate build --interfaces or --groups.",
  "not-querier":
    "Only a link's querier forwards to it. If that has no way to the source, set forward_as_non_querier here, or give this node the lower address. Beside a gateway that does forward, the key makes duplicates.",
  "over-share":
    "One host, or one link, has asked for more than its share of a table. What was refused is not forwarded, or not tracked.",
  "off-link": "A router takes no control message from an address that is not of its link.",
  "any-source":
    "The pim module has no rendezvous point, so it forwards only to members that name the source.",
  "tree-unsure":
    "HPIM-DM forwards only from a neighbour whose route to the source is better than ours. The authors' daemon gives its own links preference 2, and our routes have 1 by default.",
  "bad-authentication": "Routers whose keys differ do not become neighbours.",
  "too-big": "IPv6, and IPv4 with Don't Fragment, cannot be cut up on the way.",
  "ttl-expired":
    "Sockets send multicast with a TTL of 1 unless told otherwise, and each gateway takes one off.",
} as const;

export type FindingKind = keyof typeof ADVICE;

export interface Finding {
  finding: FindingKind;
  /** When the finding first showed and when it last did, in seconds since 1970. */
  time: number;
  last: number;
  count: number;
  interface?: string;
  /** In a simulation, the node whose tables show it. */
  node?: string;
  /** The hosts, routers or groups that it is about. */
  addresses: string[];
  message: string;
}

export interface Sighting {
  kind: FindingKind;
  /** Milliseconds. */
  time: number;
  link?: string;
  addresses?: string[];
  message: string;
}

export function findingOf({ kind, time, link, addresses = [], message }: Sighting): Finding {
  return {
    finding: kind,
    time: jsonTime(time),
    last: jsonTime(time),
    count: 1,
    interface: link,
    addresses,
    message,
  };
}

export function findingsText(findings: readonly Finding[], timeText = clockTime): string {
  if (findings.length === 0) return "Findings: none";
  const lines = [...new Set(findings.map(({ finding }) => finding))].flatMap((kind) => [
    `  ${kind}: ${ADVICE[kind]}`,
    ...findings
      .filter(({ finding }) => finding === kind)
      .map((each) => {
        const repeats =
          each.count > 1 ? ` (${each.count} times, last at ${timeText(each.last * 1000)})` : "";
        return `    ${timeText(each.time * 1000)} ${each.interface ? `${each.interface}: ` : ""}${each.message}${repeats}`;
      }),
  ]);
  return ["Findings:", ...lines.map(printable)].join("\n");
}

export const versionName = (ipv6: boolean, version: number): string =>
  `${ipv6 ? "MLD" : "IGMP"}v${version}`;
