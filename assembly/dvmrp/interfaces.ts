// The starting and stopping of DVMRP on a virtual interface, and the route to its own network.

import { LinkState } from "../abi";
import { STOPPED, after, earlier } from "../core/clock";
import { link } from "../core/link";
import { findOwnPrefix, route } from "../core/route";
import { settings } from "../core/routing-settings";
import { isRouted } from "../routing/links";
import { wakeTrees } from "../routing/tree";
import { isMaskLength } from "../wire/dvmrp";
import { dropRouter } from "./neighbours";
import { DvmrpLink, addPath, findPath, paths, routers } from "./records";
import { loseRoute, useRoute } from "./routes";
import { sendDueUpdates, withdrawAllRoutes } from "./updates";

export function pollDvmrpLink(state: DvmrpLink): void {
  if (isRouted()) findOwnPrefix(link);
  if (state.active && !mayContinue(state, route.length)) stop(state);
  if (!state.active && isRouted()) start(state, route.length);
  if (!state.active) {
    state.wakeAt(STOPPED);
    return;
  }
  routeOwnNetwork(state);
  sendDueUpdates(state);
  state.wakeAt(earlier(state.updateTimer, state.quietTimer));
}

/** An interface restarts when its address, its prefix or the far end of its tunnel changes. */
function mayContinue(state: DvmrpLink, prefixLength: u32): bool {
  return (
    isRouted() &&
    state.equals(link.address) &&
    state.prefixLength == prefixLength &&
    state.tunnel == settings().dvmrpTunnel
  );
}

function start(state: DvmrpLink, prefixLength: u32): void {
  state.set(link.address);
  state.prefixLength = prefixLength;
  state.tunnel = settings().dvmrpTunnel;
  state.active = true;
  state.requestsLeft = u8(link.robustness);
  state.updateTimer = after(1);
  wakeTrees();
}

function stop(state: DvmrpLink): void {
  if (link.state != LinkState.Down && state.equals(link.address)) withdrawAllRoutes(state);
  state.active = false;
  for (let each = routers.after(null); each; each = routers.after(each)) dropRouter(each);
  for (let path = paths.after(null); path; path = paths.after(path)) loseRoute(path);
  wakeTrees();
}

/**
 * Section 6: "Create a route entry for each virtual interface". A tunnel has no network (section
 * 4).
 */
function routeOwnNetwork(state: DvmrpLink): void {
  const length = state.prefixLength;
  if (state.tunnel != 0 || !isMaskLength(length)) return;
  const path = findPath(link.address, length) || addPath(link.address, length);
  // Of two interfaces on one network, the first keeps the route.
  if (path && (!path.isOwn || path.link == link))
    useRoute(path, null, settings().dvmrpMetric, settings().dvmrpInfinity);
}
