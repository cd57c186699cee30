import { MAX_FILTER_SOURCES } from "../../abi/definition.js";
import { type Address, sameAddress } from "./address.js";
import { type Entry, type Flows, inputOf, linksOf, noActions, outputsOf } from "./flows.js";
import type { Link } from "./interface.js";
import { type Filter, tellFilter } from "./requests.js";
import type { Supervisor } from "./supervisor.js";

/**
 * Carries forwarding from one module to the next. The old one's entries stay in force as stale, and
 * the memberships behind them stay requested upstream, until the new one has relearnt each link.
 */
export class Handover {
  private holds: { link: Link; group: Address; filter: Filter }[] = [];
  private hasSwept = false;

  constructor(
    private readonly flows: Flows,
    private readonly supervisor: Supervisor,
  ) {}

  /** Marks every entry stale. Call it before the new module is told of the interfaces. */
  begin(): void {
    const entries = this.flows.all();
    const wanted = entries.map((entry) => outputsOf(entry, this.flows.find(entry.group)));
    for (const [index, entry] of entries.entries()) {
      const { live, stale } = entry;
      const exclude = (stale.exclude | live.exclude) & ~(wanted[index] ?? 0);
      entry.stale = { send: stale.send | live.send, exclude, accept: inputOf(entry) };
      entry.live = noActions();
    }
    this.holds = [];
  }

  /**
   * Requests the stale entries' groups on an upstream link. Call it once the new module knows the
   * interfaces.
   */
  holdOn(link: Link): void {
    const entries = this.flows.all(link.ipv6);
    for (const entry of entries) {
      if (!(entry.stale.send & ~link.bit) || link.check(entry.group, entry.source) !== "none")
        continue;
      const filter = filterOf(entry, entries);
      if (tellFilter(this.supervisor, link, entry.group, filter, 1) === "ok")
        this.holds.push({ link, group: entry.group, filter });
    }
  }

  sweep(link: Link): void {
    for (const entry of this.flows.all(link.ipv6)) this.flows.clear(entry, "stale", link);
    this.hasSwept = true;
  }

  /** Stops all forwarding from the link and to it. */
  close(link: Link): void {
    link.admission = "closed";
    for (const entry of this.flows.all(link.ipv6)) this.flows.clear(entry, "live", link);
    this.sweep(link);
  }

  /**
   * Withdraws the upstream requests of a family that has no stale entries left. Returns whether any
   * were withdrawn.
   */
  update(): boolean {
    if (!this.hasSwept) return false;
    this.hasSwept = false;
    const isSwept = [false, true].map(
      (ipv6) => !this.flows.all(ipv6).some(({ stale }) => linksOf(stale)),
    );
    const ended = this.holds.filter(({ link }) => isSwept[Number(link.ipv6)]);
    this.holds = this.holds.filter(({ link }) => !isSwept[Number(link.ipv6)]);
    for (const { link, group, filter } of ended)
      tellFilter(this.supervisor, link, group, filter, -1);
    return ended.length > 0;
  }
}

/**
 * The source filter that keeps an entry's traffic coming. For (*,G) it excludes the sources that no
 * link wants.
 */
function filterOf(entry: Entry, entries: Entry[]): Filter {
  if (entry.source) return { exclude: false, sources: [entry.source] };
  const unwanted = entries.filter(
    (each) => sameAddress(each.group, entry.group) && !outputsOf(each, entry),
  );
  return {
    exclude: true,
    sources: unwanted
      .flatMap(({ source }) => (source ? [source] : []))
      .slice(0, MAX_FILTER_SOURCES),
  };
}
