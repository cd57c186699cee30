import { Address } from "../core/address";
import { Entry, List } from "../core/list";
import { RecordType, Report, isExcludeMode, listsWanted } from "../wire/report";

/** A source that some request names, or whose change is still being reported. */
@unmanaged
export class Source extends Entry {
  /** How many requests include it, and how many exclude it. */
  includes: u16;
  excludes: u16;
  /** The interface state, as last reported. */
  wanted: bool;
  retransmissions: u8;

  get isRequested(): bool {
    return this.includes > 0 || this.excludes > 0;
  }

  /**
   * Whether a record of this type lists the source (RFC 3376 section 5.1).
   *
   *     TO_IN   All in the current interface state that must be forwarded
   *     TO_EX   All in the current interface state that must be blocked
   *     ALLOW   All with retransmission state that must be forwarded
   *     BLOCK   All with retransmission state that must be blocked
   */
  belongsIn(type: RecordType): bool {
    return (
      this.wanted == listsWanted(type) && (type < RecordType.Allow || this.retransmissions > 0)
    );
  }
}

/** Writes one record with those of `sources` that belong in it, unless it would say nothing. */
export function writeRecord(type: RecordType, group: Address, sources: List<Source>): void {
  let left: u32 = 0;
  for (let source = sources.first; source; source = sources.after(source))
    left += u32(source.belongsIn(type));
  if (left == 0 && (type == RecordType.IsInclude || type >= RecordType.Allow)) return;

  Report.beginRecord(type, group, left);
  for (let source = sources.first; source; source = sources.after(source)) {
    if (!source.belongsIn(type)) continue;
    // RFC 3376 section 4.2.16: an exclude list is cut short, and any other is split.
    while (!Report.addSource(source.address)) {
      if (isExcludeMode(type)) return;
      Report.beginRecord(type, group, left);
    }
    left--;
  }
}
