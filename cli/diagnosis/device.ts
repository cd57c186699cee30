// Findings from a device's status.

import { z } from "zod";
import { LINK_SCOPE, scopeOf, tryAddress } from "../../host/node/address.js";
import { TRAPS, UPDATE_REASONS } from "../../host/node/structs.js";
import { intervalOfCode } from "../capture/messages.js";
import type { DeviceStatus } from "../device/status.js";
import { spanText } from "../format.js";
import { type Finding, type Sighting, findingOf, versionName } from "./findings.js";
import { DROP, GROUP, NOTE, type Tables, notedFinding, place, rowsOf } from "./rows.js";
import { findingsOfStops } from "./stops.js";
import { clash, floodedTwinOf, fullnessText, macText, sharedMacText } from "./tables.js";

const RESPONSE_TIME = 10_000;
/** This many changes of querier mean that two are competing, and not that one is taking over. */
const COMPETING_CHANGES = 4;

const LINK = z.object({
  ...place,
  up: z.boolean(),
  age: z.number(),
  version: z.number(),
  query_interval: z.number(),
  is_querier: z.boolean(),
  role: z.string().optional(),
  filter_closed: z.boolean().optional(),
  past_limit: z.boolean().optional(),
  heard: z
    .object({
      querier: z.string().default("0.0.0.0"),
      rival: z.string().default("0.0.0.0"),
      ago: z.number(),
      version: z.number(),
      interval_code: z.number(),
      changes: z.number(),
    })
    .optional(),
});

const leavesLink = ({ group }: z.output<typeof GROUP>): boolean =>
  scopeOf(tryAddress(group) ?? Uint8Array.of()) > LINK_SCOPE;

function* ofLink(
  link: z.output<typeof LINK>,
  groups: z.output<typeof GROUP>[],
  now: number,
): Generator<Sighting> {
  const { heard, age, is_querier } = link;
  const ipv6 = link.family === "ipv6";
  const interval = intervalOfCode(heard?.interval_code ?? 0) || link.query_interval;
  const silence = Math.min(heard?.ago ?? age, age);
  const isRecent = silence < 2 * interval + RESPONSE_TIME;
  const seen = { link: link.interface, time: now - silence };
  const needsQueries = groups.some(leavesLink);
  if (link.up && needsQueries && !is_querier && !isRecent) {
    const last = heard ? `; the last came from ${heard.querier}` : "";
    yield {
      ...seen,
      kind: "no-querier",
      addresses: heard && [heard.querier],
      message: `no ${ipv6 ? "MLD" : "IGMP"} query for ${spanText(silence)}${last}`,
    };
  }
  if (!heard || !isRecent) return;
  if (heard.changes >= COMPETING_CHANGES) {
    const addresses = [heard.querier, heard.rival];
    yield {
      ...seen,
      kind: "competing-queriers",
      addresses,
      message: `${addresses.join(" and ")} both keep querying`,
    };
  }
  if (heard.version < link.version) {
    const message = `${heard.querier} queries with ${versionName(ipv6, heard.version)}, and this node is set to ${versionName(ipv6, link.version)}`;
    yield { ...seen, kind: "version-mismatch", addresses: [heard.querier], message };
  }
}

/** What holds for a whole interface, and so is read from its IPv4 link. */
function* ofInterface(link: z.output<typeof LINK>, time: number): Generator<Sighting> {
  if (link.family !== "ipv4") return;
  const seen = { link: link.interface, time };
  if (link.past_limit)
    yield { ...seen, kind: "not-served", message: "the module has no room for this interface" };
  if (link.filter_closed) {
    const message =
      link.role === "host"
        ? "the driver has refused a joined group's address"
        : `the role ${link.role} needs all multicast, and the driver cannot pass that`;
    yield { ...seen, kind: "filter-closed", message };
  }
}

function* ofRefusedJoins(status: DeviceStatus, time: number): Generator<Sighting> {
  const refused = GROUP.extend({ refused: z.literal(true) });
  for (const { interface: link, group } of rowsOf(status.tables, "joins", refused))
    yield {
      kind: "not-served",
      time,
      link,
      addresses: [group],
      message: `${group} is joined, and the module has not taken it`,
    };
}

