import { type Address, formatAddress, isIpv6 } from "./address.js";
import type { Link } from "./interface.js";
import type { Action } from "./structs.js";

/** For each action, the set of interfaces that it applies to, as a bit mask. */
export interface Actions {
  send: number;
  exclude: number;
  accept: number;
}

export interface Entry {
  group: Address;
  /** A (*,G) entry has no source. */
  source?: Address;
  packets: number;
  /** When the entry last accepted a datagram, or else when it was created. */
  lastUsed: number;
  /**
   * Limits wrong-interface notices to one a second for each link: the links that have had theirs.
   */
  noticed?: { second: number; links: number };
  /**
   * `live` holds the running module's actions. `stale` holds those of earlier modules, which stay
   * in force on each link until the running module sweeps that link.
   */
  live: Actions;
  stale: Actions;
}

/** A forwarding entry, by the names of interfaces. */
export interface Flow {
  group: string;
  source?: string;
  /** The incoming interface, if the entry requires one. */
  from?: string;
  to: string[];
  excluded: string[];
  packets: number;
}

export const noActions = (): Actions => ({ send: 0, exclude: 0, accept: 0 });
export const linksOf = ({ send, exclude, accept }: Actions): number => send | exclude | accept;

/** The outgoing interfaces for a source, from its (S,G) entry and the group's (*,G) entry. */
export function outputsOf(channel?: Entry, group?: Entry): number {
  const by = (version: "live" | "stale"): number =>
    ((group?.[version].send ?? 0) & ~(channel?.[version].exclude ?? 0)) |
    (channel?.[version].send ?? 0);
  return by("live") | by("stale");
}

export const inputOf = ({ live, stale }: Entry): number => live.accept || stale.accept;

export function describeFlow(
  { group, source }: Pick<Entry, "group" | "source">,
  row: { from: number; to: number; excluded: number; packets: number },
  names: readonly string[],
): Flow {
  const named = (bits: number): string[] => names.filter((_, index) => (bits >> index) & 1);
  const [from] = named(row.from);
  return {
    group: formatAddress(group),
    ...(source && { source: formatAddress(source) }),
    ...(from !== undefined && { from }),
    to: named(row.to),
    excluded: named(row.excluded),
    packets: row.packets,
  };
}

const keyOf = (group: Address, source?: Address): string =>
  `${group.join()} ${source?.join() ?? ""}`;

/** The forwarding table. A module writes it, and it outlives the module. */
export class Flows {
  private readonly entries = new Map<string, Entry>();

  constructor(private readonly clock: () => number) {}

  all(ipv6?: boolean): Entry[] {
    return [...this.entries.values()].filter(({ group }) => ipv6 !== !isIpv6(group));
  }

  find(group: Address, source?: Address): Entry | undefined {
    return this.entries.get(keyOf(group, source));
  }

  set(link: Link, group: Address, source: Address | undefined, action: Action): void {
    const entry = this.find(group, source) ?? {
      group,
      source,
      packets: 0,
      lastUsed: Math.floor(this.clock()),
      live: noActions(),
      stale: noActions(),
    };
    this.entries.set(keyOf(group, source), entry);
    this.clear(entry, "live", link, action);
  }

  /**
   * Makes `action` the link's only live or stale action. An entry with no actions left is deleted.
   */
  clear(entry: Entry, version: "live" | "stale", link: Link, action: Action = "none"): void {
    for (const each of ["send", "exclude", "accept"] as const)
      entry[version][each] = (entry[version][each] & ~link.bit) | (each === action ? link.bit : 0);
    if (!linksOf(entry.live) && !linksOf(entry.stale))
      this.entries.delete(keyOf(entry.group, entry.source));
  }

  describe(names: readonly string[]): Flow[] {
    return this.all().map((entry) => {
      const excluded = entry.live.exclude | entry.stale.exclude;
      return describeFlow(
        entry,
        { ...entry, from: inputOf(entry), to: outputsOf(entry), excluded },
        names,
      );
    });
  }
}
