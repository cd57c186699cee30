// What keeps a node from serving a member or a sender. `status` reads it from a device's tables,
// and `sim` from the same tables of a simulated node.

import { z } from "zod";
import { LINK_SCOPE, parseAddress, scopeOf } from "../../host/node/address.js";
import { type Finding, type Sighting, findingOf } from "./findings.js";
import {
  DROP,
  GROUP,
  NOTE,
  type Note,
  type Tables,
  address,
  notedFinding,
  place,
  rowsOf,
} from "./rows.js";

/** A tree that is still unsure after this many milliseconds is not merely changing its parent. */
export const SETTLING_TIME = 3000;
/** Fewer dropped datagrams than this are no stream. */
const SHORTEST_STREAM = 3;
/** The default Last Member Query Time. A membership with less left is ending. */
const LEAVING_TIME = 2000;

const LINK = z.object({
  ...place,
  role: z.string(),
  is_querier: z.boolean(),
  sent: z.number().optional(),
  heard: z.object({ querier: z.string().optional() }).optional(),
});
const MEMBERSHIP = GROUP.extend({ exclude: z.number(), timer: z.number(), members: z.number() });
const JOIN = GROUP.extend({ sources: z.number() });
const NEIGHBOUR = z.object({ ...place, address, designated: z.number() });
const TREE = GROUP.extend({ source: address, upstream: address.optional(), state: z.string() });
const FLOW = z.object({
  group: address,
  source: address.optional(),
  to: z.array(z.string()),
  packets: z.number(),
});

type Place = Partial<Record<keyof typeof place, string>>;
type Stop = Omit<Sighting, "time">;

export interface NodeState {
  profile?: string;
  tables: Tables;
  /** The tables of SETTLING_TIME before, if they were read. */
  earlier?: Tables;
}

const isAt = (here: Place) => (row: Place) =>
  row.interface === here.interface && row.family === here.family;

/**
 * Whether anyone expects a group to be forwarded. Nearly every LAN has hosts that join the groups
 * of service discovery, SSDP and SLP, and send to them with a TTL that is meant to run out.
 */
const isForwardable = (group: string): boolean =>
  scopeOf(parseAddress(group)) > LINK_SCOPE && !/^239\.255\.255\.25[03]$|^ff0.::c$/.test(group);

/** Under `pim`, another designated router may have a rendezvous point, and serve the link. */
const isDesignated = (tables: Tables, here: Place): boolean =>
  !rowsOf(tables, "neighbours", NEIGHBOUR)
    .filter(isAt(here))
    .some(({ designated }) => designated);

export const unsureTrees = (tables: Tables): z.output<typeof TREE>[] =>
  rowsOf(tables, "trees", TREE).filter(({ state }) => state === "unsure");

function* ofUnsureTrees({ tables, earlier = tables }: NodeState): Generator<Stop> {
  const before = unsureTrees(earlier);
  for (const { interface: link, group, source, upstream } of unsureTrees(tables)) {
    if (!before.some((each) => each.group === group && each.source === source)) continue;
    const cause = upstream
      ? `${upstream} has it at no lower cost than ours: raise the preference or metric of our [[route]] to ${source}`
      : `no neighbour that has it lies towards the source: check the [[route]] to ${source}, and its via`;
    const message = `${group} from ${source} has no parent, as ${cause}`;
    yield { kind: "tree-unsure", link, addresses: [source, group], message };
  }
}

function* ofAnySourceMembers({ tables }: NodeState): Generator<Stop> {
  const forwarding = rowsOf(tables, "links", LINK).filter(({ role }) =>
    ["router", "upstream", "downstream"].includes(role),
  );
  const joins = rowsOf(tables, "joins", JOIN);
  for (const each of rowsOf(tables, "memberships", MEMBERSHIP)) {
    const { interface: link, group, source, exclude, timer, members } = each;
    if (source || !exclude || timer <= LEAVING_TIME || !isForwardable(group)) continue;
    // The node hears its own reports, and is then one of the members.
    const isOwn = joins.filter(isAt(each)).some((join) => join.group === group && !join.sources);
    if ((isOwn && members <= 1) || !forwarding.some(isAt(each)) || !isDesignated(tables, each))
      continue;
    const message = `a member wants ${group} from any source: join it by source, or set module = "hpim"`;
    yield { kind: "any-source", link, addresses: [group], message };
  }
}