function* ofGroups(link: string, groups: string[], now: number): Generator<Sighting> {
  const byMac = new Map<string, string>();
  for (const group of groups) {
    const twin = byMac.get(macText(group)) ?? floodedTwinOf(group);
    if (twin && clash(group, twin))
      yield {
        kind: "shared-mac",
        time: now,
        link,
        addresses: [twin, group],
        message: sharedMacText(twin, group),
      };
    byMac.set(macText(group), group);
  }
}

function explainNote({
  event,
  drop,
  group = "",
  address: who,
  value,
  family,
}: z.output<typeof NOTE>): Pick<Sighting, "kind" | "message"> | undefined {
  const sender = who ?? "0.0.0.0";
  switch (event ?? drop) {
    case "no-router-alert":
      return { kind: "no-router-alert", message: `${sender} sends without Router Alert` };
    case "bad-ttl":
      return { kind: "bad-ttl", message: `${sender} sends with TTL ${value}` };
    case "bad-checksum":
      return { kind: "bad-checksum", message: `${sender} sends wrong checksums` };
    case "member-expired":
      return { kind: "silent-host", message: `${sender} stopped answering for ${group}` };
    case "group-removed":
      return {
        kind: "expired-while-flowing",
        message: `${group}${who ? ` from ${who}` : ""} timed out while it was being forwarded`,
      };
    case "version-mismatch":
      return {
        kind: "version-mismatch",
        message: `${sender} queries with ${versionName(family === "ipv6", value)}`,
      };
    case "msnip-mismatch":
      return { kind: "msnip-mismatch", message: `${sender} offers no MSNIP, or another range` };
    case "interface-refused":
      return { kind: "not-served", message: `a netif found the host's ${value} interfaces taken` };
    case "module-trapped":
      return { kind: "module-failed", message: `the module trapped: ${TRAPS[value] ?? value}` };
    case "fell-back":
      return {
        kind: "module-failed",
        message: `a confirmed image gave way: ${UPDATE_REASONS[value] ?? value}`,
      };
    default:
      return undefined;
  }
}

function* ofTables(status: DeviceStatus, now: number): Generator<Sighting> {
  // Link-scope groups give way to others, so the room that they have is still to be had.
  const memberships = rowsOf(status.tables, "memberships", GROUP).filter(leavesLink);
  const sources = memberships.filter(({ source }) => source).length;
  const used = [
    ["groups", "groups on its links", memberships.length - sources],
    ["groups", "groups of its own", status.tables.joins?.length ?? 0],
    ["sources", "sources", sources],
    ["members", "tracked members", status.tables.members?.length ?? 0],
  ] as const;
  for (const [table, what, count] of used) {
    const message = fullnessText(what, count, status.module.capacity?.[table] ?? 0, "the module");
    if (message) yield { kind: "table-nearly-full", time: now, message };
  }
  for (const { interface: link, reason, count } of rowsOf(status.tables, "drops", DROP))
    if (reason.endsWith("-full"))
      yield {
        kind: "table-nearly-full",
        time: now,
        link,
        message: `${count} found no room: ${reason}`,
      };
}

/** `now` is when the status was read, in milliseconds. `earlier` tells which faults last. */
export function findingsOfStatus(status: DeviceStatus, now: number, earlier?: Tables): Finding[] {
  const groups = ["memberships", "joins"].flatMap((table) => rowsOf(status.tables, table, GROUP));
  const present = rowsOf(status.tables, "links", LINK).flatMap((link) => {
    const here = groups.filter(
      (each) => each.interface === link.interface && each.family === link.family,
    );
    return [
      ...ofLink(link, here, now),
      ...ofInterface(link, now),
      ...ofGroups(link.interface, [...new Set(here.map(({ group }) => group))], now),
    ];
  });
  const past = rowsOf(status.tables, "journal", NOTE).flatMap((note) => {
    const explained = explainNote(note);
    const addresses = [note.address, note.group].filter((each) => each !== undefined);
    return explained ? [notedFinding({ ...explained, addresses }, note, now)] : [];
  });
  return [
    ...[...present, ...ofTables(status, now), ...ofRefusedJoins(status, now)].map(findingOf),
    ...past,
    ...findingsOfStops({ profile: status.module.profile, tables: status.tables, earlier }, now),
  ].sort((a, b) => a.time - b.time);
}
