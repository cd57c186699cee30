// How a host chooses its version, and schedules its answers to queries.

import { EventKind } from "../abi";
import { ipv6 } from "../core/address";
import {
  SECOND,
  STOPPED,
  after,
  earlier,
  isBefore,
  isDue,
  remaining,
  unlessDue,
} from "../core/clock";
import { Version, link, versionNumber } from "../core/link";
import { afterRandom } from "../core/random";
import { OlderReport, olderReportType } from "../wire/older-report";
import { claim } from "../wire/outbox";
import { Query, queryType } from "../wire/query";
import { Group, groups } from "./group";
import { Listener } from "./listener";

/** RFC 2236 section 8.11 */
const VERSION_1_ROUTER_PRESENT_TIMEOUT: u32 = 400 * SECOND;

export function configureListener(listener: Listener, announce: bool): void {
  claim(queryType());
  claim(olderReportType(Version.V1));
  claim(olderReportType(Version.V2));
  listener.robustness = u8(link.robustness);
  updateVersion(listener);
  sleep(listener);
  if (!announce) return;
  for (let group = groups.after(null); group; group = groups.after(group)) group.announce();
}

export function pollListener(listener: Listener): void {
  updateVersion(listener);
  if (isDue(listener.responseTimer)) {
    listener.responseTimer = STOPPED;
    for (let group = groups.after(null); group; group = groups.after(group)) group.reportState();
  }
  sleep(listener);
}

function sleep(listener: Listener): void {
  const olderQuerier = earlier(listener.v1QuerierTimer, listener.v2QuerierTimer);
  listener.wakeAt(earlier(listener.responseTimer, olderQuerier));
}

/**
 * Host Compatibility Mode (RFC 3376 section 7.2.1). A change of mode cancels all pending reports.
 *
 *     IGMPv3 (default)   IGMPv2 Querier Present not running and IGMPv1 Querier Present not running
 *     IGMPv2             IGMPv2 Querier Present running and IGMPv1 Querier Present not running
 *     IGMPv1             IGMPv1 Querier Present running
 */
function updateVersion(listener: Listener): void {
  listener.v1QuerierTimer = unlessDue(listener.v1QuerierTimer);
  listener.v2QuerierTimer = unlessDue(listener.v2QuerierTimer);
  let version = link.newestVersion;
  if (listener.v2QuerierTimer != STOPPED) version = min(version, Version.V2);
  if (listener.v1QuerierTimer != STOPPED) version = Version.V1;
  if (version == listener.version) return;

  if (listener.version && link.isUp)
    link.emit(EventKind.VersionChanged, null, null, versionNumber(version));
  listener.version = version;
  listener.responseTimer = STOPPED;
  for (let group = groups.after(null); group; group = groups.after(group)) group.cancel();
}

export function onQuery(listener: Listener, query: Query): void {
  listener.robustness = u8(query.robustness);
  const isGeneral = query.isGeneral;
  const version = query.version;
  // Any MLDv1 query counts (RFC 3810 section 8.2.1), but only a general one of IGMPv2.
  if (version != Version.V3 && (isGeneral || ipv6) && !isOutranked(query)) {
    const timer = after(olderQuerierTimeout());
    if (version == Version.V1) listener.v1QuerierTimer = timer;
    else listener.v2QuerierTimer = timer;
    updateVersion(listener);
  }

  const maxResponse = query.maxResponse;
  const group: Group | null = isGeneral ? null : groups.find(query.group);
  if (listener.version == Version.V3) {
    scheduleAnswer(listener, query, group);
  } else if (group) {
    scheduleOlderAnswer(group, maxResponse);
  } else if (isGeneral) {
    for (let each = groups.after(null); each; each = groups.after(each)) {
      scheduleOlderAnswer(each, maxResponse);
    }
  }
  sleep(listener);
}

/** The five rules of RFC 3376 section 5.2. `group` is the queried one, if we are a member. */
function scheduleAnswer(listener: Listener, query: Query, group: Group | null): void {
  const time = afterRandom(1, query.maxResponse);
  // Rule 1: an answer to a general query that is due sooner answers this query too.
  if (listener.responseTimer != STOPPED && isBefore(listener.responseTimer, time)) return;
  // Rule 2: the answer to a general query replaces a pending one.
  if (query.isGeneral) listener.responseTimer = time;
  // Rules 3 to 5 concern one group.
  else if (group) group.answerAt(time, query.firstSource, query.sourceCount);
}

/**
 * The event "query received" of RFC 2236 section 6. An Idle Member starts its timer, and a Delaying
 * Member resets it only if it would expire too late.
 */
function scheduleOlderAnswer(group: Group, maxResponse: u32): void {
  const pending = group.pendingResponse;
  if (pending != STOPPED && remaining(pending) <= maxResponse) return;
  group.answerAt(afterRandom(1, maxResponse), group.address, 0);
}

export function onOlderReport(listener: Listener, report: OlderReport): void {
  // RFC 4604 section 2.2.1: no other host may silence a source-specific subscription.
  if (listener.version == Version.V3 || link.ssmRange.contains(report.group)) return;
  const group = groups.find(report.group);
  if (group) group.suppress();
}

/** RFC 3376 section 8.12. An older query carries no interval, so ours stands in. */
function olderQuerierTimeout(): u32 {
  if (link.olderQuerierTimeout) return link.olderQuerierTimeout;
  if (link.newestVersion == Version.V2) return VERSION_1_ROUTER_PRESENT_TIMEOUT;
  return link.robustness * link.queryInterval + link.queryResponseInterval;
}

/**
 * Whether the query's sender loses the election to this node. It must not set our version, because
 * our own querier would then no longer hear which sources we want.
 */
function isOutranked(query: Query): bool {
  // Only a profile with a querier has that many groups of its own.
  if (OWN_GROUPS < 2) return false;
  return link.isRouter && (query.source.isUnspecified || link.address.isLowerThan(query.source));
}
