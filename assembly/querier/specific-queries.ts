// Group-specific and group-and-source-specific queries (RFC 3376 sections 6.6.1 and 6.6.3).

import { Address } from "../core/address";
import { STOPPED, Time, after, earlier, isDue, now, remaining } from "../core/clock";
import { Version, link } from "../core/link";
import { Query } from "../wire/query";
import { Membership, isLowered, memberships } from "./membership";
import { LATE_ANSWER, queriers } from "./querier";
import { SourceRecord } from "./source-record";
import { update } from "./update";

/** The action "Send Q(G)" (section 6.6.3.1). No query is needed while a member is known. */
export function queryGroup(membership: Membership): void {
  membership.left = !membership.hasExcludeMembers;
  if (!queriers.current.isElected) return;
  if (membership.isTracked && (membership.hasExcludeMembers || membership.isChecking)) return;
  membership.queriesLeft = beginQueries(membership, membership.isTracked);
  membership.groupTimer = earlier(membership.groupTimer, afterQueries(membership.queriesLeft));
}

/**
 * The action "Send Q(G,X)" for one source (section 6.6.3.2). A stopped timer counts as lowered, so
 * a source in the set Y is never queried.
 */
export function querySource(membership: Membership, source: SourceRecord): void {
  source.left = source.audience.size == 0;
  if (!queriers.current.isElected || isLowered(source.timer)) return;
  const isTracked = membership.isTracked;
  if (isTracked && source.audience.size > 0) return;
  if (isTracked && membership.open.size > 0) {
    // A member wants all sources, and in EXCLUDE mode a source without a record is forwarded.
    source.deleted = true;
  } else {
    source.queriesLeft = beginQueries(membership, isTracked && membership.selective.size == 0);
    source.timer = afterQueries(source.queriesLeft);
  }
}

/**
 * Returns how many queries to send. After the last known member has left, one is enough, and none
 * with fast leave (explicit tracking section 5).
 */
function beginQueries(membership: Membership, wasLast: bool): u8 {
  membership.queryTimer = now;
  return u8(wasLast ? u32(!link.fastLeave) : queriers.current.lastMemberCount);
}

function afterQueries(count: u32): Time {
  return after(count * link.lastMemberInterval);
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
  if (count == 0 && membership.groupTimer != STOPPED)
    membership.groupTimer = earlier(membership.groupTimer, limit);
  for (; count > 0; count--, address = address.following) {
    const source = membership.sources.find(address);
    if (source && source.timer != STOPPED) source.timer = earlier(source.timer, limit);
  }
  update(membership);
}

export function pollMembership(membership: Membership): void {
  membership.wakeAt(STOPPED);
  // Once begun, the queries go on even if the election is lost (RFC 2236 section 3).
  if (isDue(membership.queryTimer) && !membership.owesUpdate) sendQueries(membership);
  update(membership);
}

function sendQueries(membership: Membership): void {
  const asksGroup = membership.queriesLeft > 0 && remaining(membership.groupTimer) > 0;
  membership.queriesLeft = asksGroup ? membership.queriesLeft - 1 : 0;
  const isNewest = link.newestVersion == Version.V3;
  if (isNewest) {
    if (asksGroup) beginQuery(membership, !isLowered(membership.groupTimer));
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

/** Section 6.6.3.2: sources with timers above LMQT go in a query with the S flag, the rest in one without. */
function sendSourceQuery(membership: Membership, suppress: bool): void {
  let isOpen = false;
  for (let source = membership.sources.first; source; source = membership.sources.after(source)) {
    if (source.queriesLeft == 0 || remaining(source.timer) == 0) continue;
    if (isLowered(source.timer) == suppress || !link.isReady) continue;
    while (!isOpen || !Query.addSource(source.address)) {
      beginQuery(membership, suppress);
      isOpen = true;
    }
  }
}
