import { LinkState, Role } from "../abi";
import { WellKnown } from "../core/address";
import { STOPPED, Time, after, earlier, isDue, unlessDue } from "../core/clock";
import { link } from "../core/link";
import { afterRandom } from "../core/random";
import { findOwnPrefix, route } from "../core/route";
import { Kind, PerLink, Task } from "../core/task";
import { OwnGroup } from "../listener/own-groups";
import { isRouted, linkBit, settings } from "../routing/links";
import { Neighbour, createNeighbours } from "../routing/neighbour";
import { wakeTrees } from "../routing/tree";
import { DVMRP, requestAllRoutes } from "../wire/dvmrp";
import { claim, outbox } from "../wire/outbox";
import { addPath, findPath, paths } from "./path";
import { nextTree } from "./tree";

export const dvmrpLinks = PerLink.of<DvmrpLink>(Kind.Routing);
export const routers = createNeighbours<Neighbour>();
const allRouters = OwnGroup.of(WellKnown.DvmrpRouters);

/** Section 5.3 */
export function pollRouter(router: Neighbour): void {
  if (!isDue(router.deadTimer) && dvmrpLinks.current.active) {
    router.wakeAt(router.deadTimer);
    return;
  }
  for (let path = paths.afterOnAnyLink(null); path; path = paths.afterOnAnyLink(path))
    path.forget(router);
  for (let tree = nextTree(null); tree; tree = nextTree(tree)) tree.forget(router);
  router.free();
}

/** Routing updates on one IPv4 link (RFC 1075 section 5.1). Its address is the one that neighbours know. */
@unmanaged
export class DvmrpLink extends Task {
  private updateTimer: Time;
  /** Runs after an update out of turn, and keeps the next back. */
  private quietTimer: Time;
  /** What we were started with: the far end of a tunnel, and the length of our prefix. */
  private tunnel: u32;
  private length: u32;
  private requestsLeft: u8;
  private owesChanges: bool;
  private owesAll: bool;
  active: bool;

  configure(): void {
    allRouters.listen(link.role == Role.Router && link.isUp);
    if (link.role == Role.Router) claim(DVMRP);
    this.wake();
  }

  trigger(): void {
    this.owesChanges = true;
    this.wake();
  }

  oweAllRoutes(): void {
    this.owesAll = true;
    this.wake();
  }

  poll(): void {
    if (isRouted()) findOwnPrefix(link);
    const isSame =
      isRouted() &&
      this.equals(link.address) &&
      this.length == route.length &&
      this.tunnel == settings().dvmrpTunnel;
    if (this.active && !isSame) this.stop();
    if (!this.active && isRouted()) this.start();
    if (!this.active) {
      this.wakeAt(STOPPED);
      return;
    }
    this.offerOwnNetwork();
    this.quietTimer = unlessDue(this.quietTimer);
    if (isDue(this.updateTimer)) {
      // The request also tells neighbours that we have lost their state, so it is worth repeating.
      if (this.requestsLeft > 0) requestAllRoutes();
      this.requestsLeft -= u8(this.requestsLeft > 0);
      this.sendRoutes(true, false);
      const interval = settings().dvmrpUpdateInterval;
      this.updateTimer = afterRandom(interval - interval / 10, interval);
    } else if ((this.owesChanges || this.owesAll) && this.quietTimer == STOPPED) {
      if (this.sendRoutes(this.owesAll, false))
        this.quietTimer = after(settings().dvmrpTriggeredInterval);
    }
    this.wakeAt(earlier(this.updateTimer, this.quietTimer));
  }

  private start(): void {
    this.set(link.address);
    this.length = route.length;
    this.tunnel = settings().dvmrpTunnel;
    this.active = true;
    this.requestsLeft = u8(link.robustness);
    this.updateTimer = after(1);
    wakeTrees();
  }

  private stop(): void {
    if (link.state != LinkState.Down && this.equals(link.address)) this.sendRoutes(true, true);
    this.active = false;
    for (let each = routers.after(null); each; each = routers.after(each)) pollRouter(each);
    for (let path = paths.after(null); path; path = paths.after(path)) path.lose();
    wakeTrees();
  }

  /** Section 4: a tunnel has no network. Section 3.3 has no mask for a wider one than a /8, or for a host. */
  private offerOwnNetwork(): void {
    if (this.tunnel || this.length - 8 >= 24) return;
    const path = findPath(link.address, this.length) || addPath(link.address, this.length);
    if (path && (!path.isOwn || path.link == link))
      path.take(null, settings().dvmrpMetric, settings().dvmrpInfinity);
  }

  /** False if there was nothing to say. */
  private sendRoutes(all: bool, areWithdrawn: bool): bool {
    let hasSent = false;
    this.owesChanges = this.owesAll = false;
    for (let path = paths.afterOnAnyLink(null); path; path = paths.afterOnAnyLink(path)) {
      if (!all && !(path.untold & linkBit())) continue;
      path.untold &= ~linkBit();
      path.advertise(null, areWithdrawn);
      hasSent = true;
    }
    outbox.flush();
    return hasSent;
  }
}
