import { EventKind, LinkFlag, Role } from "../abi";
import { Address, WellKnown } from "../core/address";
import { SECOND, STOPPED, Time, after, earlier, isDue, now, unlessDue } from "../core/clock";
import { link, versionNumber } from "../core/link";
import { Kind, PerLink, Task } from "../core/task";
import * as host from "../host";
import { OwnGroup } from "../listener/own-groups";
import { leaveType } from "../wire/older-report";
import { claim } from "../wire/outbox";
import { Query } from "../wire/query";
import { reportType } from "../wire/report";
import { later } from "./later-settings";
import { probeGroup, sendProbe } from "./probe";
import { configureShares } from "./shares";

/** Each kind of warning is given at most once in this time (RFC 3376 section 7.3.1). */
const WARNING_INTERVAL: u32 = 60 * SECOND;
/** Hosts whose timers tick may answer this much after the time that they were given. */
export const LATE_ANSWER: u32 = 100;

/** A link's new forwarder gives its members this long to answer, as they get nothing meanwhile. */
const FIRST_RESPONSE_TIME: u32 = SECOND;
/** A querier answers a newcomer after this, so a flood of queries draws few. */
const ANSWER_DELAY: u32 = 250;

export const queriers = PerLink.of<Querier>(Kind.Querier);
const allRouters = OwnGroup.of(WellKnown.AllRouters);
const reportRouters = OwnGroup.of(WellKnown.ReportRouters);

/**
 * Election and general queries on one link. Its address is the elected querier's.
 *
 * In the Querier state of RFC 2236 section 7 `queryTimer` runs, and in the Non-Querier state
 * `otherQuerierTimer` does.
 */
@unmanaged
export class Querier extends Task {
  /** The elected querier's Robustness Variable and Query Interval (RFC 3376 sections 4.1.6 and 4.1.7). */
  robustness: u32;
  interval: u32;
  /** Runs while a member may have gone unheard because the host's rate limit dropped its report. */
  deafTimer: Time;
  private queryTimer: Time;
  private otherQuerierTimer: Time;
  private answerTimer: Time;
  private warningTimer: Time;
  private relearningTimer: Time;
  /** The warnings given since `warningTimer` started, with one bit for each EventKind. */
  private warned: u32;
  private startupLeft: u8;
  private relearningLeft: u8;
  private role: u8;
  private active: bool;
  /** It has just entered the election of a link that it would forward to. */
  private isNewcomer: bool;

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

  /** Joins the routers' groups and claims their messages. Returns whether the link's role has changed. */
  takeRole(): bool {
    configureShares();
    allRouters.listen(link.isRouter && link.isUp);
    reportRouters.listen(link.isRouter && link.isUp);
    if (link.keepsMemberships) {
      claim(reportType());
      claim(leaveType());
    }
    const hasChanged = link.role != i32(this.role);
    this.role = u8(link.role);
    return hasChanged;
  }

  /** Enters or leaves the election. It follows `takeRole`. */
  configure(): void {
    if (link.isRelearning) this.beginRelearning();

    const active = link.isRouter && link.isReady;
    const isFresh =
      !this.active ||
      (this.isElected
        ? !link.address.equals(this.address)
        : link.address.isLowerThan(this.address));
    this.active = active;
    if (active && link.flags & LinkFlag.Yielded) {
      // An earlier module lost the election. If we took over, two routers would forward until the next query.
      this.useOwnTimers();
      this.awaitOtherQuerier();
    } else if (active && isFresh) {
      this.startupLeft = u8(link.startupQueryCount || link.robustness);
      this.isNewcomer = electsForwarder() && !link.isRelearning;
      this.takeOver();
    } else if (!active && link.role != Role.Observer) {
      this.queryTimer = STOPPED;
      this.otherQuerierTimer = STOPPED;
    }
    if (this.otherQuerierTimer == STOPPED) this.useOwnTimers();
    this.wake();
  }

  beginRelearning(): void {
    this.relearningLeft = u8(link.robustness);
    this.relearningTimer = now;
    this.wake();
  }

