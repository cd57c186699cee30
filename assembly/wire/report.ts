import { Drop } from "../abi";
import { Address, WellKnown, addressSize, ipv6 } from "../core/address";
import { inside } from "../core/memory";
import { Message } from "./message";
import { checkReporter } from "./older-report";
import { outbox } from "./outbox";

/** RFC 3376 section 4.2.12. The odd types list wanted sources, and the even ones unwanted. */
export const enum RecordType {
  IsInclude = 1,
  IsExclude,
  ToInclude,
  ToExclude,
  Allow,
  Block,
}

export function listsWanted(type: RecordType): bool {
  return (type & 1) != 0;
}

export function isExcludeMode(type: RecordType): bool {
  return type == RecordType.IsExclude || type == RecordType.ToExclude;
}

export function reportType(): u32 {
  return ipv6 ? 143 : 0x22;
}

const RECORD_COUNT: u32 = 6;
const RECORDS: u32 = 8;

/**     | type | auxiliary words | source count | group | sources | auxiliary data | */
@unmanaged
export class GroupRecord {
  type: u8;
  private auxiliaryWords: u8;
  private countHigh: u8;
  private countLow: u8;

  get isKnown(): bool {
    return this.type >= u8(RecordType.IsInclude) && this.type <= u8(RecordType.Block);
  }

  get sourceCount(): u32 {
    return (u32(this.countHigh) << 8) | this.countLow;
  }

  get group(): Address {
    return inside<Address, GroupRecord>(this, offsetof<GroupRecord>());
  }

  get firstSource(): Address {
    return this.group.following;
  }

  get size(): u32 {
    return recordSize(this.sourceCount) + u32(this.auxiliaryWords) * 4;
  }

  get following(): GroupRecord {
    return inside<GroupRecord, GroupRecord>(this, this.size);
  }

  /** With no sources and no auxiliary data. */
  start(type: RecordType): void {
    store<u32>(changetype<usize>(this), type);
  }

  check(): Drop {
    if (!this.isKnown) return Drop.None;
    if (!this.group.isMulticast) return Drop.BadGroup;
    let source = this.firstSource;
    for (let left = this.sourceCount; left > 0; left--, source = source.following) {
      if (source.isMulticast || source.isUnspecified) return Drop.BadSource;
    }
    return Drop.None;
  }
}

function recordSize(sourceCount: u32): u32 {
  return u32(offsetof<GroupRecord>()) + (1 + sourceCount) * addressSize;
}

const RECORD_SOURCE_COUNT: u32 = 2;

/** The offset in the outbox of the record being written. */
let openRecord: u32 = 0;
let records: u32 = 0;

/**     | type | reserved | checksum | reserved | record count | records | */
@unmanaged
export class Report extends Message {
  /** Covers every record, so that a malformed report changes nothing. */
  check(): Drop {
    if (this.length < RECORDS) return Drop.Truncated;
    let room = this.length - RECORDS;
    let record = this.firstRecord;
    for (let left = this.recordCount; left > 0; left--) {
      if (room < recordSize(0)) return Drop.Truncated;
      const size = record.size;
      if (room < size) return Drop.Truncated;
      const fault = record.check();
      if (fault) return fault;
      room -= size;
      record = inside<GroupRecord, GroupRecord>(record, size);
    }
    return checkReporter(this);
  }

  get recordCount(): u32 {
    return this.word(RECORD_COUNT);
  }

  get firstRecord(): GroupRecord {
    return changetype<GroupRecord>(this.addressAt(RECORDS));
  }

  /** Joins the report in the outbox if the whole record fits there (RFC 3376 section 4.2.16). */
  static beginRecord(type: RecordType, group: Address, sourceCount: u32): void {
    if (
      outbox.length == 0 ||
      outbox.type != reportType() ||
      !outbox.hasRoom(recordSize(sourceCount))
    ) {
      outbox.begin(reportType(), WellKnown.ReportRouters, RECORDS);
      records = 0;
    }
    outbox.setWord(RECORD_COUNT, ++records);
    openRecord = outbox.length;
    outbox.length += recordSize(0);
    const record = changetype<GroupRecord>(outbox.addressAt(openRecord));
    record.start(type);
    record.group.set(group);
  }

  /** False if the report is full. */
  static addSource(source: Address): bool {
    return outbox.appendCounted(source, openRecord + RECORD_SOURCE_COUNT);
  }
}
