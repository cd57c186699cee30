// Findings from what passes on one link, in one address family.

import { LINK_SCOPE, parseAddress, scopeOf } from "../../host/node/address.js";
import type { HostEvent } from "../../host/node/events.js";
import type { Message } from "../capture/messages.js";
import { spanText } from "../format.js";
import { type FindingKind, versionName } from "./findings.js";
import { clash, floodedTwinOf, macText, sharedMacText } from "./tables.js";

/** The default Group Membership Interval (RFC 3376 section 8.4). */
const MEMBERSHIP_INTERVAL = 260_000;
/** A stream that was seen this close to an expiry counts as flowing. */
const FLOWING = 30_000;
/** Two packets within this many milliseconds may have been sent without knowledge of each other. */
const CROSSING = 1000;
/** The default Query Response Interval (RFC 3376 section 8.3). */
const RESPONSE_TIME = 10_000;
const MOST_QUERIERS = 16;
const MOST_EXPIRED = 1024;

interface Querier {
  address: string;
  version: number;
  last: number;
  /** How many queries in a row this router has sent after one from a lower address. */
  offences: number;
}

interface Group {
  /** How many `group-added` events have had no `group-removed` yet. */
  channels: number;
  lastData: number;
  reporter?: string;
  hasFilters?: boolean;
  /**
   * Whether a silent member has been looked into since the last report, so that the group's expiry
   * does not report it again.
   */
  isExplained?: boolean;
}

export type Report = (
  kind: FindingKind,
  time: number,
  addresses: string[],
  message: string,
) => void;

const isWide = (group: string): boolean => scopeOf(parseAddress(group)) > LINK_SCOPE;
const isSsm = (group: string): boolean => /^(232\.|ff3.::)/.test(group);
const isUnspecified = (address: string): boolean => address === "0.0.0.0" || address === "::";
const isLower = (a: string, b: string): boolean =>
  Buffer.compare(parseAddress(a), parseAddress(b)) < 0;

/**
 * Diagnoses one link. Link-local groups are ignored, because switches flood them whatever their
 * membership.
 */
export class LinkDiagnosis {
  readonly groups = new Map<string, Group>();
  private readonly expired = new Map<string, number>();
  private readonly byMac = new Map<string, string>();
  /** The recent queriers, with the one that queried last at the end. */
  private queriers: Querier[] = [];
  private lifetime = MEMBERSHIP_INTERVAL;
  /** The start of the current period with members and without a general query. */
  private silentSince = 0;
  /** When the queries began, or began again after a gap. */
  private queriedSince = 0;

  constructor(
    private readonly ipv6: boolean,
    private readonly report: Report,
  ) {}

  onData(time: number, address: string): void {
    const group = this.groups.get(address);
    if (group) group.lastData = time;
    const end = this.expired.get(address);
    if (end !== undefined && time - end < FLOWING) this.reportFlowing(end, address);
    this.expired.delete(address);
  }

  /** Call this after the observer has received the message. */
  onMessage(time: number, message: Message): void {
    if (message.kind === "query" && message.records.length === 0)
      this.onGeneralQuery(time, message);
    if (message.kind === "report") this.onReport(time, message);
  }

  onEvent(time: number, { event, group: address, address: member, expired }: HostEvent): void {
    if (!address || !isWide(address)) return;
    if (event === "group-added") this.add(time, address);
    const group = this.groups.get(address);
    if (group && event === "member-expired") this.reportSilence(time, address, group, member);
    if (!group || event !== "group-removed") return;
    this.checkQueries(time);
    if (expired) this.onExpiry(time, address, group);
    if (--group.channels > 0) return;
    this.groups.delete(address);
    if (this.byMac.get(macText(address)) === address) this.byMac.delete(macText(address));
  }

  checkQueries(time: number): void {
    if (this.groups.size === 0 || time - this.silentSince < this.lifetime) return;
    const last = this.queriers.at(-1)?.address;
    const message = `no ${this.ipv6 ? "MLD" : "IGMP"} query in the ${spanText(this.lifetime)} that a membership lasts`;
    this.report(
      "no-querier",
      this.silentSince,
      last ? [last] : [],
      last ? `${message}; the last came from ${last}` : message,
    );
    this.silentSince = time;
  }

