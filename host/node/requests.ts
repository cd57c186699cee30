import { MAX_FILTER_SOURCES, structs } from "../../abi/definition.js";
import { type Address, isMulticast, isSource, parseAddress, sameAddress } from "./address.js";
import { insist } from "./errors.js";
import type { RawEvent } from "./events.js";
import type { Link } from "./interface.js";
import { STATUSES, type Status, encodeStruct } from "./structs.js";
import type { Supervisor } from "./supervisor.js";

export type FilterMode = "include" | "exclude";

export interface Filter {
  exclude: boolean;
  sources: Address[];
  /** Whether the running module has accepted this filter. */
  offered?: boolean;
}

interface Group {
  link: Link;
  address: Address;
  joins: number;
  filters: Map<unknown, Filter>;
}

/** The owner of a group's plain joins. */
const JOINS = Symbol("joins");
/**
 * The two owners of static memberships: for any source, and for chosen sources. Their datagrams are
 * not delivered to applications.
 */
const STATIC_OWNERS: readonly unknown[] = [Symbol("any"), Symbol("chosen")];
const ALL_NODES = ["224.0.0.1", "ff02::1"].map(parseAddress);

const isAllNodes = (group: Address): boolean => ALL_NODES.some((each) => sameAddress(each, group));
const keyOf = (link: Link, group: Address): string => `${link.id} ${group.join()}`;

/** What applications ask to receive (RFC 3376 section 2), kept for each module that runs. */
export class Requests {
  private readonly groups = new Map<string, Group>();

  constructor(private readonly supervisor: Supervisor) {}

  join(link: Link, address: Address): void {
    const group = this.entry(link, address);
    if (!group.filters.get(JOINS)?.offered)
      this.replace(group, JOINS, { exclude: true, sources: [] });
    group.joins++;
  }

  leave(link: Link, address: Address): void {
    const group = this.entry(link, address);
    if (group.joins === 0) insist("not-found");
    if (--group.joins === 0) this.replace(group, JOINS, undefined);
  }

  setFilter(
    owner: unknown,
    link: Link,
    address: Address,
    mode: FilterMode,
    sources: Address[],
  ): void {
    if (sources.length > MAX_FILTER_SOURCES) insist("sources-full");
    if (!sources.every((each) => each.length === address.length && isSource(each)))
      insist("invalid");
    const distinct = [...new Map(sources.map((each) => [each.join(), each])).values()];
    const exclude = mode === "exclude";
    this.replace(
      this.entry(link, address),
      owner,
      exclude || distinct.length > 0 ? { exclude, sources: distinct } : undefined,
    );
  }

  setMember(link: Link, address: Address, source: Address | undefined, isMember: boolean): void {
    const owner = STATIC_OWNERS[source ? 1 : 0];
    const before = this.entry(link, address).filters.get(owner)?.sources ?? [];
    const sources = source ? before.filter((each) => !sameAddress(each, source)) : [];
    if (source && isMember) sources.push(source);
    else if (source && sources.length === before.length) insist("not-found");
    this.setFilter(owner, link, address, isMember && !source ? "exclude" : "include", sources);
  }

  /** Whether any owner has a filter for the group. */
  has(link: Link, address: Address): boolean {
    return this.groups.has(keyOf(link, address)) || isAllNodes(address);
  }

  wants(link: Link, address: Address, source: Address): boolean {
    const filters = this.groups.get(keyOf(link, address))?.filters ?? [];
    const passes = ([owner, { exclude, sources }]: [unknown, Filter]): boolean =>
      !STATIC_OWNERS.includes(owner) &&
      exclude !== sources.some((each) => sameAddress(each, source));
    return [...filters].some(passes) || isAllNodes(address);
  }

  replay(emit: (event: RawEvent) => void): void {
    for (const group of this.groups.values()) {
      for (const filter of group.filters.values()) {
        const status = this.tellModule(group, filter, 1);
        filter.offered = status === "ok";
        if (!filter.offered && this.supervisor.instance) {
          emit({
            kind: "request-refused",
            link: group.link,
            group: group.address,
            value: STATUSES.indexOf(status),
          });
        }
      }
    }
  }

  private entry(link: Link, address: Address): Group {
    if (!isMulticast(address)) insist("invalid");
    return this.groups.get(keyOf(link, address)) ?? { link, address, joins: 0, filters: new Map() };
  }

  /** Adds the new filter before it removes the old one, so that sources in both are never left. */
  private replace(group: Group, owner: unknown, filter: Filter | undefined): void {
    if (filter) insist(this.tellModule(group, filter, 1));
    const old = group.filters.get(owner);
    if (old?.offered) this.tellModule(group, old, -1);
    if (filter) group.filters.set(owner, { ...filter, offered: true });
    else group.filters.delete(owner);
    if (group.filters.size > 0) this.groups.set(keyOf(group.link, group.address), group);
    else this.groups.delete(keyOf(group.link, group.address));
  }

  private tellModule({ link, address }: Group, filter: Filter, change: number): Status {
    return tellFilter(this.supervisor, link, address, filter, change);
  }
}

export function tellFilter(
  supervisor: Supervisor,
  link: Link,
  group: Address,
  { exclude, sources }: Filter,
  change: number,
): Status {
  const head = encodeStruct(structs.Filter, {
    group,
    exclude: Number(exclude),
    count: sources.length,
  });
  return supervisor.request("listen", link, change, head, ...sources);
}
