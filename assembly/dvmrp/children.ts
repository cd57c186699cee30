// Section 6: a route's child and leaf lists. They are not stored, but worked out for the current
// link from what each neighbour last advertised.

import { Address } from "../core/address";
import { STOPPED, after } from "../core/clock";
import { link } from "../core/link";
import { Neighbour } from "../routing/neighbour";
import { NeighbourSet } from "../routing/neighbour-set";
import { wakeTrees } from "../routing/tree";
import { Path, dvmrpLinks, routers } from "./records";
import { leafTimeout } from "./timing";

/** "Upon receiving a new route: ... Start the hold down timer ... with a value of LEAF_TIMEOUT." */
export function startHoldDown(path: Path): void {
  path.holdDownTimer = after(leafTimeout());
}

/** "Upon timer expiration ...: If there is no subordinate router for V, add V to the leaf list." */
export function onHoldDownExpiry(path: Path): void {
  path.holdDownTimer = STOPPED;
  wakeTrees();
}

/** A route "with a metric other than infinity": N is not subordinate, and may be dominant. */
export function onFiniteMetric(path: Path, from: Neighbour, metric: u32): void {
  noteAdvertisement(path, from, metric, false);
}

/**
 * A route "with a metric equal to infinity (the split horizon flag should also be set)": N is
 * subordinate, unless it says only that the network is unreachable.
 */
export function onInfiniteMetric(path: Path, from: Neighbour, isPoisoned: bool): void {
  noteAdvertisement(path, from, 0, isPoisoned);
}

/** "Upon failure of neighbor N": it is no longer the dominant or the subordinate router. */
export function forgetAdvertisement(path: Path, gone: Neighbour): void {
  noteAdvertisement(path, gone, 0, false);
  path.advertisers = path.advertisers.without(gone);
}

function noteAdvertisement(path: Path, from: Neighbour, offer: u32, isSubordinate: bool): void {
  const hasChanged =
    isSubordinate != path.subordinates.has(from) ||
    !path.advertisers.has(from) ||
    offer != path.offerOf(from);
  if (!hasChanged) return;
  wakeTrees();
  path.setOffer(from, offer);
  path.subordinates = isSubordinate
    ? path.subordinates.with(from)
    : path.subordinates.without(from);
  path.advertisers = path.advertisers.with(from);
}

/**
 * A neighbour dominates a router if it has a lower metric, or the same metric and a lower address.
 */
function dominates(path: Path, neighbour: Neighbour, metric: u32, address: Address): bool {
  const offer = path.offerOf(neighbour);
  if (offer == 0) return false;
  return offer != metric ? offer < metric : neighbour.isLowerThan(address);
}

/** A link is a child if it is not the next-hop interface and has no dominant router. */
export function isChild(path: Path): bool {
  if (link == path.link || !path.isReachable || !dvmrpLinks.current.active) return false;
  for (let each = routers.after(null); each; each = routers.after(each)) {
    if (dominates(path, each, path.metric, link.address)) return false;
  }
  return true;
}

/**
 * The router that forwards the network's datagrams onto the next-hop interface, which must be
 * selected. Among routers with equal metrics it need not be our next hop.
 */
export function dominantRouter(path: Path): Neighbour | null {
  const via = path.via;
  if (!via) return null;
  let best: Neighbour = via;
  for (let each = routers.after(null); each; each = routers.after(each)) {
    if (dominates(path, each, path.offerOf(best), best.address)) best = each;
  }
  return best;
}

/**
 * The neighbours that rely on this link for the network's datagrams. A child with none is a leaf.
 */
export function dependants(path: Path): NeighbourSet {
  const here = NeighbourSet.here;
  const subordinates = here.intersection(path.subordinates);
  if (path.holdDownTimer == STOPPED) return subordinates;
  return subordinates.union(here.difference(path.advertisers));
}
