// Turns every version's reports into the records of the newest (RFC 3376 section 7.3.2).

import { Drop } from "../abi";
import { Address } from "../core/address";
import { Version, link } from "../core/link";
import { OlderReport } from "../wire/older-report";
import { isOurOwn } from "../wire/outbox";
import { RecordType, Report, isExcludeMode } from "../wire/report";
import { Message } from "../wire/message";
import { addMembership, memberships } from "./membership";

export function onReport(report: Report): void {
  let record = report.firstRecord;
  for (let left = report.recordCount; left > 0; left--, record = record.following) {
    if (!record.isKnown) {
      link.count(Drop.UnknownRecord);
    } else if (isExcludeMode(record.type) && link.ssmRange.contains(record.group)) {
      // RFC 4604 section 3.1
      link.count(Drop.SsmAnySource);
    } else if (concernsRouter(report, record.group)) {
      applyRecord(record.type, record.group, record.firstSource, record.sourceCount);
    }
  }
}

export function onOlderReport(report: OlderReport): Drop {
  const group = report.group;
  // RFC 4604 sections 3.5 and 3.7
  if (link.ssmRange.contains(group)) return Drop.SsmAnySource;
  if (!link.olderHosts) return Drop.OlderHost;
  if (!concernsRouter(report, group)) return Drop.None;

  let membership = memberships.find(group);
  if (report.isLeave) {
    if (membership && !membership.isChecking) applyRecord(RecordType.ToInclude, group, group, 0);
  } else {
    if (!membership) membership = addMembership(group);
    if (!membership) return Drop.None;
    membership.noteOlderHost(report.version);
    membership.apply(RecordType.IsExclude, group, 0);
  }
  return Drop.None;
}

/** Our own link-scope groups are the protocols' plumbing, and would only fill the table. */
function concernsRouter(report: Message, group: Address): bool {
  return group.isReportable && !(isOurOwn(report) && group.isLinkScope);
}

function applyRecord(type: RecordType, group: Address, sources: Address, count: u32): void {
  let membership = memberships.find(group);
  const version = membership ? membership.version : link.newestVersion;
  if (version != Version.V3) {
    if (type == RecordType.Block) return;
    if (type == RecordType.ToInclude && version == Version.V1) return;
    if (type == RecordType.ToExclude) count = 0;
  }
  const createsState = isExcludeMode(type) || (count > 0 && type != RecordType.Block);
  if (!membership && createsState) membership = addMembership(group);
  if (membership) membership.apply(type, sources, count);
}
