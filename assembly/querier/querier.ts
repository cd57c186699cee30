import { EventKind, LinkFlag, Role } from "../abi";
import { Address, WellKnown } from "../core/address";
import { SECOND, STOPPED, Time, after, earlier, isDue, now, unlessDue } from "../core/clock";
import { Version, link, versionNumber } from "../core/link";
import { Kind, PerLink, Task } from "../core/task";
import * as host from "../host";
import { OwnGroup } from "../listener/own-groups";
import { leaveType } from "../wire/older-report";
import { claim } from "../wire/outbox";
import { Query } from "../wire/query";
import { reportType } from "../wire/report";
import { memberships } from "./membership";
import { configureShares } from "./shares";

/** Each kind of warning is given at most once in this time (RFC 3376 section 7.3.1). */
const WARNING_INTERVAL: u32 = 60 * SECOND;
/** Hosts whose timers tick may answer this much after the time that they were given. */
const LATE_ANSWER: u32 = 100;

export const queriers = PerLink.of<Querier>(Kind.Querier);
const allRouters = OwnGroup.of(WellKnown.AllRouters);
const reportRouters = OwnGroup.of(WellKnown.ReportRouters);

/** Election and general queries on one link. Its address is the elected querier's. */
@unmanaged
export class Querier extends Task {
  /** Those of the elected querier (RFC 3376 sections 4.1.6 and 4.1.7). */
  robustness: u32;
  interval: u32;
  /** Runs for as long as a member may have gone unheard through the host's rate limit. */
  deafTimer: Time;
  private queryTimer: Time;
  private otherQuerierTimer: Time;
  private warningTimer: Time;
  private relearningTimer: Time;
  /** One bit for each EventKind. */
  private warned: u32;
  private startupLeft: u8;
  private relearningLeft: u8;
  private role: u8;
  private active: bool;

  get isElected(): bool {
    return this.queryTimer != STOPPED;
  }

  /** RFC 3376 section 8.4 */
  get membershipInterval(): u32 {
    return this.robustness * this.interval + link.queryResponseInterval;
  }

  get lastMemberCount(): u32 {
    return link.lastMemberCount || this.robustness;
  }

  /** RFC 3376 section 8.10 */
  get lastMemberTime(): u32 {
    return this.lastMemberCount * link.lastMemberInterval;
  }

  configure(): void {
    configureShares();
    allRouters.listen(link.isRouter && link.isUp);
    reportRouters.listen(link.isRouter && link.isUp);
    if (link.keepsMemberships) {
      claim(reportType());
      claim(leaveType());
    }
    if (link.role != i32(this.role)) this.forget();
    this.role = u8(link.role);
    if (link.isRelearning) this.beginRelearning();

    const active = link.isRouter && link.isReady;
    const isFresh =
      !this.active ||
      (this.isElected
        ? !link.address.equals(this.address)
        : link.address.isLowerThan(this.address));
    this.active = active;
    if (active && link.flags & LinkFlag.Yielded) {
      // To take over again would be to forward beside the querier until it next speaks.
      this.useOwnTimers();
      this.awaitOtherQuerier();
    } else if (active && isFresh) {
      this.startupLeft = u8(link.startupQueryCount || link.robustness);
      this.takeOver();
    } else if (!active && link.role != Role.Observer) {
      this.queryTimer = STOPPED;
      this.otherQuerierTimer = STOPPED;
    }
    if (this.otherQuerierTimer == STOPPED) this.useOwnTimers();
    this.wake();
  }

  /** Ends the link's memberships, and asks for them again. */
  forget(): void {
    for (let each = memberships.after(null); each; each = memberships.after(each)) {
      each.expire();
      this.beginRelearning();
    }
  }

  private beginRelearning(): void {
    this.relearningLeft = u8(link.robustness);
    this.relearningTimer = now;
    this.wake();
  }

  private useOwnTimers(): void {
    this.robustness = link.robustness;
    this.interval = link.queryInterval;
  }

