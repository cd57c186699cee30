import { Drop, EventKind, FOREVER } from "../abi";
import { Address, WellKnown, ipv6 } from "../core/address";
import { STOPPED, Time, after, earlier, isDue, unlessDue } from "../core/clock";
import { MAX_LINKS, link } from "../core/link";
import { Entry, List, Pool, listAt } from "../core/list";
import { carve, inside } from "../core/memory";
import { RANGE_SIZE, Range } from "../core/range";
import { Kind, PerLink, Task } from "../core/task";
import { OwnGroup } from "../listener/own-groups";
import { Mrd, MrdMessage, mrdType } from "../wire/mrd";
import { claim } from "../wire/outbox";
import {
  MIN_DELAY_BETWEEN_RAS,
  ROUTER_ADVERTISEMENT,
  RouterAdvertisement,
} from "../wire/router-advertisement";
import { MAX_SOLICITATIONS, MAX_SOLICITATION_DELAY, afterRandomGap, jitterOf } from "./timing";

@unmanaged
export class Router extends Entry {
  deadTimer: Time;
  /** Runs while the router's MSNIP option is fresh. */
  msnipTimer: Time;
  /** Its own advertisement interval, in milliseconds. */
  interval: u32;
  advertisements: u16;
  /** Its last MRD advertisement had the option, so its Router Advertisements say nothing of MSNIP. */
  offersInMrd: bool;

  /** RFC 4286 section 3.1.5 */
  refresh(): Time {
    const interval = this.interval || link.advertisementInterval;
    this.deadTimer = after(link.neighborDeadInterval || 3 * (interval + jitterOf(interval)));
    return this.deadTimer;
  }
}

export const discoveries = PerLink.of<Discovery>(Kind.Discovery);
const MOST_ROUTERS: u8 = 4;
const routerPool = Pool.of<Router>(u32(MOST_ROUTERS) * MAX_LINKS);
const ranges = carve<Range>(MAX_LINKS * RANGE_SIZE);
const allSnoopers = OwnGroup.of(WellKnown.AllSnoopers);

/** The receiving side of MRD: a link's multicast routers, and the groups that MSNIP manages there. */
@unmanaged
export class Discovery extends Task {
  private firstRouter: Router | null;
  private solicitationTimer: Time;
  private holdTimer: Time;
  private solicitationsLeft: u8;
  private routerCount: u8;
  private active: bool;
  /** False while it is too early to say whether the link has MSNIP (MSNIP section 10.4). */
  settled: bool;
  /** Routers are present, and all of them offer MSNIP (MSNIP section 4.2). */
  hasMsnip: bool;
  /** The M and O flags that the link's hosts have last been given. */
  dhcpFlags: u8;

  get routers(): List<Router> {
    return listAt<Router, Discovery>(this, offsetof<Discovery>("firstRouter"));
  }

  /** The IPv4 range that was last advertised on the link. */
  get range(): Range {
    return inside<Range, Range>(ranges, this.link.id * RANGE_SIZE);
  }

  manages(group: Address): bool {
    return this.hasMsnip && link.usesMsnip && this.range.contains(group);
  }

  configure(): void {
    allSnoopers.listen(link.mrd && link.isUp);
    if (link.mrd) {
      claim(mrdType(Mrd.Advertisement));
      claim(mrdType(Mrd.Termination));
      if (ipv6) claim(ROUTER_ADVERTISEMENT);
    }
    const active = link.mrd && link.isReady;
    if (active != this.active || !link.mrd) {
      // What was learnt may be of another network.
      for (let router = this.routers.first; router; router = this.routers.first)
        this.forget(router);
      this.settled = false;
      this.dhcpFlags = 0;
      this.holdTimer = STOPPED;
      this.solicitationTimer = STOPPED;
      if (active) this.solicit(MAX_SOLICITATIONS);
    }
    this.active = active;
    this.wake();
  }

