import { Address } from "../core/address";
import { STOPPED, Time, earlier, isDue, now } from "../core/clock";
import { Version, link } from "../core/link";
import { List, Pool, listAt } from "../core/list";
import { afterRandom } from "../core/random";
import { Table } from "../core/table";
import { Kind, Task } from "../core/task";
import { OlderReport, leaveType, olderReportType } from "../wire/older-report";
import { RecordType, Report } from "../wire/report";
import { listeners } from "./listener";
import { Source, writeRecord } from "./source";

/** IPv6 is dead without its solicited-node groups, so no other group may take these slots. */
const SOLICITED_SLOTS = 3 * MAX_INTERFACES;

export const groups = Table.of<Group>(
  Kind.Group,
  MAX_GROUPS + SOLICITED_SLOTS + OWN_GROUPS * 2 * MAX_INTERFACES,
);
groups.pool.available -= SOLICITED_SLOTS;
let solicitedGroups = 0;

export const sourcePool = Pool.of<Source>(MAX_SOURCES);
/** Queried sources have a pool of their own, so that they cannot crowd out requested ones (RFC 3376 section 9.1). */
const queriedPool = Pool.of<Source>(16);

export function hasRoomFor(address: Address): bool {
  return (
    groups.pool.available > 0 || (address.isSolicitedNode && solicitedGroups < SOLICITED_SLOTS)
  );
}

export function addGroup(address: Address): Group | null {
  if (!hasRoomFor(address)) return null;
  if (address.isSolicitedNode && solicitedGroups++ < SOLICITED_SLOTS) groups.pool.available++;
  return groups.add(address);
}

function removeGroup(group: Group): void {
  if (group.address.isSolicitedNode && --solicitedGroups < SOLICITED_SLOTS) groups.pool.available--;
  groups.remove(group);
}

/** Some group or source may be kept only to repeat the report that it was left. */
let hasLeftovers: bool = false;

/** Frees such groups and sources to make room for a new request. Returns false if there were none. */
export function releaseLeftovers(): bool {
  if (!hasLeftovers) return false;
  const asking = link;
  for (let group = groups.afterOnAnyLink(null); group; group = groups.afterOnAnyLink(group)) {
    group.link.select();
    group.release();
  }
  asking.select();
  hasLeftovers = false;
  return true;
}

/**
 * This node's membership of one group on one link (RFC 3376 section 3.2).
 *
 * Requests are merged by counting: the mode is EXCLUDE while any request excludes, and a source is
 * wanted if one request includes it or not all the excluding ones name it.
 */
@unmanaged
export class Group extends Task {
  private firstSource: Source | null;
  private firstQueried: Source | null;
  private changeTimer: Time;
  private responseTimer: Time;
  excludeRequests: u16;
  /** The filter mode as last reported, and whether there was any reception state then. */
  exclude: bool;
  private member: bool;
  /** Reports still owed for a change of mode or, in older versions, for the join. */
  private retransmissions: u8;
  /** The flag of RFC 2236 section 6: we were the last host to report the group. */
  private lastReporter: bool;

  get sources(): List<Source> {
    return listAt<Source, Group>(this, offsetof<Group>("firstSource"));
  }

  private get queried(): List<Source> {
    return listAt<Source, Group>(this, offsetof<Group>("firstQueried"));
  }

  poll(): void {
    const version = listeners.current.version;
    this.noteChanges(version);
    if (isDue(this.changeTimer)) this.reportChange();
    if (isDue(this.responseTimer)) this.respond(version);
    this.settle();
  }

  /**
   * Compares the requests with what was last reported (RFC 3376 section 5.1). The first two rows
   * start a count of retransmissions for each source that differs, and the last two for the group.
   *
   *     INCLUDE (A)   INCLUDE (B)   ALLOW (B-A), BLOCK (A-B)
   *     EXCLUDE (A)   EXCLUDE (B)   ALLOW (A-B), BLOCK (B-A)
   *     INCLUDE (A)   EXCLUDE (B)   TO_EX (B)
   *     EXCLUDE (A)   INCLUDE (B)   TO_IN (B)
   */
  private noteChanges(version: Version): void {
    const exclude = this.excludeRequests > 0;
    let member = exclude;
    if (exclude != this.exclude && version == Version.V3) this.retransmissions = this.beginChange();
    for (let source = this.sources.first; source; source = this.sources.after(source)) {
      const wanted = source.includes > 0 || source.excludes < this.excludeRequests;
      if (wanted != source.wanted && version == Version.V3) {
        source.retransmissions = this.beginChange();
      }
      source.wanted = wanted;
      if (wanted) member = true;
    }
    if (member != this.member && version != Version.V3) {
      if (member) this.joinAsOlder();
      else this.leaveAsOlder(version);
    }
    this.exclude = exclude;
    this.member = member;
  }

  /** RFC 2236 section 6, "join group": Non-Member to Delaying Member. The report goes out at once. */
  private joinAsOlder(): void {
    this.retransmissions = listeners.current.robustness;
    this.responseTimer = now;
  }

  /** RFC 2236 section 6, "leave group": to Non-Member, and send leave if flag set. */
  private leaveAsOlder(version: Version): void {
    if (this.lastReporter && version == Version.V2) OlderReport.send(leaveType(), this.address);
    this.responseTimer = now;
  }