  private add(time: number, address: string): void {
    if (this.groups.size === 0) this.silentSince = time;
    const group = this.groups.get(address) ?? { channels: 0, lastData: -Infinity };
    this.groups.set(address, group);
    this.expired.delete(address);
    if (group.channels++ > 0) return;
    const twin = this.byMac.get(macText(address)) ?? floodedTwinOf(address);
    if (twin && clash(address, twin))
      this.report("shared-mac", time, [twin, address], sharedMacText(twin, address));
    this.byMac.set(macText(address), address);
  }

  private onExpiry(time: number, address: string, group: Group): void {
    if (!group.isExplained) this.reportSilence(time, address, group, group.reporter);
    if (time - group.lastData < FLOWING) this.reportFlowing(time, address);
    else this.expired.set(address, time);
    for (const [oldest] of this.expired)
      if (this.expired.size > MOST_EXPIRED) this.expired.delete(oldest);
  }

  /** Reports a host that stopped answering, but only if it has had a query and time to answer. */
  private reportSilence(time: number, address: string, group: Group, host = "0.0.0.0"): void {
    group.isExplained = true;
    if (this.hasRecentQuery(time) && time - this.queriedSince >= RESPONSE_TIME)
      this.report("silent-host", time, [host, address], `${host} stopped answering for ${address}`);
  }

  private hasRecentQuery(time: number): boolean {
    return time - (this.queriers.at(-1)?.last ?? -Infinity) < 0.75 * this.lifetime;
  }

  private reportFlowing(time: number, address: string): void {
    this.report(
      "expired-while-flowing",
      time,
      [address],
      `${address} timed out while its datagrams still flowed`,
    );
  }

  private onGeneralQuery(time: number, { sender, version, lifetime }: Message): void {
    this.checkQueries(time);
    this.silentSince = time;
    if (!this.hasRecentQuery(time)) this.queriedSince = time;
    const recent = this.queriers.filter(({ last }) => time - last < this.lifetime);
    const known = recent.find(({ address }) => address === sender);
    const others = recent.filter((each) => each !== known).slice(-MOST_QUERIERS);
    const querier = { address: sender, version, last: time, offences: known?.offences ?? 0 };
    this.queriers = [...others, querier];
    this.lifetime = lifetime ?? MEMBERSHIP_INTERVAL;

    // A router that has just started cannot know the querier yet, so only one that was seen before
    // is at fault.
    const winner = others.findLast(
      ({ address }) => !isUnspecified(address) && isLower(address, sender),
    );
    if (!winner) querier.offences = 0;
    else if (
      known &&
      known.last <= winner.last + CROSSING &&
      time - winner.last > CROSSING &&
      ++querier.offences > 1
    )
      this.report(
        "competing-queriers",
        time,
        [winner.address, sender],
        `${sender} keeps querying beside ${winner.address}`,
      );
    const odd = others.find((each) => each.version !== version);
    if (!odd) return;
    const pair = [odd, querier].sort((a, b) => a.version - b.version);
    this.report(
      "version-mismatch",
      time,
      pair.map(({ address }) => address),
      pair
        .map((each) => `${each.address} queries with ${versionName(this.ipv6, each.version)}`)
        .join(", and "),
    );
  }

  private onReport(time: number, { sender, version, records }: Message): void {
    const [querier, ours] = [this.queriers.at(-1), versionName(this.ipv6, version)];
    const isOlder = version < (this.ipv6 ? 2 : 3);
    const sinceQuery = time - (querier?.last ?? -Infinity);
    if (
      querier &&
      !isOlder &&
      querier.version < version &&
      sinceQuery > CROSSING &&
      sinceQuery < this.lifetime
    )
      this.report(
        "version-mismatch",
        time,
        [sender, querier.address],
        `${sender} reports with ${ours} to ${querier.address}, which queries with ${versionName(this.ipv6, querier.version)}`,
      );
    for (const { group: address, wants, hasSources } of records) {
      const group = this.groups.get(address);
      if (group && wants)
        Object.assign(group, {
          reporter: sender,
          isExplained: false,
          hasFilters: group.hasFilters || hasSources,
        });
      if (isOlder && wants && (isSsm(address) || group?.hasFilters))
        this.report(
          "version-mismatch",
          time,
          [sender, address],
          `${sender} reports ${address} with ${ours}, which cannot name the sources that it is filtered by`,
        );
    }
  }
}
