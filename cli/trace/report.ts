// A trace in words and columns.

import { columns } from "../format.js";
import type { Trace } from "./client.js";
import { CODES, type Hop } from "./message.js";

/**
 * NOT_FORWARDING gives no reason (RFC 8487 section 3.2.4), and a member may well be there. These
 * are the reasons that each protocol can have.
 */
const WITHOUT_TREE: Record<string, string | undefined> = {
  pim: "It takes only joins that name the source, so an any-source member gets nothing",
  other: "The source may be silent, or the tree unsure",
  dvmrp: "The source may be silent",
};

function meaningOf({ code, protocol = "" }: Hop): string | undefined {
  const meaning = Object.values(CODES).find((each) => each?.[0] === code)?.[1];
  if (code !== "NOT_FORWARDING") return meaning;
  const advice = "mcgate status shows its members, and any joins that it has refused";
  return [meaning, WITHOUT_TREE[protocol], advice].filter(Boolean).join(". ");
}

function ending({ hops, outcome }: Trace): string {
  const next = hops.at(-1)?.upstream;
  if (outcome === "source") return "The trace reached the source's link.";
  if (outcome === "stopped") return `The trace stopped at hop ${hops.length}.`;
  if (outcome === "hop-limit")
    return `The source is more than ${hops.length} hops away. Raise --hops.`;
  return next
    ? `Hop ${hops.length + 1}, ${next}, does not answer: it has no Mtrace2, or no route back to this host.`
    : "The router does not answer. It takes queries only from its own links, unless mtrace_any_client is set.";
}

export function traceText(trace: Trace): string {
  const rows = trace.hops.map((hop, at) => [
    at + 1,
    hop.router ?? "?",
    hop.upstream ?? "",
    hop.protocol ?? "",
    hop.packets ?? "",
    hop.rate === undefined ? "" : `${hop.rate.toFixed(1)}/s`,
    hop.loss === undefined ? "" : `${hop.lost ?? 0} (${(100 * hop.loss).toFixed(1)}%)`,
    hop.code,
  ]);
  const notes = trace.hops.flatMap((hop, at) =>
    meaningOf(hop) ? [`Hop ${at + 1}: ${meaningOf(hop) ?? ""}.`] : [],
  );
  const passed = trace.silent
    .filter((hop) => hop < rows.length)
    .map((hop) => `Hop ${hop} passes the trace on, but sends no reply of its own.`);
  const table = columns([
    ["Hop", "Router", "Upstream", "Protocol", "Datagrams", "Rate", "Lost before it", "Code"],
    ...rows,
  ]);
  return [...(rows.length > 0 ? [table, ""] : []), ...notes, ...passed, ending(trace)].join("\n");
}
