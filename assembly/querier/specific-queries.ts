// Group-specific and group-and-source-specific queries (RFC 3376 sections 6.6.1 and 6.6.3).

import { Address } from "../core/address";
import { STOPPED, Time, after, earlier, isDue, now, remaining } from "../core/clock";
import { Version, link } from "../core/link";
import { Query } from "../wire/query";
import { Departure } from "./audience";
import { later } from "./later-settings";
import { Membership, isLowered, memberships } from "./membership";
import { LATE_ANSWER, queriers } from "./querier";
import { SourceRecord } from "./source-record";
import { update } from "./update";

/**
 * The action "Send Q(G)" (section 6.6.3.1). While a member is known the timer is not lowered, but
 * the queries are sent: snooping switches learn from them which ports still have members.
 */
export function queryGroup(membership: Membership): void {
  const isWanted = membership.hasExcludeMembers;
  membership.departure = u8(isWanted ? Departure.Some : Departure.Last);
  if (!queriers.current.isElected) return;
  const isTracked = membership.isTracked;
  if (isTracked && isWanted) {
    if (!later().suppressLeaveQueries) membership.queriesLeft = beginQueries(membership, false);
  } else if (!isTracked || !membership.isChecking) {
    membership.queriesLeft = beginQueries(membership, isTracked);
    membership.groupTimer = earlier(membership.groupTimer, afterQueries(isTracked));
  }
}

/**
 * The action "Send Q(G,X)" for one source (section 6.6.3.2). A stopped timer counts as lowered, so
 * a source in the set Y is never queried.
 */
export function querySource(membership: Membership, source: SourceRecord): void {
  const hasMembers = source.audience.size > 0;
  const isTracked = membership.isTracked;
  const isWanted = hasMembers || (isTracked && membership.open.size > 0);
  source.departure = u8(isWanted ? Departure.Some : Departure.Last);
  if (isLowered(source.timer)) return;
  // The source must not be blocked before those who want all sources have had to report again.
  if (isWanted && !hasMembers) source.timer = membership.groupTimer;
  if (!queriers.current.isElected) return;
  if (!isTracked || !isWanted) {
    const wasLast = isTracked && membership.selective.size == 0;
    source.queriesLeft = beginQueries(membership, wasLast);
    source.timer = afterQueries(wasLast);
  } else if (!later().suppressLeaveQueries) {
    source.queriesLeft = beginQueries(membership, false);
  } else if (!hasMembers) {
    // In EXCLUDE mode a source without a record is forwarded.
    source.deleted = true;
  }
}

/**
 * Returns how many queries to send. After the last known member has left, one is enough. Explicit
 * tracking section 5 would have none with fast leave.
 */
function beginQueries(membership: Membership, wasLast: bool): u8 {
  membership.queryTimer = now;
  if (!wasLast) return u8(queriers.current.lastMemberCount);
  return u8(!(link.fastLeave && later().suppressLeaveQueries));
}

/** When the channel ends if nobody answers. */
function afterQueries(wasLast: bool): Time {
  if (!wasLast) return after(queriers.current.lastMemberTime);
  return link.fastLeave ? now : after(link.lastMemberInterval);
}

/** Section 6.6.1: another router's specific query lowers the timers of what it asks about. */
export function onSpecificQuery(query: Query): void {
  // Members answer only a query that is sent to their group.
  if (query.suppressesRouters || !query.destination.equals(query.group)) return;
  // RFC 2236 section 3: an older querier ignores other routers, and a non-querier keeps their pace.
  const querier = queriers.current;
  if (querier.isElected && link.newestVersion != Version.V3) return;
  const membership = memberships.find(query.group);
  const time = querier.isElected
    ? querier.lastMemberTime
    : querier.lastMemberCount * max(query.maxResponse, LATE_ANSWER);
  if (membership) lowerTimers(membership, query.firstSource, query.sourceCount, after(time));
}

/**
 * Lowers the timers of `count` sources or, with none, the group timer.
 *
 *     Q(G,A)   Source Timer for sources in A are lowered to LMQT
 *     Q(G)     Group Timer is lowered to LMQT
 */
export function lowerTimers(
  membership: Membership,
  address: Address,
  count: u32,
  limit: Time,
): void {
  if (count == 0 && mayLower(membership, membership.groupTimer, membership.departure))
    membership.groupTimer = earlier(membership.groupTimer, limit);
  for (; count > 0; count--, address = address.following) {
    const source = membership.sources.find(address);
    if (source && mayLower(membership, source.timer, source.departure))
      source.timer = earlier(source.timer, limit);
  }
  update(membership);
}

/** A router that heard the leave behind a query, and knows of other members, needs no answer either. */
function mayLower(membership: Membership, timer: Time, departure: Departure): bool {
  return (
    timer != STOPPED && !(departure == Departure.Some && link.isRouter && membership.isTracked)
  );
}

export function pollMembership(membership: Membership): void {
  membership.wakeAt(STOPPED);
  // Once begun, the queries go on even if the election is lost (RFC 2236 section 3).
  if (isDue(membership.queryTimer) && !membership.owesUpdate) sendQueries(membership);
  update(membership);
}

/** Whether a channel is still worth a query. A fast leave's timer is due from the start. */
function isRunning(timer: Time): bool {
  return link.fastLeave ? timer != STOPPED : remaining(timer) > 0;
}

/** The S flag. Switches and routers ignore a query that has it, so only a member's answer sets it. */
function isAnswered(timer: Time, departure: Departure): bool {
  return departure == Departure.None && !isLowered(timer);
}

function sendQueries(membership: Membership): void {
  const asksGroup = membership.queriesLeft > 0 && isRunning(membership.groupTimer);
  membership.queriesLeft = asksGroup ? membership.queriesLeft - 1 : 0;
  const isNewest = link.newestVersion == Version.V3;
  if (isNewest) {
    if (asksGroup) beginQuery(membership, isAnswered(membership.groupTimer, membership.departure));
    sendSourceQuery(membership, true);
    sendSourceQuery(membership, false);
  }

  let asksSources = false;
  let hasMore = membership.queriesLeft > 0;
  for (let source = membership.sources.first; source; source = membership.sources.after(source)) {
    if (source.queriesLeft == 0) continue;
    asksSources = true;
    source.queriesLeft--;
    if (source.queriesLeft > 0) hasMore = true;
  }

  // An older query cannot name sources. It has no S flag either, so an answer ends the sequence.
  if (!isNewest && (asksSources || (asksGroup && isLowered(membership.groupTimer))))
    beginQuery(membership, false);
  membership.queryTimer = hasMore ? after(link.lastMemberInterval) : STOPPED;
}

function beginQuery(membership: Membership, suppress: bool): void {
  if (link.isReady) Query.begin(membership.address, link.lastMemberInterval, suppress);
}

/** Section 6.6.3.2: sources that have been answered for go in a query with the S flag, the rest in one without. */
function sendSourceQuery(membership: Membership, suppress: bool): void {
  let isOpen = false;
  for (let source = membership.sources.first; source; source = membership.sources.after(source)) {
    if (source.queriesLeft == 0 || !isRunning(source.timer)) continue;
    if (isAnswered(source.timer, source.departure) != suppress || !link.isReady) continue;
    while (!isOpen || !Query.addSource(source.address)) {
      beginQuery(membership, suppress);
      isOpen = true;
    }
  }
}
