import { EventKind, LinkState } from "../abi";
import { ipv6 } from "../core/address";
import { STOPPED, Time, after, earlier, isDue, unlessDue } from "../core/clock";
import { link } from "../core/link";
import { afterRandom } from "../core/random";
import { Range } from "../core/range";
import { Kind, PerLink, Task } from "../core/task";
import { queriers } from "../querier/querier";
import { Mrd, MrdMessage, mrdType } from "../wire/mrd";
import { claim } from "../wire/outbox";
import { MIN_DELAY_BETWEEN_RAS, RouterAdvertisement } from "../wire/router-advertisement";
import { discoveries } from "./discovery";
import { MAX_RESPONSE_DELAY, afterRandomGap, jitterOf, messageGap } from "./timing";

/** Advertisements that an IPv6 router may send before we expect to have seen its option. */
const INITIAL_GRACE: u32 = 3;

export const advertisers = PerLink.of<Advertiser>(Kind.Advertiser);

/** The router side of MRD on one link (RFC 4286 sections 3.4 and 5.3), with MSNIP's options. */
@unmanaged
export class Advertiser extends Task {
  private timer: Time;
  /** Runs after each Router Advertisement, and keeps the next one back. */
  private quietTimer: Time;
  private initialLeft: u8;
  private active: bool;
  /** An advertisement is on its way, so solicitations are ignored. */
  private pending: bool;
  private owesOption: bool;

  configure(): void {
    if (link.isRouter && link.mrd) claim(mrdType(Mrd.Solicitation));
    this.wake();
  }

  poll(): void {
    const active = link.isRouter && link.mrd && link.isReady;
    if (active && !this.active) {
      this.initialLeft = u8(link.initialAdvertisements);
      this.scheduleNext();
    } else if (!active && this.active) {
      if (link.state != LinkState.Down && !link.address.isUnspecified)
        MrdMessage.send(Mrd.Termination);
      this.timer = STOPPED;
      this.owesOption = false;
    }
    this.active = active;

    const range = offeredRange();
    const isTime = isDue(this.timer);
    if (isTime) this.owesOption = ipv6 && range != null && link.msnipRouterAdvertisement;
    // The option goes first, so that no source takes us for a router without MSNIP.
    this.quietTimer = unlessDue(this.quietTimer);
    if (this.owesOption && this.quietTimer == STOPPED) {
      RouterAdvertisement.send();
      this.owesOption = false;
      this.quietTimer = after(MIN_DELAY_BETWEEN_RAS);
    }
    if (isTime) {
      const querier = queriers.current;
      MrdMessage.advertise(querier.interval, querier.robustness, range);
      if (this.initialLeft > 0) this.initialLeft--;
      this.scheduleNext();
    }
    this.wakeAt(earlier(this.timer, this.quietTimer));
  }

  private scheduleNext(): void {
    const interval = link.advertisementInterval;
    const jitter = link.advertisementJitter || jitterOf(interval);
    this.pending = false;
    this.timer =
      this.initialLeft > 0
        ? afterRandomGap(link.initialAdvertisementInterval)
        : afterRandom(max(interval - jitter, messageGap()), interval + jitter);
  }

  onSolicitation(): void {
    if (!this.active || this.pending) return;
    this.pending = true;
    this.timer = earlier(this.timer, afterRandomGap(MAX_RESPONSE_DELAY));
    this.wake();
  }

  /** MSNIP section 4.1.1: all the routers of a link must agree, and only the operator can see to it. */
  compareWith(message: MrdMessage): void {
    const range = offeredRange();
    const discovery = discoveries.current;
    const router = discovery.routers.find(message.source);
    if (!this.active || !range || !router) return;
    const lacksMsnip =
      router.msnipTimer == STOPPED && (!ipv6 || router.advertisements > INITIAL_GRACE);
    if (lacksMsnip || (!ipv6 && !discovery.range.equals(range))) {
      queriers.current.warn(EventKind.MsnipMismatch, message.source, 0);
    }
  }
}

/** Null if MSNIP is not on offer. */
export function offeredRange(): Range | null {
  if (!link.isRouter || !link.usesMsnip) return null;
  return link.ssmRange;
}
