// A querier speaks once in two minutes, and until then a newcomer would forward beside it. But every
// querier answers a leave at once. So a newcomer joins and leaves a group that nobody uses.

import { Address, ipv6 } from "../core/address";
import { Version, link } from "../core/link";
import { OlderReport, leaveType, olderReportType } from "../wire/older-report";
import { outbox } from "../wire/outbox";
import { RecordType, Report } from "../wire/report";

// 233.252.0.254 and ff05::db8:0:fe, from the ranges for documentation (RFC 6676). A querier may have
// no room for a group of link scope.
const IPV4_GROUP = memory.data<u8>([233, 252, 0, 254], 4);
const IPV6_GROUP = memory.data<u8>([0xff, 5, 0, 0, 0, 0, 0, 0, 0, 0, 0x0d, 0xb8, 0, 0, 0, 0xfe], 4);

export function probeGroup(): Address {
  return changetype<Address>(ipv6 ? IPV6_GROUP : IPV4_GROUP);
}

/** IGMPv1 has no leave. */
export function sendProbe(): void {
  if (link.newestVersion == Version.V3) {
    Report.beginRecord(RecordType.ToExclude, probeGroup(), 0);
    outbox.flush();
    Report.beginRecord(RecordType.ToInclude, probeGroup(), 0);
  } else if (link.newestVersion == Version.V2) {
    OlderReport.send(olderReportType(Version.V2), probeGroup());
    OlderReport.send(leaveType(), probeGroup());
  }
  outbox.flush();
}
