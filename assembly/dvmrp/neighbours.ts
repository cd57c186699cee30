// Section 5.3: the neighbouring routers, which are known by their routing messages.

import { Address } from "../core/address";
import { after, isDue } from "../core/clock";
import { Neighbour } from "../routing/neighbour";
import { wakeTrees } from "../routing/tree";
import { forgetAdvertisement } from "./children";
import { forgetReports } from "./prunes";
import { paths, routers } from "./records";
import { loseRoute } from "./routes";
import { neighbourTimeout } from "./timing";
import { oweAllRoutes } from "./updates";

/**
 * Finds or adds the sender of a response, and keeps it alive. Returns null if the table is full.
 */
export function hearRouter(address: Address): Neighbour | null {
  let router = routers.find(address);
  if (!router) {
    router = Neighbour.add(address);
    if (!router) return null;
    router.announce(true);
    oweAllRoutes();
    wakeTrees();
  }
  router.deadTimer = after(neighbourTimeout());
  router.wakeBy(router.deadTimer);
  return router;
}

/**
 * "A neighbor that has not been heard from in NEIGHBOR_TIMEOUT seconds should be considered to be
 * down."
 */
export function pollRouter(router: Neighbour): void {
  if (isDue(router.deadTimer)) dropRouter(router);
  else router.wakeAt(router.deadTimer);
}

export function dropRouter(router: Neighbour): void {
  for (let path = paths.afterOnAnyLink(null); path; path = paths.afterOnAnyLink(path)) {
    forgetAdvertisement(path, router);
    if (path.via == router) loseRoute(path);
  }
  forgetReports(router);
  router.free();
}
