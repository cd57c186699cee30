import { Drop, EventKind } from "../abi";
import { Address } from "../core/address";
import { STOPPED, Time, after, earlier, isDue, now, remaining, unlessDue } from "../core/clock";
import { Version, link } from "../core/link";
import { List, Pool, listAt } from "../core/list";
import { Table } from "../core/table";
import { Kind, Task } from "../core/task";
import { onChannelChange } from "../msnip/interest";
import { Query } from "../wire/query";
import { RecordType, isExcludeMode, listsWanted } from "../wire/report";
import { queriers } from "./querier";
import { SourceRecord, Standing } from "./source-record";

export const memberships = Table.of<Membership>(Kind.Membership, MAX_GROUPS);
const sourcePool = Pool.of<SourceRecord>(MAX_SOURCES);

/** Every IPv6 host has a link-scope group of its own. They must leave room for forwarded ones. */
let linkScopeRoom: u32 = (MAX_GROUPS + 1) / 2;

/** Null, and counted, if there is no room. */
export function addMembership(group: Address): Membership | null {
  let membership: Membership | null = null;
  if (!group.isLinkScope || linkScopeRoom > 0) membership = memberships.add(group);
  if (!membership) link.count(Drop.GroupsFull);
  else if (group.isLinkScope) linkScopeRoom--;
  return membership;
}

/** A router's state for one group on one link (RFC 3376 section 6.2). */
@unmanaged
export class Membership extends Task {
  private firstSource: SourceRecord | null;
  /** Runs exactly while the filter mode is EXCLUDE. */
  groupTimer: Time;
  private v1HostTimer: Time;
  private v2HostTimer: Time;
  private queryTimer: Time;
  private queriesLeft: u8;
  /** The filter mode as last announced. */
  exclude: bool;

  get sources(): List<SourceRecord> {
    return listAt<SourceRecord, Membership>(this, offsetof<Membership>("firstSource"));
  }

  /** Group Compatibility Mode (RFC 3376 section 7.3.2). */
  get version(): Version {
    if (this.v1HostTimer != STOPPED) return Version.V1;
    return min(link.newestVersion, this.v2HostTimer != STOPPED ? Version.V2 : Version.V3);
  }

  /** RFC 3376 section 6.3 */
  wants(address: Address): bool {
    const source = this.sources.find(address);
    const standing = source ? i32(source.standing) : Standing.None;
    return this.exclude ? standing != Standing.Blocked : standing == Standing.Included;
  }

  noteOlderHost(version: Version): void {
    const timer = after(queriers.current.membershipInterval);
    if (version == Version.V1) this.v1HostTimer = timer;
    else this.v2HostTimer = timer;
  }

  /** The Checking Membership state of RFC 2236 section 7. */
  get isChecking(): bool {
    return this.exclude && isLowered(this.groupTimer);
  }

  /** All twelve rows of RFC 3376 sections 6.4.1 and 6.4.2. */
  apply(type: RecordType, address: Address, count: u32): void {
    const refreshed = after(queriers.current.membershipInterval);
    const exclude = this.groupTimer != STOPPED;

    for (; count > 0; count--, address = address.following) {
      let source = this.sources.find(address);
      if (!source && (exclude || type != RecordType.Block)) {
        source = this.sources.add(sourcePool, address);
        // (B-A)=0, (A-X-Y)=GMI and (A-X-Y)=Group Timer.
        if (source)
          source.timer = exclude && type == RecordType.IsExclude ? refreshed : this.groupTimer;
        else link.count(Drop.SourcesFull);
      }
      if (!source) continue;
      source.named = true;
      if (listsWanted(type)) source.timer = refreshed;
    }

    for (let source = this.sources.first; source; source = this.sources.after(source)) {
      if (!source.named) {
        if (isExcludeMode(type)) source.deleted = true;
        else if (type == RecordType.ToInclude) this.querySource(source);
      } else if (type == RecordType.Block || type == RecordType.ToExclude) {
        this.querySource(source);
      }
      source.named = false;
    }

    if (isExcludeMode(type)) this.groupTimer = refreshed;
    else if (exclude && type == RecordType.ToInclude) this.queryGroup();
    this.update();
  }

  /** RFC 3376 section 6.6.3.1 */
  private queryGroup(): void {
    if (!queriers.current.isElected) return;
    this.groupTimer = earlier(this.groupTimer, after(queriers.current.lastMemberTime));
    this.queriesLeft = this.beginQueries();
  }

  /** RFC 3376 section 6.6.3.2. A stopped timer counts as lowered, which leaves Y out. */
  private querySource(source: SourceRecord): void {
    if (!queriers.current.isElected || isLowered(source.timer)) return;
    source.timer = after(queriers.current.lastMemberTime);
    source.queriesLeft = this.beginQueries();
  }

