import { EventKind, LinkState, Role } from "../abi";
import { Address, WellKnown, ipv6, wellKnown } from "../core/address";
import { STOPPED, Time, after, earlier, isDue, unlessDue } from "../core/clock";
import { link, upstreamLink } from "../core/link";
import { afterRandom } from "../core/random";
import { Range } from "../core/range";
import { Kind, PerLink, Task } from "../core/task";
import { later } from "../querier/later-settings";
import { queriers } from "../querier/querier";
import { Mrd, MrdMessage, mrdType } from "../wire/mrd";
import { claim } from "../wire/outbox";
import { MIN_DELAY_BETWEEN_RAS, RouterAdvertisement } from "../wire/router-advertisement";
import { Discovery, discoveries } from "./discovery";
import { MAX_RESPONSE_DELAY, afterRandomGap, jitterOf, messageGap } from "./timing";

/** Advertisements that an IPv6 router may send before we expect to have seen its option. */
const INITIAL_GRACE: u32 = 3;

const enum Offer {
  Undecided,
  None,
  Msnip,
}

export const advertisers = PerLink.of<Advertiser>(Kind.Advertiser);

/** The router side of MRD on one link (RFC 4286 sections 3.4 and 5.3), with MSNIP's options. */
@unmanaged
export class Advertiser extends Task {
  private timer: Time;
  /** Runs after each Router Advertisement to all nodes, and keeps the next one back. */
  private quietTimer: Time;
  private initialLeft: u8;
  private active: bool;
  /** An advertisement is on its way, so solicitations are ignored. */
  private pending: bool;
  private offer: u8;
  /** One of those is due. */
  private owesOption: bool;
  /** The last of them had MSNIP's option. */
  private sentOption: bool;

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
    const offer = isUndecided() ? Offer.Undecided : range ? Offer.Msnip : Offer.None;
    if (offer != i32(this.offer) && this.offer != u8(Offer.Undecided)) this.onSolicitation();
    this.offer = u8(offer);
    // Sources would take an advertisement without the option as permission to flood.
    const timer = offer == Offer.Undecided ? STOPPED : this.timer;
    const isTime = isDue(timer);
    if (isTime) this.owesOption = carriesToAll() && (range != null || this.sentOption);
    // The option goes first, so that no source takes us for a router without MSNIP.
    this.quietTimer = unlessDue(this.quietTimer);
    if (this.owesOption && this.quietTimer == STOPPED && offer != Offer.Undecided) {
      this.sentOption = range != null;
      carry(wellKnown(WellKnown.AllNodes), this.sentOption);
      this.owesOption = false;
      this.quietTimer = after(MIN_DELAY_BETWEEN_RAS);
    }
    if (isTime) {
      if (range && carriesToEach()) carryToRouters();
      const querier = queriers.current;
      MrdMessage.advertise(querier.interval, querier.robustness, range);
      if (this.initialLeft > 0) this.initialLeft--;
      this.scheduleNext();
    }
    this.wakeAt(earlier(isTime ? this.timer : timer, this.quietTimer));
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

function carriesToAll(): bool {
  return ipv6 && link.msnipRouterAdvertisement && later().msnipAlwaysAdvertise;
}

/** A Router Advertisement disturbs any host, so it goes only to those that show a need for it. */
export function carriesToEach(): bool {
  return ipv6 && link.msnipRouterAdvertisement && !later().msnipAlwaysAdvertise;
}

/** Makes or withdraws the offer of MSNIP in a Router Advertisement. */
export function carry(to: Address, offersMsnip: bool): void {
  RouterAdvertisement.send(to, offersMsnip, discoveries.current.dhcpFlags);
}

/** A router that offers MSNIP only in that way would report us as one without it. */
function carryToRouters(): void {
  const routers = discoveries.current.routers;
  for (let each = routers.first; each; each = routers.after(each)) {
    if (each.msnipTimer != STOPPED && !each.offersInMrd && !each.address.equals(link.address))
      carry(each.address, true);
  }
}

/** What a proxy knows of its upstream routers. Null while that link is down, as it then has no receivers. */
function upstreamDiscovery(): Discovery | null {
  const upstream = upstreamLink();
  return upstream && upstream.isUp && link.role == Role.Downstream
    ? discoveries.on(upstream)
    : null;
}

export function isUndecided(): bool {
  const above = upstreamDiscovery();
  return (
    above != null && link.usesMsnip && above.link.usesMsnip && above.link.isReady && !above.settled
  );
}

/** Null if MSNIP is not on offer. A proxy passes on the upstream link's (MSNIP section 11). */
export function offeredRange(): Range | null {
  if (!link.isRouter || !link.usesMsnip) return null;
  const above = upstreamDiscovery();
  if (!above) return link.ssmRange;
  return above.hasMsnip && above.link.usesMsnip ? above.range : null;
}
