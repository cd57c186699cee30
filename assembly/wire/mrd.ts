import { Drop, MAX_SSM_PREFIXES } from "../abi";
import { WellKnown, ipv6 } from "../core/address";
import { SECOND } from "../core/clock";
import { Version, link } from "../core/link";
import { Range } from "../core/range";
import { Message } from "./message";
import { outbox } from "./outbox";

export const enum Mrd {
  Advertisement,
  Solicitation,
  Termination,
}

export function mrdType(kind: Mrd): u32 {
  return (ipv6 ? 151 : 0x30) + kind;
}

function destinationOf(kind: Mrd): WellKnown {
  return kind == Mrd.Solicitation ? WellKnown.AllRouters : WellKnown.AllSnoopers;
}

const SHORT_LENGTH: u32 = 4;
const INTERVAL: u32 = 1;
const QUERY_INTERVAL: u32 = 4;
const ROBUSTNESS: u32 = 6;
const OPTIONS: u32 = 8;
const OPTION_HEADER: u32 = 2;
/** 232.0.0.0/8, as a Prefix holds it. */
const IANA_RANGE_BITS: u32 = 232;
const IANA_RANGE_LENGTH: u32 = 8;

function prefixBytes(length: u32): u32 {
  return (length + 7) >> 3;
}

/**
 * RFC 4286. A solicitation or termination ends after the checksum. The options are MSNIP's, in
 * the bytes that other receivers must ignore.
 *
 *     | type | interval | checksum | query interval | robustness | options: type, length, value |
 */
@unmanaged
export class MrdMessage extends Message {
  get kind(): Mrd {
    return this.type - mrdType(Mrd.Advertisement);
  }

  /** Sections 3.5, 4.4, 5.4 and 7. */
  check(): Drop {
    const kind = this.kind;
    if (kind == Mrd.Advertisement && this.length < OPTIONS) return Drop.Truncated;
    return this.destination.is(destinationOf(kind)) ? this.checkSender() : Drop.BadDestination;
  }

  /** In milliseconds, within the bounds of section 3.1.1. */
  get interval(): u32 {
    return min<u32>(max<u32>(this.byte(INTERVAL), 4), 180) * SECOND;
  }

  get offersMsnip(): bool {
    return this.option(link.msnipMrdOption) != 0;
  }

  /** It ends at a prefix that is malformed, wider than a /8 or finds no room, and the groups left out flood. */
  readRange(range: Range): void {
    range.clear();
    const option = this.option(link.msnipRangeOption);
    if (!option) {
      range.at(0).bits = IANA_RANGE_BITS;
      range.at(0).length = IANA_RANGE_LENGTH;
      return;
    }
    const end = this.optionEnd(option);
    let offset = option + OPTION_HEADER;
    for (let index: u32 = 0; index < MAX_SSM_PREFIXES && offset < end; index++) {
      const length = this.byte(offset++);
      const bytes = prefixBytes(length);
      if (length < IANA_RANGE_LENGTH || length > 32 || offset + bytes > end) return;
      memory.copy(
        changetype<usize>(range.at(index)),
        changetype<usize>(this.addressAt(offset)),
        bytes,
      );
      range.at(index).length = length;
      offset += bytes;
    }
  }

  /** The offset of the last whole option of a type, or 0. */
  private option(type: u32): u32 {
    let found: u32 = 0;
    let offset = OPTIONS;
    for (; offset + OPTION_HEADER <= this.length; offset = this.optionEnd(offset)) {
      if (this.byte(offset) == type && this.optionEnd(offset) <= this.length) found = offset;
    }
    return found;
  }

  private optionEnd(offset: u32): u32 {
    return offset + OPTION_HEADER + this.byte(offset + 1);
  }

  /** A solicitation or a termination. */
  static send(kind: Mrd): void {
    outbox.begin(mrdType(kind), destinationOf(kind), SHORT_LENGTH);
    outbox.padIfWanted();
  }

  /** With MSNIP's options if there is a `range`. IPv6 has a fixed one, which is not sent. */
  static advertise(queryInterval: u32, robustness: u32, range: Range | null): void {
    outbox.begin(mrdType(Mrd.Advertisement), WellKnown.AllSnoopers, OPTIONS);
    outbox.setByte(INTERVAL, (link.advertisementInterval + SECOND - 1) / SECOND);
    outbox.setWord(QUERY_INTERVAL, queryInterval / SECOND);
    if (link.newestVersion != Version.V1) outbox.setWord(ROBUSTNESS, robustness);
    if (!range) return;

    outbox.setByte(outbox.append(OPTION_HEADER), link.msnipMrdOption);
    if (ipv6) return;
    const option = outbox.append(OPTION_HEADER);
    outbox.setByte(option, link.msnipRangeOption);
    for (let index: u32 = 0; index < MAX_SSM_PREFIXES; index++) {
      const prefix = range.at(index);
      if (prefix.length == 0) continue;
      const offset = outbox.append(1 + prefixBytes(prefix.length));
      outbox.setByte(offset, prefix.length);
      // Four bytes are stored; those beyond the prefix lie past the message's end.
      outbox.addressAt(offset + 1).head =
        prefix.bits & bswap<u32>(u32.MAX_VALUE << (32 - prefix.length));
    }
    outbox.setByte(option + 1, outbox.length - option - OPTION_HEADER);
  }
}