  private takeOver(): void {
    this.otherQuerierTimer = STOPPED;
    this.queryTimer = now;
    this.useOwnTimers();
    this.address.set(link.address);
    link.emit(EventKind.QuerierElected, null, this.address, 1);
  }

  poll(): void {
    if (isDue(this.otherQuerierTimer)) {
      this.otherQuerierTimer = STOPPED;
      if (this.active) this.takeOver();
    }
    const relearns = isDue(this.relearningTimer) && this.relearn();
    if (relearns || isDue(this.queryTimer)) Query.begin(null, link.queryResponseInterval, false);
    if (isDue(this.queryTimer)) {
      let interval = this.interval;
      if (this.startupLeft > 1) {
        this.startupLeft--;
        interval = link.startupQueryInterval || interval / 4;
      }
      this.queryTimer = after(interval);
    }
    this.warningTimer = unlessDue(this.warningTimer);
    this.deafTimer = unlessDue(this.deafTimer);
    const next = earlier(earlier(this.queryTimer, this.otherQuerierTimer), this.deafTimer);
    this.wakeAt(earlier(next, earlier(this.warningTimer, this.relearningTimer)));
  }

  /**
   * After a restart each member is asked `robustness` times, elected or not, and all over again
   * after a flood, which may have drowned its answers. True to ask now.
   */
  private relearn(): bool {
    const asks = this.active && this.relearningLeft-- > 0;
    const next = asks ? after(link.queryResponseInterval + LATE_ANSWER) : unlessDue(this.deafTimer);
    if (!asks) this.relearningLeft = u8(link.robustness);
    if (next == STOPPED) host.sweep(link.id);
    this.relearningTimer = next;
    return asks;
  }

  noteLoss(): void {
    this.deafTimer = after(this.membershipInterval);
    this.wakeBy(this.deafTimer);
  }

  /** Another router's query. */
  onQuery(query: Query): void {
    // A switch that queries from 0.0.0.0 takes no part in the election (RFC 4541 section 2.1.1).
    if (query.checkSender()) return;
    if (this.active && query.isGeneral && query.version != link.newestVersion) {
      this.warn(EventKind.VersionMismatch, query.source, versionNumber(query.version));
    }
    if (!this.active || query.source.isLowerThan(link.address)) this.yieldTo(query);

    // Members answer only what is sent to their group. An older querier heeds no other (RFC 2236 section 3).
    if (query.suppressesRouters || !query.destination.equals(query.group)) return;
    if (this.isElected && link.newestVersion != Version.V3) return;
    // RFC 3376 section 6.6.1. A non-querier goes by the querier's pace (RFC 2236 section 3).
    const membership = memberships.find(query.group);
    const time = this.isElected
      ? this.lastMemberTime
      : this.lastMemberCount * max(query.maxResponse, LATE_ANSWER);
    if (membership) membership.lowerTimers(query.firstSource, query.sourceCount, after(time));
  }

  /** RFC 3376 sections 6.6.2 and 8.5 */
  private yieldTo(query: Query): void {
    const from = query.source;
    // Any lower address keeps us quiet. The event follows the latest, as that may have taken over.
    if (this.otherQuerierTimer == STOPPED || !from.equals(this.address)) {
      this.address.set(from);
      link.emit(EventKind.QuerierElected, null, from, 0);
    }
    this.robustness = query.robustness;
    this.interval = min(query.interval, link.maxLearnedTime / this.robustness);
    this.awaitOtherQuerier();
  }

  private awaitOtherQuerier(): void {
    this.queryTimer = STOPPED;
    this.startupLeft = 0;
    this.otherQuerierTimer = after(
      this.robustness * this.interval + link.queryResponseInterval / 2,
    );
    this.wake();
  }

  warn(kind: EventKind, from: Address, value: u32): void {
    if (this.warningTimer == STOPPED) {
      this.warningTimer = after(WARNING_INTERVAL);
      this.warned = 0;
    }
    if (this.warned & (1 << kind)) return;
    this.warned |= 1 << kind;
    link.emit(kind, null, from, value);
    this.wake();
  }
}
