import { Drop } from "../abi";
import { Address, WellKnown } from "../core/address";
import { SECOND } from "../core/clock";
import { link } from "../core/link";
import { Message } from "./message";
import { outbox } from "./outbox";

export const ROUTER_ADVERTISEMENT: u32 = 134;
/** RFC 4861 section 10 */
export const MIN_DELAY_BETWEEN_RAS: u32 = 3 * SECOND;

const HOP_LIMIT: u32 = 255;
const CODE: u32 = 1;
const FLAGS: u32 = 5;
/** Managed address configuration, and other configuration. */
const M_AND_O: u32 = 0xc0;
const LIFETIME: u32 = 6;
const OPTIONS: u32 = 16;
const OPTION_UNIT: u32 = 8;

/**
 * The draft's carrier of MSNIP's IPv6 option (RFC 4861 section 4.2). Ours has a lifetime of zero,
 * which offers no route, and a hop limit and timers of zero, which mean "unspecified". The flags have
 * no such value, so they repeat those of the link's router. Even so a host that gets one stops
 * soliciting routers, and lwIP routes through the sender for up to a second.
 *
 *     | type | code | checksum | hop limit | flags | lifetime | 2 timers | options: type, units of 8, value |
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

  /** Whether it is there only for MSNIP's sake, from a node that pays no heed to the flags. */
  get isMereCarrier(): bool {
    return this.word(LIFETIME) == 0 && this.dhcpFlags == 0 && this.offersMsnip;
  }

  get dhcpFlags(): u8 {
    return u8(this.byte(FLAGS) & M_AND_O);
  }

  /** The offset of an option, or of the place where the options stop making sense. */
  private seek(type: u32): u32 {
    let offset = OPTIONS;
    while (offset + 1 < this.length && this.byte(offset) != type && this.byte(offset + 1) != 0) {
      offset += this.byte(offset + 1) * OPTION_UNIT;
    }
    return offset;
  }

  static send(to: Address, offersMsnip: bool, dhcpFlags: u8): void {
    outbox.begin(ROUTER_ADVERTISEMENT, WellKnown.AllNodes, OPTIONS);
    outbox.destination.set(to);
    outbox.setByte(FLAGS, dhcpFlags);
    outbox.hopLimit = HOP_LIMIT;
    outbox.flags = 0;
    if (!offersMsnip) return;
    outbox.setByte(outbox.append(OPTION_UNIT), link.msnipNdOption);
    outbox.setByte(OPTIONS + 1, 1);
  }
}
