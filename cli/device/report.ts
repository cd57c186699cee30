// A device's status in words and columns.

import { columns, printable, spanText } from "../format.js";
import type { DeviceStatus, Row } from "./status.js";

type Cell = Row[string] | undefined;

/** Fields that hold milliseconds. */
const TIMES = /^(timer|age|query_interval|.*ago)$/;

function cellText(key: string, value: Cell): string {
  if (value === undefined || value === null) return "";
  if (Array.isArray(value)) return value.map((each) => cellText(key, each)).join(" ");
  if (typeof value === "object") return JSON.stringify(value);
  return typeof value === "number" && TIMES.test(key) ? spanText(value) : String(value);
}

function linkRow({ heard, is_querier, designated_router, up, ...link }: Row): Row {
  const { querier = "0.0.0.0", ago } = (heard ?? {}) as Row;
  return {
    interface: link.interface ?? "",
    address: link.address ?? `no ${cellText("", link.family)} address`,
    role: link.role ?? "",
    state: up ? "up" : "down",
    querier: is_querier
      ? "this node"
      : heard
        ? `${cellText("", querier)}, ${cellText("ago", ago)} ago`
        : "none heard",
    ...(designated_router && {
      designated_router: designated_router === link.address ? "this node" : designated_router,
    }),
    forwarded_from: link.received ?? 0,
    forwarded_to: link.sent ?? 0,
  };
}

/**
 * A source's row carries its group's filter mode. In EXCLUDE mode, a stopped timer means that the
 * source is blocked.
 */
function membershipRow({
  interface: name = "",
  group = "",
  source,
  version = 0,
  timer = 0,
  members = 0,
  exclude,
  family,
}: Row): Row {
  const wanted = source
    ? `${timer ? "" : "not "}${cellText("", source)}`
    : exclude
      ? "any"
      : "listed";
  return {
    interface: name,
    group,
    source: wanted,
    version: `${family === "ipv6" ? "MLD" : "IGMP"}v${cellText("", version)}`,
    members,
    timer,
  };
}

/** RFC 6807 section 3.1.1 */
function speedText(code: Cell): string {
  const kilobits = (Number(code) & 0x3ff) * 10 ** (Number(code) >> 10);
  return kilobits >= 1000 ? `${kilobits / 1000} Mbit/s` : kilobits ? `${kilobits} kbit/s` : "";
}

function censusRow({
  group = "",
  source = "",
  routers = 0,
  diameter = 0,
  transit = 0,
  stub = 0,
  mtu = 0,
  slowest,
  fastest,
  domains = 0,
  zones = 0,
  flags,
}: Row): Row {
  const isComplete = Number(flags) & 0x10;
  return {
    group,
    source,
    routers: isComplete ? routers : `at least ${cellText("", routers)}`,
    depth: diameter,
    transit_links: transit,
    member_links: stub,
    least_mtu: mtu,
    slowest: speedText(slowest),
    fastest: speedText(fastest),
    domains,
    zones,
  };
}

const SHAPES: Record<string, ((row: Row) => Row) | undefined> = {
  links: linkRow,
  memberships: membershipRow,
  neighbours: (row) => ({ ...row, designated: row.designated ? "yes" : "" }),
  census: censusRow,
};

function tableText(name: string, given: Row[]): string {
  const rows = given.map((row) => (Object.hasOwn(SHAPES, name) && SHAPES[name]?.(row)) || row);
  const keys = [...new Set(rows.flatMap((row) => Object.keys(row)))].filter(
    (key) => key !== "family",
  );
  const heading = (key: string): string =>
    key.charAt(0).toUpperCase() + key.slice(1).replaceAll("_", " ");
  return `${printable(heading(name))}\n${columns([keys.map(heading), ...rows.map((row) => keys.map((key) => cellText(key, row[key])))]).replace(/^/gm, "  ")}`;
}

function imageText({ running, counter, fault }: DeviceStatus["configuration"]): string {
  return `${running}${counter ? `, confirmed counter ${counter}` : ""}${fault ? `, which failed: ${fault}` : ""}`;
}

export function statusText({
  module,
  configuration,
  update,
  device_class,
  arena_size,
  tables,
}: DeviceStatus): string {
  const last = [
    update.phase,
    update.kind && `${update.kind} with counter ${update.counter ?? 0}`,
    update.reason,
    update.trial_left && `${spanText(update.trial_left)} left`,
  ];
  const head = columns([
    ["Module", `${module.profile ?? "none running"}, ${imageText(module)}`],
    ["Configuration", imageText(configuration)],
    ["Last update", last.filter(Boolean).join(", ")],
    ["Device class", device_class],
    ["Arena", `${module.arena_used ?? 0} of ${arena_size} bytes`],
  ]);
  const { links = [], ...others } = tables;
  // The journal is left out, because the findings present it.
  const shown = Object.entries({ links, ...others }).filter(
    ([name, rows]) => rows.length > 0 && name !== "journal",
  );
  return [head, ...shown.map(([name, rows]) => tableText(name, rows))].join("\n\n");
}