/** Explains a journal's note of dropped datagrams, unless their stream is served after all. */
function explainStream({ profile, tables }: NodeState, note: Note): Stop | undefined {
  const { drop, group, address: source = "0.0.0.0", count, value } = note;
  if (!group || !isForwardable(group) || count < SHORTEST_STREAM) return undefined;
  const stop = (kind: Stop["kind"], text: string): Stop => ({
    kind,
    addresses: [source, group],
    message: `${group} from ${source} ${text}`,
  });
  const isOfStream = (row: { group: string; source?: string }): boolean =>
    row.group === group && (row.source ?? source) === source;
  const memberships = rowsOf(tables, "memberships", GROUP).filter(isOfStream);
  const hasMembers = memberships.some(isAt(note));
  switch (drop) {
    case "ttl-expired":
      // An upstream link is offered everything, even what is meant for the sender's own link.
      if (value <= 1 && !hasMembers && memberships.length > 0) return undefined;
      return stop(
        drop,
        `comes with a TTL of ${value}, which is not above ttl_threshold: raise the sender's ttl${value > 1 ? ", or lower that" : ""}`,
      );
    case "too-big": {
      const flows = rowsOf(tables, "flows", FLOW).filter(isOfStream);
      const flow = flows.find((each) => each.source) ?? flows[0];
      if (flow && flow.packets > value) return undefined;
      return stop(drop, "does not fit: send smaller datagrams, or raise this interface's mtu");
    }
    case "no-tree":
      if (profile !== "pim" || !isDesignated(tables, note)) return undefined;
      if (rowsOf(tables, "trees", TREE).some(isOfStream)) return undefined;
      return stop(
        "any-source",
        'is outside ssm_range, and nobody has joined it by source: do that, or set module = "hpim"',
      );
    case "not-querier": {
      const link = rowsOf(tables, "links", LINK).find(isAt(note));
      // No gateway forwards a TTL of 1.
      if (!link || link.is_querier || !hasMembers || value <= 1) return undefined;
      if (note.first_ago - note.last_ago < SETTLING_TIME) return undefined;
      return stop(
        drop,
        `has members, and is left to the querier ${link.heard?.querier ?? "0.0.0.0"}, which is not seen to forward it: if it cannot, set forward_as_non_querier`,
      );
    }
    default:
      return undefined;
  }
}

function explainMessage({ tables }: NodeState, note: Note): Stop | undefined {
  const { drop, address: sender = "0.0.0.0", family } = note;
  const addresses = [sender];
  if (drop === "off-link") {
    const cause =
      family === "ipv6"
        ? "is no link-local address, which its messages must come from"
        : "is outside this interface's subnet: correct ipv4 on one side, or set accept_off_link";
    return { kind: drop, addresses, message: `the joins of ${sender} are refused, as it ${cause}` };
  }
  // The authors' daemon signs its retransmissions wrongly, and is a neighbour all the same.
  const isNeighbour = rowsOf(tables, "neighbours", NEIGHBOUR)
    .filter(isAt(note))
    .some((each) => each.address === sender);
  if (drop !== "bad-authentication" || isNeighbour) return undefined;
  const message = `${sender} does not sign as this node does: give both the same secret and hpim_key_id`;
  return { kind: drop, addresses, message };
}

function* ofCounters({ tables }: NodeState, notes: Note[]): Generator<Stop> {
  for (const { interface: link, reason, count } of rowsOf(tables, "drops", DROP)) {
    if (reason === "over-share") {
      const message = `${count} groups, sources or members were refused: raise host_share or link_share`;
      yield { kind: reason, link, message };
    }
    if (reason !== "ttl-expired" && reason !== "too-big") continue;
    // Release 472a8ca notes no streams. It shows only that a link with members has got nothing.
    const flows = rowsOf(tables, "flows", FLOW).filter(({ to }) => to.includes(link));
    const isStarved =
      count >= SHORTEST_STREAM &&
      !notes.some(({ drop }) => drop === reason) &&
      rowsOf(tables, "links", LINK).every((each) => each.interface !== link || each.sent === 0) &&
      flows.length > 0 &&
      flows.every(({ group }) => isForwardable(group));
    const key = reason === "too-big" ? "mtu" : "ttl_threshold";
    const message = `all ${count} datagrams for its members were dropped: check the senders against ${key}`;
    if (isStarved) yield { kind: reason, link, message };
  }
}

/** `now` is when the tables were read, in milliseconds. */
export function findingsOfStops(node: NodeState, now: number): Finding[] {
  const notes = rowsOf(node.tables, "journal", NOTE);
  const noted = notes.flatMap((note) => {
    const stop = explainStream(node, note) ?? explainMessage(node, note);
    return stop ? [notedFinding(stop, note, now)] : [];
  });
  const present = [
    ...ofCounters(node, notes),
    ...ofUnsureTrees(node),
    ...(node.profile === "pim" ? ofAnySourceMembers(node) : []),
  ];
  return [...noted, ...present.map((stop) => findingOf({ ...stop, time: now }))];
}