  /** Schedules a State-Change Report, and returns how many times it is to be sent. */
  private beginChange(): u8 {
    this.changeTimer = now;
    return listeners.current.robustness;
  }

  /** While a change of filter mode is being repeated, its record stands for the sources' changes too. */
  private reportChange(): void {
    if (this.retransmissions > 0) {
      this.write(this.exclude ? RecordType.ToExclude : RecordType.ToInclude);
      this.retransmissions--;
    } else {
      this.write(RecordType.Allow);
      this.write(RecordType.Block);
    }
    let hasMore = this.retransmissions > 0;
    for (let source = this.sources.first; source; source = this.sources.after(source)) {
      if (source.retransmissions > 0) source.retransmissions--;
      if (source.retransmissions > 0) hasMore = true;
    }
    this.changeTimer = hasMore ? listeners.current.nextRetransmission() : STOPPED;
  }

  /** RFC 3376 section 5.2, on the expiry of a group timer. */
  private respond(version: Version): void {
    this.responseTimer = STOPPED;
    if (version != Version.V3) this.reportAsOlder(version);
    else if (this.firstQueried) this.reportQueried();
    else this.reportState();
  }

  /** RFC 2236 section 6, "timer expired": send report, set flag. A join's report is then repeated. */
  private reportAsOlder(version: Version): void {
    if (!this.member) return;
    OlderReport.send(olderReportType(version), this.address);
    this.lastReporter = true;
    if (this.retransmissions == 0) return;
    this.retransmissions--;
    if (this.retransmissions > 0) this.responseTimer = afterRandom(1, link.olderReportInterval);
  }

  /**
   * Answers a query for the sources B (RFC 3376 section 5.2).
   *
   *     INCLUDE (A)   B   IS_IN (A*B)
   *     EXCLUDE (A)   B   IS_IN (B-A)
   */
  private reportQueried(): void {
    for (let asked = this.queried.first; asked; asked = this.queried.after(asked)) {
      const known = this.sources.find(asked.address);
      asked.wanted = known ? known.wanted : this.exclude;
    }
    writeRecord(RecordType.IsInclude, this.address, this.queried);
    this.queried.clear(queriedPool);
  }

  /** Writes the group's Current-State Record. */
  reportState(): void {
    // Most groups have no sources, and every query asks for all of them.
    if (this.firstSource) this.write(this.exclude ? RecordType.IsExclude : RecordType.IsInclude);
    else if (this.exclude) Report.beginRecord(RecordType.IsExclude, this.address, 0);
  }

  private write(type: RecordType): void {
    writeRecord(type, this.address, this.sources);
  }

  /** Frees what is neither requested nor owed a report, and sleeps. */
  private settle(): void {
    for (let source = this.sources.first; source;) {
      const next = this.sources.after(source);
      if (!source.isRequested) {
        if (source.retransmissions == 0) this.sources.remove(sourcePool, source);
        else hasLeftovers = true;
      }
      source = next;
    }
    if (this.member || this.changeTimer != STOPPED) {
      if (!this.member) hasLeftovers = true;
      this.wakeAt(earlier(this.changeTimer, this.responseTimer));
    } else {
      this.queried.clear(queriedPool);
      removeGroup(this);
    }
  }

  /** Rules 3 to 5 of RFC 3376 section 5.2. An empty list stands for the whole group. */
  answerAt(time: Time, source: Address, count: u32): void {
    if (this.responseTimer != STOPPED && !this.firstQueried) count = 0;
    let listed = count > 0;
    for (; listed && count > 0; count--, source = source.following) {
      listed = this.queried.find(source) != null || this.queried.add(queriedPool, source) != null;
    }
    // With no room for the list, the whole state answers every source in it.
    if (!listed) this.queried.clear(queriedPool);
    this.responseTimer = earlier(this.responseTimer, time);
    this.wakeBy(time);
  }

  get pendingResponse(): Time {
    return this.responseTimer;
  }

  /** RFC 2236 section 6, "report received": a Delaying Member stops its timer and clears the flag. */
  suppress(): void {
    if (this.responseTimer == STOPPED) return;
    this.lastReporter = false;
    this.cancel();
  }

  /** Forgets every pending report. */
  cancel(): void {
    this.changeTimer = STOPPED;
    this.responseTimer = STOPPED;
    this.retransmissions = 0;
    this.queried.clear(queriedPool);
    for (let source = this.sources.first; source; source = this.sources.after(source))
      source.retransmissions = 0;
    this.wake();
  }

  /** Forgets what was last reported, so that the whole state is reported again as a join. */
  announce(): void {
    if (!this.member) return;
    this.member = false;
    this.exclude = false;
    for (let source = this.sources.first; source; source = this.sources.after(source))
      source.wanted = false;
    this.wake();
  }

  /** Stops repeating the leaves that have been reported at least once, and frees their records. */
  release(): void {
    if (this.changeTimer == STOPPED || (isDue(this.deadline) && this.position != 0)) return;
    for (let source = this.sources.first; source; source = this.sources.after(source)) {
      if (!source.isRequested) source.retransmissions = 0;
    }
    if (!this.member) this.changeTimer = STOPPED;
    this.settle();
  }
}
