import { Drop } from "../abi";
import { Address, WellKnown, ipv6 } from "../core/address";
import { Version, link } from "../core/link";
import { Message } from "./message";
import { outbox } from "./outbox";
import { groupOffset, olderLength } from "./query";

const IGMPV1_REPORT: u32 = 0x12;

export function olderReportType(version: Version): u32 {
  if (ipv6) return 131;
  return version == Version.V1 ? IGMPV1_REPORT : 0x16;
}

export function isOlderReport(type: u32): bool {
  return type == olderReportType(Version.V1) || type == olderReportType(Version.V2);
}

export function leaveType(): u32 {
  return olderReportType(Version.V2) + 1;
}

/** RFC 3376 sections 4.2.13 and 9.2, RFC 3810 section 7.4, RFC 3590 section 4. */
export function checkReporter(report: Message): Drop {
  return (
    report.checkHop(ipv6 || (link.requireRouterAlert && report.type != IGMPV1_REPORT)) ||
    (ipv6 || !report.source.isUnspecified ? report.checkSender() : Drop.None)
  );
}

/** A report or leave of IGMPv1, IGMPv2 or MLDv1: the layout of an older query. */
@unmanaged
export class OlderReport extends Message {
  check(): Drop {
    if (this.length < olderLength()) return Drop.Truncated;
    return this.group.isMulticast ? checkReporter(this) : Drop.BadGroup;
  }

  get group(): Address {
    return this.addressAt(groupOffset());
  }

  get version(): Version {
    return this.type == IGMPV1_REPORT ? Version.V1 : Version.V2;
  }

  get isLeave(): bool {
    return this.type == leaveType();
  }

  static send(type: u32, group: Address): void {
    outbox.begin(type, WellKnown.AllRouters, groupOffset());
    if (type != leaveType()) outbox.destination.set(group);
    outbox.appendAddress(group);
  }
}
