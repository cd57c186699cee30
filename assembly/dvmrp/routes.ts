// Section 5.2: how received routes and timeouts change the routing table.

import { Address } from "../core/address";
import { STOPPED, after, earlier, isDue, remaining } from "../core/clock";
import { link } from "../core/link";
import { LinkSet } from "../core/link-set";
import { settings } from "../core/routing-settings";
import { selectFirst, selectNext } from "../routing/links";
import { Neighbour } from "../routing/neighbour";
import { wakeTrees } from "../routing/tree";
import { classfulLength } from "../wire/dvmrp";
import { onFiniteMetric, onHoldDownExpiry, onInfiniteMetric, startHoldDown } from "./children";
import { Path, addPath, findPath, paths } from "./records";
import { expirationTimeout, garbageTimeout } from "./timing";
import { oweChangedRoutes } from "./updates";

/** Takes one route of a response. `offer` is the metric as it was sent. */
export function onRoute(
  from: Neighbour,
  address: Address,
  length: u32,
  offer: u32,
  infinity: u32,
  isPoisoned: bool,
): void {
  // "Add in the metric of the virtual interface that the message arrived on."
  const metric = min(offer + settings().dvmrpMetric, infinity);
  let path = findPath(address, length);
  if (!path && isWorthAdding(from, address, length, metric < infinity))
    path = addPath(address, length);
  if (!path) return;
  if (offer < infinity) onFiniteMetric(path, from, offer);
  else onInfiniteMetric(path, from, isPoisoned);
  if (path.via == from) onRouteFromNextHop(path, from, metric, infinity);
  else onRouteFromOtherRouter(path, from, metric, infinity);
}

/**
 * "IF the route doesn't exist in the tables": it is added, unless its metric is infinity or the
 * same router has given us a route to the whole network.
 */
function isWorthAdding(from: Neighbour, address: Address, length: u32, isReachable: bool): bool {
  if (!isReachable) return false;
  const classful = classfulLength(address);
  const whole = length > classful ? findPath(address, classful) : null;
  return !whole || whole.via != from;
}

/**
 * "IF this route came from the same router as the router that the found route came from": the route
 * takes the new metric and infinity, for better or worse.
 */
function onRouteFromNextHop(path: Path, from: Neighbour, metric: u32, infinity: u32): void {
  if (metric < infinity) useRoute(path, from, metric, infinity);
  else loseRoute(path);
}

/**
 * "ELSE IF a metric was received, and (it is less than the found route's metric or (the route timer
 * is at least halfway to the EXPIRATION_TIMEOUT and the found route's metric equals the received
 * metric, and the metric is less than the received infinity))": the received route is used.
 */
function onRouteFromOtherRouter(path: Path, from: Neighbour, metric: u32, infinity: u32): void {
  if (metric >= infinity || path.isOwn) return;
  const isHalfExpired = remaining(path.timer) <= expirationTimeout() / 2;
  if (!path.isReachable || metric < path.metric || (isHalfExpired && metric == path.metric))
    useRoute(path, from, metric, infinity);
}

/** Routes the network by the current link: through a neighbour, or with null directly. */
export function useRoute(path: Path, via: Neighbour | null, metric: u32, infinity: u32): void {
  if (!path.isReachable) startHoldDown(path);
  if (via != path.via || link != path.link || metric != path.metric || infinity != path.infinity)
    noteChange(path);
  path.link = link;
  path.via = via;
  path.metric = metric;
  path.infinity = infinity;
  path.timer = via ? after(expirationTimeout()) : STOPPED;
  const next = earlier(path.timer, path.holdDownTimer);
  if (next != STOPPED) path.wakeBy(next);
}

/** Section 7: an expired route is advertised with a metric of infinity until GARBAGE_TIMEOUT. */
export function loseRoute(path: Path): void {
  if (!path.isReachable) return;
  path.via = null;
  path.metric = path.infinity;
  path.timer = after(garbageTimeout() - expirationTimeout());
  noteChange(path);
}

/** Section 5.1: "Whenever a route is changed, a routing update should be sent for that route." */
function noteChange(path: Path): void {
  path.untold = LinkSet.fromBits(u32.MAX_VALUE);
  path.wake();
  wakeTrees();
}

export function pollPath(path: Path): void {
  if (isDue(path.timer) && !path.isReachable) {
    paths.remove(path);
    return;
  }
  if (isDue(path.timer)) loseRoute(path);
  if (isDue(path.holdDownTimer)) onHoldDownExpiry(path);
  path.wakeAt(earlier(path.timer, path.holdDownTimer));
  for (let more = selectFirst(); more; more = selectNext()) {
    if (path.untold.has(link)) oweChangedRoutes();
  }
}
