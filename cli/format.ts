// Results in words and columns, for people.

import type { DropCounts, Membership } from "../host/node/events.js";
import type { NodeEvent } from "./board/node.js";

/**
 * Replaces control characters, so that text from a file or a device cannot control the terminal.
 */
export const printable = (text: string): string => text.replace(/\p{Cc}/gu, "\uFFFD");

/** Seconds since 1970, to the microsecond, as JSON output has them. */
export const jsonTime = (milliseconds: number): number => Math.round(milliseconds * 1000) / 1e6;

export function clockTime(milliseconds: number): string {
  const date = new Date(milliseconds);
  return Number.isNaN(date.getTime())
    ? String(milliseconds / 1000)
    : date.toISOString().replace("T", " ").slice(0, -1);
}

/** "45s", "4m20s", "12m", "3h5m" */
export function spanText(milliseconds: number): string {
  const seconds = Math.ceil(milliseconds / 1000);
  const both = (count: number, unit: string, part: string): string =>
    `${Math.floor(count / 60)}${unit}${count % 60 ? `${count % 60}${part}` : ""}`;
  if (seconds < 60) return `${seconds}s`;
  return seconds < 3600 ? both(seconds, "m", "s") : both(Math.floor(seconds / 60), "h", "m");
}

export function eventText(event: NodeEvent): string {
  if (event.event === "ready" || event.event === "board-reset") return event.event;
  const { group, source, address, self, version, family, reason, counter, expired } = event;
  const words = [
    event.interface && `${printable(event.interface)}:`,
    event.event,
    group,
    address,
    source && `from ${source}`,
    self && "(this node)",
    version && `${family === "ipv6" ? "MLD" : "IGMP"}v${version}`,
    counter && `counter ${counter}`,
    expired && "(timed out)",
    reason && `(${reason})`,
  ];
  return words.filter(Boolean).join(" ");
}

export function columns(rows: readonly (readonly (string | number)[])[]): string {
  const cells = rows.map((row) => row.map((cell) => printable(String(cell))));
  const widths = cells.reduce<number[]>(
    (widest, row) => row.map((cell, at) => Math.max(cell.length, widest[at] ?? 0)),
    [],
  );
  return cells
    .map((row) =>
      row
        .map((cell, at) => cell.padEnd(widths[at] ?? 0))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}

function filterText({ mode, sources }: Membership): string {
  if (mode === "include") return sources.map(({ source }) => source).join(" ");
  const blocked = sources.filter(({ timer }) => timer === 0).map(({ source }) => source);
  return blocked.length > 0 ? `any but ${blocked.join(" ")}` : "any";
}

export function membershipTable(memberships: readonly Membership[]): string {
  if (memberships.length === 0) return "No groups.";
  const rows = memberships.map((each) => {
    const left = each.sources.reduce((longest, { timer }) => Math.max(longest, timer), each.timer);
    const version = `${each.group.includes(":") ? "MLD" : "IGMP"}v${each.version}`;
    return [each.interface, each.group, version, `${Math.ceil(left / 1000)}s`, filterText(each)];
  });
  return columns([["Interface", "Group", "Version", "Expires", "Sources"], ...rows]);
}

export function dropsText(drops: DropCounts): string {
  return (
    Object.entries(drops)
      .map(([reason, count]) => `${count} ${reason}`)
      .join(", ") || "none"
  );
}
