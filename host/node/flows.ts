import { type Address, formatAddress, isIpv6 } from "./address.js";
import type { Link } from "./interface.js";
import type { Action } from "./structs.js";

/** A bit for each interface. */
export interface Actions {
  send: number;
  exclude: number;
  accept: number;
}

export interface Entry {
  group: Address;
  /** Left out for any. */
  source?: Address;
  packets: number;
  /** When it last accepted a datagram, or was made. */
  lastUsed: number;
  /** The links that have brought a wrong-interface notice, and in which second. */
  noticed?: { second: number; links: number };
  /** What the running module has said, and what earlier ones said of links that it has not swept. */
  live: Actions;
  stale: Actions;
}

/** A forwarding entry, by the names of interfaces. */
export interface Flow {
  group: string;
  source?: string;
  /** Where its datagrams must arrive, if that is fixed. */
  from?: string;
  to: string[];
  excluded: string[];
  packets: number;
}

export const noActions = (): Actions => ({ send: 0, exclude: 0, accept: 0 });
export const linksOf = ({ send, exclude, accept }: Actions): number => send | exclude | accept;

/** The interfaces that want a source's datagrams, by its own entry and its group's. */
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

  /** Takes the link out of one version of an entry, but for `action`. An entry that says nothing goes. */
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
