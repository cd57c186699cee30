import { Drop, EventKind } from "../abi";
import { Address, ipv6 } from "../core/address";
import { STOPPED, Time, earlier, unlessDue } from "../core/clock";
import { link } from "../core/link";
import { Entry, Pool, createPool } from "../core/list";
import { inside, strideOf } from "../core/memory";
import { discoveries } from "../mrd/discovery";

/** One router's TRANSMIT for a channel (section 5.2). Its address is the router's. */
@unmanaged
class Transmission extends Address {
  holdTimer: Time;
}

/** A third router's TRANSMIT is not kept, but then the channel is transmitting anyway. */
const MAX_TRANSMISSIONS: u32 = 2;

/**
 * A channel that this node publishes. Its address is the group. More records follow its fields:
 *
 *     | Entry | flags and timer | source | transmissions ... |
 */
@unmanaged
export class Channel extends Entry {
  started: bool;
  /** Runs while routers have had no time to confirm a channel that was already transmitting. */
  graceTimer: Time;

  get source(): Address {
    return inside<Address, Channel>(this, strideOf<Channel>());
  }

  private transmission(index: u32): Transmission {
    const offset = offsetof<Address>() + usize(index) * offsetof<Transmission>();
    return inside<Transmission, Address>(this.source, offset);
  }

  /** Records a router's TRANSMIT or, if `holdTimer` is stopped, its HOLD. */
  record(router: Address, holdTimer: Time): void {
    let slot: Transmission | null = null;
    for (let index: u32 = 0; index < MAX_TRANSMISSIONS; index++) {
      const each = this.transmission(index);
      const isFree = each.holdTimer == STOPPED;
      if (isFree ? !slot : each.equals(router)) slot = each;
    }
    if (slot) {
      slot.set(router);
      slot.holdTimer = holdTimer;
    } else if (holdTimer != STOPPED) {
      link.count(Drop.RoutersFull);
    }
  }

  /**
   * The state machine of section 6. The state is not stored, because it follows from two facts:
   *
   *     No Info    the group is not managed                     started
   *     Hold       it is managed, and no TRANSMIT is in force   stopped
   *     Transmit   it is managed, and some TRANSMIT is          started
   *
   * Every event changes one of them and wakes the publisher. Returns when to look again.
   */
  update(): Time {
    let next = STOPPED;
    for (let index: u32 = 0; index < MAX_TRANSMISSIONS; index++) {
      const each = this.transmission(index);
      each.holdTimer = unlessDue(each.holdTimer);
      next = earlier(next, each.holdTimer);
    }
    this.graceTimer = unlessDue(this.graceTimer);
    next = earlier(next, this.graceTimer);

    const start = next != STOPPED || this.floods();
    if (start != this.started) {
      this.started = start;
      link.emit(start ? EventKind.SourceStart : EventKind.SourceStop, this.address, this.source);
    }
    return next;
  }

  /** Whether the channel is in the No Info state, and so is sent whoever listens. */
  private floods(): bool {
    const group = this.address;
    if (!link.usesMsnip || (ipv6 ? !group.isIpv6Ssm : group.isLinkScope)) return true;
    const discovery = discoveries.current;
    // Section 10.4: nothing changes until we know what the link has.
    return discovery.settled ? !discovery.manages(group) : this.started;
  }
}

const CHANNEL_SIZE: u32 =
  strideOf<Channel>() + strideOf<Address>() + MAX_TRANSMISSIONS * strideOf<Transmission>();
export const channelPool = changetype<Pool<Channel>>(createPool(MAX_CHANNELS, CHANNEL_SIZE));
