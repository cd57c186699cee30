import { Drop, EventKind, MAX_FILTER_SOURCES } from "../abi";
import { Address } from "../core/address";
import { STOPPED, Time, after, earlier, isDue, now, remaining, unlessDue } from "../core/clock";
import { CHANGE_EFFORT, RECORD_EFFORT, hasEffortLeft, spend } from "../core/effort";
import { Version, link } from "../core/link";
import { List, Pool, listAt } from "../core/list";
import { inside } from "../core/memory";
import { Table } from "../core/table";
import { Kind, Task } from "../core/task";
import { onChannelChange } from "../msnip/interest";
import { Query } from "../wire/query";
import { RecordType, isExcludeMode, listsWanted } from "../wire/report";
import { Audience, addMember, dismiss, removeMember } from "./members";
import { queriers } from "./querier";
import { hasShare, owner } from "./shares";
import { SourceRecord, Standing } from "./source-record";

export const memberships = Table.of<Membership>(Kind.Membership, MAX_GROUPS);
const sourcePool = Pool.of<SourceRecord>(MAX_SOURCES);

/** Every IPv6 host has a link-scope group of its own. They must leave room for forwarded ones. */
let linkScopeRoom: u32 = (MAX_GROUPS + 1) / 2;

/**
 * Acts on a source's standing, or with null on that of all sources. It is told what it last carried
 * out and returns what it now has, and is called again with each report until the two agree.
 */
type Follower = (
  group: Membership,
  source: Address | null,
  followed: Standing,
  standing: Standing,
) => Standing;

let follow = changetype<Follower>(0);

export function followWith(follower: Follower): void {
  follow = follower;
}

/** The group's record, which is new if `creates`. Null, and counted, if it may not have one. */
export function membershipFor(group: Address, creates: bool): Membership | null {
  if (isDenied(group, null)) return null;
  let membership = memberships.find(group);
  if (membership && membership.owesUpdate) {
    membership.update();
    membership = memberships.find(group);
  }
  if (membership || !creates) return membership;
  if (!hasShare(changetype<usize>(memberships.pool), MAX_GROUPS)) return null;
  if (!group.isLinkScope || linkScopeRoom > 0) membership = memberships.add(group);
  if (!membership) {
    link.count(Drop.GroupsFull);
    return null;
  }
  linkScopeRoom -= u32(group.isLinkScope);
  membership.owner = owner;
  return membership;
}

function isDenied(group: Address, source: Address | null): bool {
  const denied = link.check(group, source) == Drop.Denied;
  if (denied) link.count(Drop.Denied);
  return denied;
}

/** A router's state for one group on one link (RFC 3376 section 6.2). */
@unmanaged
export class Membership extends Task {
  /** A record has been applied, and there was no time to draw the consequences. */
  owesUpdate: bool;
  private firstSource: SourceRecord | null;
  /** Runs exactly while the filter mode is EXCLUDE. */
  groupTimer: Time;
  private v1HostTimer: Time;
  private v2HostTimer: Time;
  private queryTimer: Time;
  /** Runs while the group may have members that are not tracked. */
  private untrackedTimer: Time;
  private openMembers: u16;
  private selectiveMembers: u16;
  private queriesLeft: u8;
  /** The filter mode as last announced, and what the follower has made of it. */
  exclude: bool;
  followed: u8;
  /** A leave has shortened the group timer, so that its end is no surprise. */
  private left: bool;
  owner: u32;

  get sources(): List<SourceRecord> {
    return listAt<SourceRecord, Membership>(this, offsetof<Membership>("firstSource"));
  }

  /** Members in EXCLUDE mode that exclude nothing. */
  get open(): Audience {
    return inside<Audience, Membership>(this, offsetof<Membership>("openMembers"));
  }

  /** Those that exclude some source. Which ones is not kept. */
  get selective(): Audience {
    return inside<Audience, Membership>(this, offsetof<Membership>("selectiveMembers"));
  }