  private solicit(count: u8): void {
    if (this.solicitationTimer != STOPPED) return;
    this.solicitationsLeft = count;
    this.solicitationTimer = afterRandomGap(MAX_SOLICITATION_DELAY);
  }

  poll(): void {
    if (isDue(this.solicitationTimer)) {
      MrdMessage.send(Mrd.Solicitation);
      if (this.holdTimer == STOPPED && link.msnipStartupHold != FOREVER) {
        this.holdTimer = after(link.msnipStartupHold);
      }
      this.solicitationTimer = STOPPED;
      if (this.solicitationsLeft > 1) this.solicit(this.solicitationsLeft - 1);
    }
    if (isDue(this.holdTimer)) this.settled = true;
    if (this.settled) this.holdTimer = STOPPED;

    let next = earlier(this.solicitationTimer, this.holdTimer);
    let allOffer = true;
    for (let router = this.routers.first; router;) {
      const following = this.routers.after(router);
      if (isDue(router.deadTimer)) {
        this.forget(router);
      } else {
        router.msnipTimer = unlessDue(router.msnipTimer);
        if (router.msnipTimer == STOPPED) allOffer = false;
        next = earlier(next, earlier(router.deadTimer, router.msnipTimer));
      }
      router = following;
    }
    this.hasMsnip = allOffer && this.firstRouter != null;
    this.wakeAt(next);
  }

  onMrd(message: MrdMessage): void {
    if (message.kind == Mrd.Termination) {
      // RFC 4286 section 5.4: it may be forged, so ask, and let the dead interval decide.
      if (this.active) this.solicit(1);
      this.wake();
      return;
    }
    // Over IPv6 MSNIP's option may come in a Router Advertisement, which may be delayed this long.
    if (ipv6 && !this.firstRouter && !this.settled)
      this.holdTimer = after(MIN_DELAY_BETWEEN_RAS + 1);
    const router = this.heardFrom(message.source);
    if (!router) return;
    router.interval = message.interval;
    if (router.advertisements < u16.MAX_VALUE) router.advertisements++;
    const deadline = router.refresh();
    const offers = message.offersMsnip;
    if (ipv6 && !offers && !router.offersInMrd) {
      // An option that came first was timed without the router's interval.
      if (router.advertisements == 1 && router.msnipTimer != STOPPED) router.msnipTimer = deadline;
      return;
    }
    router.offersInMrd = offers;
    if (offers && !ipv6) message.readRange(this.range);
    this.noteOffer(router, offers ? deadline : STOPPED);
  }

  onRouterAdvertisement(advertisement: RouterAdvertisement): void {
    if (!advertisement.isMereCarrier) this.dhcpFlags = advertisement.dhcpFlags;
    const offers = advertisement.offersMsnip;
    // Without the option, only MRD can tell a multicast router from any other.
    const from = advertisement.source;
    const router = offers ? this.heardFrom(from) : this.routers.find(from);
    if (router && !router.offersInMrd) this.noteOffer(router, offers ? router.refresh() : STOPPED);
  }

  private noteOffer(router: Router, deadline: Time): void {
    router.msnipTimer = deadline;
    this.settled = true;
    this.wake();
  }

  private heardFrom(address: Address): Router | null {
    this.wake();
    let router = this.routers.find(address);
    if (router) return router;
    // Each link has its own part of the pool.
    if (this.routerCount < MOST_ROUTERS) router = this.routers.add(routerPool, address);
    if (router) this.routerCount++;
    if (router) this.tell(EventKind.RouterAdded, router);
    else link.count(Drop.RoutersFull);
    return router;
  }

  private forget(router: Router): void {
    this.tell(EventKind.RouterRemoved, router);
    this.routers.remove(routerPool, router);
    this.routerCount--;
  }

  private tell(kind: EventKind, router: Router): void {
    if (!router.address.equals(link.address)) link.emit(kind, null, router.address);
  }
}
