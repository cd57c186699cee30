// Turns every version's reports into the records of the newest (RFC 3376 section 7.3.2).

import { Drop } from "../abi";
import { Address } from "../core/address";
import { Version, link } from "../core/link";
import { OlderReport } from "../wire/older-report";
import { isOurOwn } from "../wire/outbox";
import { RecordType, Report, isExcludeMode } from "../wire/report";
import { Message } from "../wire/message";
import { membershipFor } from "./admission";
import { memberships } from "./membership";
import { probeGroup } from "./probe";
import { queriers } from "./querier";
import { applyRecord } from "./transitions";

export function onReport(report: Report): void {
  let record = report.firstRecord;
  for (let left = report.recordCount; left > 0; left--, record = record.following) {
    if (!record.isKnown) {
      link.count(Drop.UnknownRecord);
    } else if (isExcludeMode(record.type) && link.ssmRange.contains(record.group)) {
      // RFC 4604 section 3.1
      link.count(Drop.SsmAnySource);
    } else if (concernsRouter(report, record.group)) {
      onRecord(record.type, record.group, record.firstSource, record.sourceCount, report.source);
    }
  }
}

export function onOlderReport(report: OlderReport): Drop {
  const group = report.group;
  // RFC 4604 sections 3.5 and 3.7
  if (link.ssmRange.contains(group)) return Drop.SsmAnySource;
  if (!link.olderHosts) return Drop.OlderHost;
  if (!concernsRouter(report, group)) return Drop.None;

  if (report.isLeave) onLeave(group);
  else onOlderJoin(group, report.version);
  return Drop.None;
}

// v1 Report    IS_EX( {} )
// v2 Report    IS_EX( {} )
function onOlderJoin(group: Address, version: Version): void {
  const membership = membershipFor(group, true);
  if (!membership) return;
  membership.noteOlderHost(version);
  applyRecord(membership, RecordType.IsExclude, group, 0, null);
}

// Leave        TO_IN( {} )
function onLeave(group: Address): void {
  const membership = memberships.find(group);
  // RFC 2236 section 7: a leave has no effect in the Checking Membership state.
  if (membership && !membership.isChecking) onRecord(RecordType.ToInclude, group, group, 0, null);
}

/**
 * The link-scope groups that this node itself reports are never forwarded, and would only fill the
 * table. Nor is a probe's group, which asks for the querier.
 */
function concernsRouter(report: Message, group: Address): bool {
  if (!group.equals(probeGroup()))
    return group.isReportable && !(isOurOwn(report) && group.isLinkScope);
  if (!isOurOwn(report)) queriers.current.answerNewcomer();
  return false;
}

function onRecord(
  type: RecordType,
  group: Address,
  sources: Address,
  count: u32,
  host: Address | null,
): void {
  const creates = isExcludeMode(type) || (count > 0 && type != RecordType.Block);
  const membership = membershipFor(group, creates && !isIgnored(type, link.newestVersion));
  if (!membership || isIgnored(type, membership.version)) return;
  // While older hosts are present, the source list of TO_EX is ignored.
  if (type == RecordType.ToExclude && membership.version != Version.V3) count = 0;
  // Where we query in an older version, hosts suppress one another's reports and cannot be tracked.
  applyRecord(membership, type, sources, count, link.newestVersion == Version.V3 ? host : null);
}

/** BLOCK is ignored while older hosts are present, and TO_IN too while IGMPv1 hosts are. */
function isIgnored(type: RecordType, version: Version): bool {
  if (type == RecordType.Block) return version != Version.V3;
  return type == RecordType.ToInclude && version == Version.V1;
}