  get isTracked(): bool {
    return (this.untrackedTimer | queriers.current.deafTimer) == STOPPED;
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

  /** All twelve rows of RFC 3376 sections 6.4.1 and 6.4.2. `host` is null in an older version. */
  apply(type: RecordType, address: Address, count: u32, host: Address | null): void {
    const refreshed = after(queriers.current.membershipInterval);
    const exclude = this.groupTimer != STOPPED;
    if (host && (host.isUnspecified || !link.explicitTracking)) host = null;
    // A list this long may go on in another report, so it does not say what the host has left.
    if (!host || count >= MAX_FILTER_SOURCES) this.untrackedTimer = refreshed;
    if (host) this.trackMode(type, count, host);

    for (; count > 0; count--, address = address.following) {
      let source = this.sources.find(address);
      if (!source && (exclude || type != RecordType.Block)) {
        source = this.addSource(address);
        // (B-A)=0, (A-X-Y)=GMI and (A-X-Y)=Group Timer.
        if (source)
          source.timer = exclude && type == RecordType.IsExclude ? refreshed : this.groupTimer;
      }
      if (!source) continue;
      source.named = true;
      if (listsWanted(type)) {
        source.timer = refreshed;
        source.left = false;
      }
    }

    for (let source = this.sources.first; source; source = this.sources.after(source)) {
      const isWanted = source.named && listsWanted(type);
      if (host && (source.named || isExcludeMode(type) || type == RecordType.ToInclude)) {
        this.track(source.audience, host, isWanted);
      }
      if (source.named) {
        if (type == RecordType.Block || type == RecordType.ToExclude) this.querySource(source);
      } else if (type == RecordType.ToInclude) {
        this.querySource(source);
      } else if (isExcludeMode(type)) {
        // A source with members outlives the RFC's deletion, for when the others have left.
        source.deleted = source.audience.size == 0;
        source.timer = refreshed;
      }
      source.named = false;
    }

    if (isExcludeMode(type)) {
      this.groupTimer = refreshed;
      this.left = false;
    } else if (exclude && type == RecordType.ToInclude) {
      this.queryGroup();
    }
    if (hasEffortLeft()) this.update();
    else this.putOffUpdate();
  }

  private putOffUpdate(): void {
    spend(RECORD_EFFORT);
    this.owesUpdate = true;
    this.wake();
  }

  private addSource(address: Address): SourceRecord | null {
    if (isDenied(this.address, address) || !hasShare(changetype<usize>(sourcePool), MAX_SOURCES))
      return null;
    const source = this.sources.add(sourcePool, address);
    if (source) source.owner = owner;
    else link.count(Drop.SourcesFull);
    return source;
  }

  private trackMode(type: RecordType, count: u32, host: Address): void {
    if (isExcludeMode(type) || type == RecordType.ToInclude) {
      this.track(this.open, host, isExcludeMode(type) && count == 0);
      this.track(this.selective, host, isExcludeMode(type) && count > 0);
    } else if (type == RecordType.Block && removeMember(this.open, host)) {
      this.track(this.selective, host, true);
    }
  }

  private track(audience: Audience, host: Address, isMember: bool): void {
    const lifetime = queriers.current.membershipInterval;
    if (!isMember) {
      removeMember(audience, host);
    } else if (!addMember(this, audience, host, lifetime)) {
      this.untrackedTimer = after(lifetime);
    }
  }

  /** RFC 3376 section 6.6.3.1 */
  private queryGroup(): void {
    this.left = (this.openMembers | this.selectiveMembers) == 0;
    if (!queriers.current.isElected) return;
    if (this.isTracked && (this.openMembers | this.selectiveMembers || this.isChecking)) return;
    this.queriesLeft = this.beginQueries(this.isTracked);
    this.groupTimer = earlier(this.groupTimer, afterQueries(this.queriesLeft));
  }

  /** RFC 3376 section 6.6.3.2. A stopped timer counts as lowered, which leaves Y out. */
  private querySource(source: SourceRecord): void {
    source.left = source.audience.size == 0;
    if (!queriers.current.isElected || isLowered(source.timer)) return;
    if (this.isTracked && source.audience.size > 0) return;
    if (this.isTracked && this.openMembers > 0) {
      // In EXCLUDE mode a source without a record is wanted.
      source.deleted = true;
    } else {
      source.queriesLeft = this.beginQueries(this.isTracked && this.selectiveMembers == 0);
      source.timer = afterQueries(source.queriesLeft);
    }
  }

  /** Returns how many. After the last known member, one is enough (explicit tracking section 5). */
  private beginQueries(wasLast: bool): u8 {
    this.queryTimer = now;
    return u8(wasLast ? u32(!link.fastLeave) : queriers.current.lastMemberCount);
  }

  /** For what an upstream router wants, which it says in MSNIP and not in reports. */
  include(address: Address, timer: Time): void {
    const source = this.sources.find(address) || this.addSource(address);
    if (source) source.timer = timer;
    this.update();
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
    this.left = true;
    for (let source = this.sources.first; source; source = this.sources.after(source)) {
      source.deleted = true;
    }
    this.update();
  }

  poll(): void {
    this.wakeAt(STOPPED);
    // Once begun, the queries go on even if the election is lost (RFC 2236 section 3).
    if (isDue(this.queryTimer) && !this.owesUpdate) this.sendQueries();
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
  update(): void {
    this.owesUpdate = false;
    this.groupTimer = survive(this.groupTimer);
    let next = earlier(earlier(this.groupTimer, this.queryTimer), this.ageHostTimers());

    // Additions come before removals, so that whoever follows the events never sees a gap.
    const wasExclude = this.exclude;
    this.exclude = this.groupTimer != STOPPED;
    if (this.exclude && !wasExclude) link.emit(EventKind.GroupAdded, this.address, null);
    if (this.exclude && !this.followed) this.followAnySource(Standing.Included);
    for (let source = this.sources.first; source;) {
      const following = this.sources.after(source);
      source.timer = source.deleted ? STOPPED : survive(source.timer);
      next = earlier(next, source.timer);
      const isRunning = source.timer != STOPPED;
      const isKept = isRunning || (this.exclude && !source.deleted);
      if (!isKept || isRunning == this.exclude) this.announce(source, Standing.None);
      else this.announce(source, isRunning ? Standing.Included : Standing.Blocked);
      if (!isKept) {
        dismiss(source.audience);
        this.sources.remove(sourcePool, source);
      }
      source = following;
    }
    if (wasExclude && !this.exclude) {
      link.emit(EventKind.GroupRemoved, this.address, null, u32(!this.left));
      this.followAnySource(Standing.None);
      dismiss(this.open);
      dismiss(this.selective);
    }

    if (this.exclude || this.firstSource) {
      this.wakeBy(next);
    } else {
      if (this.address.isLinkScope) linkScopeRoom++;
      memberships.remove(this);
    }
  }

  /** Returns the first that still runs. Most groups have none. */
  private ageHostTimers(): Time {
    if ((this.v1HostTimer | this.v2HostTimer | this.untrackedTimer) == STOPPED) return STOPPED;
    this.v1HostTimer = unlessDue(this.v1HostTimer);
    this.v2HostTimer = unlessDue(this.v2HostTimer);
    this.untrackedTimer = unlessDue(this.untrackedTimer);
    return earlier(earlier(this.v1HostTimer, this.v2HostTimer), this.untrackedTimer);
  }

  private followAnySource(standing: Standing): void {
    spend(CHANGE_EFFORT);
    this.followed = u8(follow(this, null, this.followed, standing));
  }

  private announce(source: SourceRecord, standing: Standing): void {
    const before = i32(source.standing);
    source.standing = u8(standing);
    if (standing != before) this.tell(source, before, standing);
    if (standing != before || standing != i32(source.followed)) {
      spend(CHANGE_EFFORT);
      source.followed = u8(follow(this, source.address, source.followed, standing));
    }
  }

  private tell(source: SourceRecord, before: Standing, standing: Standing): void {
    const group = this.address;
    const timedOut = source.timer == STOPPED && !source.left && !source.deleted;
    if (before == Standing.Included)
      link.emit(EventKind.GroupRemoved, group, source.address, u32(timedOut));
    if (before == Standing.Blocked) link.emit(EventKind.SourceUnblocked, group, source.address);
    if (standing == Standing.Included) link.emit(EventKind.GroupAdded, group, source.address);
    if (standing == Standing.Blocked) link.emit(EventKind.SourceBlocked, group, source.address);
    onChannelChange(this, source.address);
  }
}

function afterQueries(count: u32): Time {
  return after(count * link.lastMemberInterval);
}

/** At or below the Last Member Query Time. */
function isLowered(timer: Time): bool {
  return remaining(timer) <= queriers.current.lastMemberTime;
}

/** While reports are being shed, silence means nothing: not even after a leave, which may be forged. */
function survive(timer: Time): Time {
  return isDue(timer) ? unlessDue(queriers.current.deafTimer) : timer;
}
