import { Drop } from "../abi";
import { WellKnown } from "../core/address";
import { SECOND } from "../core/clock";
import { link } from "../core/link";
import { Message } from "./message";
import { outbox } from "./outbox";

export const ROUTER_ADVERTISEMENT: u32 = 134;
/** RFC 4861 section 10 */
export const MIN_DELAY_BETWEEN_RAS: u32 = 3 * SECOND;

const HOP_LIMIT: u32 = 255;
const CODE: u32 = 1;
const OPTIONS: u32 = 16;
const OPTION_UNIT: u32 = 8;

/**
 * The carrier of MSNIP's IPv6 option (RFC 4861 section 4.2). Ours is zero in every field, the
 * router lifetime included, so that it offers no route and changes no parameter.
 *
 *     | type | code | checksum | 12 bytes of parameters | options: type, units of 8, value |
 */
@unmanaged
export class RouterAdvertisement extends Message {
  /** RFC 4861 section 6.1.2 */
  check(): Drop {
    if (this.length < OPTIONS) return Drop.Truncated;
    if (this.hopLimit != HOP_LIMIT) return Drop.BadTtl;
    if (this.byte(CODE) != 0 || this.seek(-1) != this.length) return Drop.BadOption;
    return this.checkSender();
  }

  get offersMsnip(): bool {
    return this.seek(link.msnipNdOption) < this.length;
  }

  /** The offset of an option, or of the place where the options stop making sense. */
  private seek(type: u32): u32 {
    let offset = OPTIONS;
    while (offset + 1 < this.length && this.byte(offset) != type && this.byte(offset + 1) != 0) {
      offset += this.byte(offset + 1) * OPTION_UNIT;
    }
    return offset;
  }

  static send(offersMsnip: bool): void {
    outbox.begin(ROUTER_ADVERTISEMENT, WellKnown.AllNodes, OPTIONS);
    outbox.hopLimit = HOP_LIMIT;
    outbox.flags = 0;
    if (!offersMsnip) return;
    outbox.setByte(outbox.append(OPTION_UNIT), link.msnipNdOption);
    outbox.setByte(OPTIONS + 1, 1);
  }
}