  private beginQueries(): u8 {
    this.queryTimer = now;
    return u8(queriers.current.lastMemberCount);
  }

  /** Another router has queried these sources or, with none, the group. */
  lowerTimers(address: Address, count: u32, limit: Time): void {
    if (count == 0 && this.groupTimer != STOPPED) this.groupTimer = earlier(this.groupTimer, limit);
    for (; count > 0; count--, address = address.following) {
      const source = this.sources.find(address);
      if (source && source.timer != STOPPED) source.timer = earlier(source.timer, limit);
    }
    this.update();
  }

  expire(): void {
    this.groupTimer = STOPPED;
    for (let source = this.sources.first; source; source = this.sources.after(source)) {
      source.deleted = true;
    }
    this.update();
  }

  poll(): void {
    // Once begun, the queries go on even if the election is lost (RFC 2236 section 3).
    if (isDue(this.queryTimer)) this.sendQueries();
    this.update();
  }

  private sendQueries(): void {
    let owed: u32 = 0;
    let asksGroup: bool = this.queriesLeft > 0 && remaining(this.groupTimer) > 0;
    this.queriesLeft = asksGroup ? this.queriesLeft - 1 : 0;
    if (link.newestVersion == Version.V3) {
      if (asksGroup) this.beginQuery(!isLowered(this.groupTimer));
      this.querySources(true);
      this.querySources(false);
      asksGroup = false;
    } else {
      // An older query has no flag to spare other routers' timers, so an answer ends the sequence.
      asksGroup = asksGroup && isLowered(this.groupTimer);
    }
    for (let source = this.sources.first; source; source = this.sources.after(source)) {
      if (source.queriesLeft == 0) continue;
      owed |= --source.queriesLeft;
      if (link.newestVersion != Version.V3) asksGroup = true;
    }
    if (asksGroup) this.beginQuery(false);
    this.queryTimer = owed | this.queriesLeft ? after(link.lastMemberInterval) : STOPPED;
  }

  private beginQuery(suppress: bool): void {
    if (link.isReady) Query.begin(this.address, link.lastMemberInterval, suppress);
  }

  private querySources(suppress: bool): void {
    let isOpen = false;
    for (let source = this.sources.first; source; source = this.sources.after(source)) {
      if (source.queriesLeft == 0 || remaining(source.timer) == 0) continue;
      if (isLowered(source.timer) == suppress || !link.isReady) continue;
      for (; !isOpen || !Query.addSource(source.address); isOpen = true) this.beginQuery(suppress);
    }
  }

  /** Applies expired timers (RFC 3376 sections 6.3 and 6.5), and announces what has changed. */
  private update(): void {
    this.groupTimer = unlessDue(this.groupTimer);
    this.v1HostTimer = unlessDue(this.v1HostTimer);
    this.v2HostTimer = unlessDue(this.v2HostTimer);
    let next = earlier(
      earlier(this.groupTimer, this.queryTimer),
      earlier(this.v1HostTimer, this.v2HostTimer),
    );

    // Additions come before removals, so that whoever follows the events never sees a gap.
    const wasExclude = this.exclude;
    this.exclude = this.groupTimer != STOPPED;
    if (this.exclude && !wasExclude) link.emit(EventKind.GroupAdded, this.address, null);
    for (let source = this.sources.first; source;) {
      const following = this.sources.after(source);
      source.timer = source.deleted ? STOPPED : unlessDue(source.timer);
      next = earlier(next, source.timer);
      const isRunning = source.timer != STOPPED;
      const isKept = isRunning || (this.exclude && !source.deleted);
      if (!isKept || isRunning == this.exclude) this.announce(source, Standing.None);
      else this.announce(source, isRunning ? Standing.Included : Standing.Blocked);
      if (!isKept) this.sources.remove(sourcePool, source);
      source = following;
    }
    if (wasExclude && !this.exclude) link.emit(EventKind.GroupRemoved, this.address, null);

    if (this.exclude || this.firstSource) {
      this.wakeAt(next);
    } else {
      if (this.address.isLinkScope) linkScopeRoom++;
      memberships.remove(this);
    }
  }

  private announce(source: SourceRecord, standing: Standing): void {
    const before = i32(source.standing);
    if (standing == before) return;
    source.standing = u8(standing);
    const group = this.address;
    if (before == Standing.Included) link.emit(EventKind.GroupRemoved, group, source.address);
    if (before == Standing.Blocked) link.emit(EventKind.SourceUnblocked, group, source.address);
    if (standing == Standing.Included) link.emit(EventKind.GroupAdded, group, source.address);
    if (standing == Standing.Blocked) link.emit(EventKind.SourceBlocked, group, source.address);
    onChannelChange(this, source.address);
  }
}

/** At or below the Last Member Query Time. */
function isLowered(timer: Time): bool {
  return remaining(timer) <= queriers.current.lastMemberTime;
}
