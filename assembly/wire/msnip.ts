import { Drop, PacketFlag } from "../abi";
import { Address, WellKnown, addressSize, ipv6 } from "../core/address";
import { SECOND } from "../core/clock";
import { link } from "../core/link";
import { Message } from "./message";
import { outbox } from "./outbox";

export function solicitationType(): u32 {
  return ipv6 ? link.msnipIcmpSolicitation : link.msnipIgmpSolicitation;
}

export function receiverReportType(): u32 {
  return ipv6 ? link.msnipIcmpReport : link.msnipIgmpReport;
}

const RECORD_COUNT: u32 = 1;
const SOLICITATION_FLAGS: u32 = 1;
/** Ours, in a byte that the draft reserves: the IPv6 sender finds MSNIP's option in MRD. */
const READS_MRD: u32 = 1;
const HOLDTIME: u32 = 4;
const SOLICITATION_LENGTH: u32 = 6;
const RECORDS: u32 = 8;
const RECORD_GROUP: u32 = 4;

export const enum Verdict {
  Transmit = 1,
  Hold = 2,
}

/** Both messages carry a holdtime in the same place, and need Router Alert (section 8). */
@unmanaged
class MsnipMessage extends Message {
  /** In milliseconds. */
  get holdtime(): u32 {
    return min(this.word(HOLDTIME) * SECOND, link.maxLearnedTime);
  }
}

function setHoldtime(milliseconds: u32): void {
  outbox.setWord(HOLDTIME, (milliseconds + SECOND - 1) / SECOND);
}

/**     Host Interest Solicitation: | type | flags | checksum | holdtime | */
@unmanaged
export class Solicitation extends MsnipMessage {
  check(): Drop {
    if (this.length < SOLICITATION_LENGTH) return Drop.Truncated;
    if (!this.destination.is(WellKnown.ReportRouters)) return Drop.BadDestination;
    // Routers take S from the IP source. It need not be link-local, and may lie behind a proxy.
    const isReachable = this.flags & (PacketFlag.OnLink | PacketFlag.Routed);
    return this.checkHop(true) || (isReachable ? Drop.None : this.checkSender());
  }

  get needsRouterAdvertisement(): bool {
    return ipv6 && !(this.byte(SOLICITATION_FLAGS) & READS_MRD);
  }

  static send(source: Address, holdtime: u32): void {
    outbox.begin(solicitationType(), WellKnown.ReportRouters, SOLICITATION_LENGTH);
    outbox.source.set(source);
    if (ipv6) outbox.setByte(SOLICITATION_FLAGS, READS_MRD);
    setHoldtime(holdtime);
    outbox.padIfWanted();
  }
}

function recordOffset(index: u32): u32 {
  return RECORDS + index * (RECORD_GROUP + addressSize);
}

/**
 * Receiver Membership Report. S is its IP destination.
 *
 *     | type | count | checksum | holdtime | reserved | records: verdict, 3 reserved, group |
 */
@unmanaged
export class ReceiverReport extends MsnipMessage {
  check(): Drop {
    if (this.length < recordOffset(this.recordCount)) return Drop.Truncated;
    if (this.destination.isMulticast) return Drop.BadDestination;
    return this.checkHop(true) || this.checkSender();
  }

  get recordCount(): u32 {
    return this.byte(RECORD_COUNT);
  }

  verdict(index: u32): Verdict {
    return this.byte(recordOffset(index));
  }

  group(index: u32): Address {
    return this.addressAt(recordOffset(index) + RECORD_GROUP);
  }

  static begin(source: Address, holdtime: u32): void {
    outbox.begin(receiverReportType(), WellKnown.AllNodes, RECORDS);
    outbox.destination.set(source);
    setHoldtime(holdtime);
  }

  /** False if the report is full. */
  static add(verdict: Verdict, group: Address): bool {
    const count = outbox.byte(RECORD_COUNT);
    if (count == 0xff || !outbox.hasRoom(RECORD_GROUP + addressSize)) return false;
    outbox.setByte(RECORD_COUNT, count + 1);
    outbox.setByte(outbox.append(RECORD_GROUP), verdict);
    outbox.appendAddress(group);
    return true;
  }
}
