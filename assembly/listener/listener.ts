import { EventKind } from "../abi";
import { ipv6 } from "../core/address";
import {
  SECOND,
  STOPPED,
  Time,
  after,
  earlier,
  isBefore,
  isDue,
  remaining,
  unlessDue,
} from "../core/clock";
import { Version, link, versionNumber } from "../core/link";
import { afterRandom } from "../core/random";
import { Kind, PerLink, Task } from "../core/task";
import { OlderReport, olderReportType } from "../wire/older-report";
import { claim } from "../wire/outbox";
import { Query, queryType } from "../wire/query";
import { Group, groups } from "./group";

/** RFC 2236 section 8.11 */
const VERSION_1_ROUTER_PRESENT_TIMEOUT: u32 = 400 * SECOND;

export const listeners = PerLink.of<Listener>(Kind.Listener);

/** The host side of IGMP or MLD on one link: its version, and its answers to queries. */
@unmanaged
export class Listener extends Task {
  /** Host Compatibility Mode (RFC 3376 section 7.2.1). */
  version: Version;
  private v1QuerierTimer: Time;
  private v2QuerierTimer: Time;
  private responseTimer: Time;
  private retransmissionTime: Time;
  robustness: u8;

  configure(announce: bool): void {
    claim(queryType());
    claim(olderReportType(Version.V1));
    claim(olderReportType(Version.V2));
    this.robustness = u8(link.robustness);
    this.updateVersion();
    this.sleep();
    if (!announce) return;
    for (let group = groups.after(null); group; group = groups.after(group)) group.announce();
  }

  poll(): void {
    this.updateVersion();
    if (isDue(this.responseTimer)) {
      this.responseTimer = STOPPED;
      for (let group = groups.after(null); group; group = groups.after(group)) group.reportState();
    }
    this.sleep();
  }

  private sleep(): void {
    this.wakeAt(earlier(this.responseTimer, earlier(this.v1QuerierTimer, this.v2QuerierTimer)));
  }

  private updateVersion(): void {
    this.v1QuerierTimer = unlessDue(this.v1QuerierTimer);
    this.v2QuerierTimer = unlessDue(this.v2QuerierTimer);
    let version = link.newestVersion;
    if (this.v2QuerierTimer != STOPPED) version = min(version, Version.V2);
    if (this.v1QuerierTimer != STOPPED) version = Version.V1;
    if (version == this.version) return;

    if (this.version && link.isUp)
      link.emit(EventKind.VersionChanged, null, null, versionNumber(version));
    this.version = version;
    this.responseTimer = STOPPED;
    for (let group = groups.after(null); group; group = groups.after(group)) group.cancel();
  }

  onQuery(query: Query): void {
    this.robustness = u8(query.robustness);
    const isGeneral = query.isGeneral;
    const version = query.version;
    // Any MLDv1 query counts (RFC 3810 section 8.2.1), but only a general one of IGMPv2.
    if (version != Version.V3 && (isGeneral || ipv6) && !isOutranked(query)) {
      const timer = after(olderQuerierTimeout());
      if (version == Version.V1) this.v1QuerierTimer = timer;
      else this.v2QuerierTimer = timer;
      this.updateVersion();
    }

    const maxResponse = query.maxResponse;
    const group: Group | null = isGeneral ? null : groups.find(query.group);
    if (this.version == Version.V3) {
      // RFC 3376 section 5.2
      const time = afterRandom(1, maxResponse);
      if (this.responseTimer == STOPPED || !isBefore(this.responseTimer, time)) {
        if (isGeneral) this.responseTimer = time;
        else if (group) group.answerAt(time, query.firstSource, query.sourceCount);
      }
    } else if (group) {
      answerOlder(group, maxResponse);
    } else if (isGeneral) {
      for (let each = groups.after(null); each; each = groups.after(each)) {
        answerOlder(each, maxResponse);
      }
    }
    this.sleep();
  }

  onOlderReport(report: OlderReport): void {
    // RFC 4604 section 2.2.1: no other host may silence a source-specific subscription.
    if (this.version == Version.V3 || link.ssmRange.contains(report.group)) return;
    const group = groups.find(report.group);
    if (group) group.suppress();
  }

  /** Changes made close together are repeated at one instant, and so share a report. */
  nextRetransmission(): Time {
    const interval = link.unsolicitedReportInterval;
    const left = remaining(this.retransmissionTime);
    if (left == 0 || left > interval) this.retransmissionTime = afterRandom(1, interval);
    return this.retransmissionTime;
  }
}

/** RFC 2236 section 3: a running timer is reset only if it would expire too late. */
function answerOlder(group: Group, maxResponse: u32): void {
  const pending = group.pendingResponse;
  if (pending != STOPPED && remaining(pending) <= maxResponse) return;
  group.answerAt(afterRandom(1, maxResponse), group.address, 0);
}

/** RFC 3376 section 8.12. An older query carries no interval, so ours stands in. */
function olderQuerierTimeout(): u32 {
  if (link.olderQuerierTimeout) return link.olderQuerierTimeout;
  if (link.newestVersion == Version.V2) return VERSION_1_ROUTER_PRESENT_TIMEOUT;
  return link.robustness * link.queryInterval + link.queryResponseInterval;
}

/** A querier that loses the election to us does not set the version, or our own querier would lose our sources. */
function isOutranked(query: Query): bool {
  if (OWN_GROUPS < 2) return false;
  return link.isRouter && (query.source.isUnspecified || link.address.isLowerThan(query.source));
}