  private useOwnTimers(): void {
    this.robustness = link.robustness;
    this.interval = link.queryInterval;
  }

  /** Enters the Querier state: sends a general query, and sets the general query timer. */
  private takeOver(): void {
    this.otherQuerierTimer = STOPPED;
    this.queryTimer = now;
    this.useOwnTimers();
    this.address.set(link.address);
    link.emit(EventKind.QuerierElected, null, this.address, 1);
  }

  poll(): void {
    if (isDue(this.otherQuerierTimer)) this.onOtherQuerierExpired();
    const relearns = isDue(this.relearningTimer) && this.relearn();
    if (relearns || isDue(this.queryTimer)) this.sendGeneralQuery();
    if (isDue(this.queryTimer)) this.setQueryTimer();
    if (isDue(this.answerTimer) && this.isElected)
      Query.begin(probeGroup(), link.lastMemberInterval, false);
    this.answerTimer = unlessDue(this.answerTimer);
    this.warningTimer = unlessDue(this.warningTimer);
    this.deafTimer = unlessDue(this.deafTimer);
    const election = earlier(earlier(this.queryTimer, this.otherQuerierTimer), this.answerTimer);
    const next = earlier(election, this.deafTimer);
    this.wakeAt(earlier(next, earlier(this.warningTimer, this.relearningTimer)));
  }

  private sendGeneralQuery(): void {
    const usual = link.queryResponseInterval;
    Query.begin(null, this.isNewcomer ? min(usual, FIRST_RESPONSE_TIME) : usual, false);
    if (this.isNewcomer) sendProbe();
    this.isNewcomer = false;
  }

  /** Tells a router that has just started who the querier is, by a query that no host answers. */
  answerNewcomer(): void {
    if (!this.isElected || later().plainElection) return;
    this.answerTimer = earlier(this.answerTimer, after(ANSWER_DELAY));
    this.wakeBy(this.answerTimer);
  }

  /** Non-Querier to Querier, on "other querier present timer expired". */
  private onOtherQuerierExpired(): void {
    this.otherQuerierTimer = STOPPED;
    if (this.active) this.takeOver();
  }

  /** The first queries follow one another at the Startup Query Interval (RFC 3376 section 8.6). */
  private setQueryTimer(): void {
    let interval = this.interval;
    if (this.startupLeft > 1) {
      this.startupLeft--;
      interval = link.startupQueryInterval || interval / 4;
    }
    this.queryTimer = after(interval);
  }

  /**
   * After a restart a router sends `robustness` general queries, whether it is elected or not. If
   * reports were dropped meanwhile, it waits and begins again. Returns whether to query now.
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

  /** Another router's query, from a valid address. */
  onQuery(query: Query): void {
    if (this.active && query.isGeneral && query.version != link.newestVersion) {
      this.warn(EventKind.VersionMismatch, query.source, versionNumber(query.version));
    }
    if (!this.active || query.source.isLowerThan(link.address)) this.yieldTo(query);
    else if (query.isGeneral && electsForwarder()) this.answerNewcomer();
  }

  /** To Non-Querier, on "query received from a router with a lower IP address" (RFC 3376 section 6.6.2). */
  private yieldTo(query: Query): void {
    const from = query.source;
    // Any lower address keeps us quiet. The event names the latest sender, which may have taken over.
    if (this.otherQuerierTimer == STOPPED || !from.equals(this.address)) {
      this.address.set(from);
      link.emit(EventKind.QuerierElected, null, from, 0);
    }
    this.robustness = query.robustness;
    this.interval = min(query.interval, link.maxLearnedTime / this.robustness);
    this.awaitOtherQuerier();
  }

  /** Sets the Other Querier Present timer (RFC 3376 section 8.5). */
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

/** RFC 4605 section 3. Two routers that both think that they have won then double the traffic. */
function electsForwarder(): bool {
  return !ROUTING && link.role == Role.Downstream && !later().plainElection;
}
