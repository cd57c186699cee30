// Section 5.1: when routing messages are sent on the current link, and what they say.

import { Address } from "../core/address";
import { STOPPED, after, isDue, unlessDue } from "../core/clock";
import { link } from "../core/link";
import { afterRandom } from "../core/random";
import { settings } from "../core/routing-settings";
import { SPLIT_HORIZON, UNREACHABLE, putRoute, requestAllRoutes } from "../wire/dvmrp";
import { outbox } from "../wire/outbox";
import { DvmrpLink, Path, dvmrpLinks, findPath, pathTo, paths } from "./records";

const enum Update {
  ChangedRoutes,
  AllRoutes,
  /** All routes, as unreachable. */
  Withdrawal,
}

export function oweChangedRoutes(): void {
  const state = dvmrpLinks.current;
  state.owesChanges = true;
  state.wake();
}

export function oweAllRoutes(): void {
  const state = dvmrpLinks.current;
  state.owesAll = true;
  state.wake();
}

export function sendDueUpdates(state: DvmrpLink): void {
  state.quietTimer = unlessDue(state.quietTimer);
  if (isDue(state.updateTimer)) {
    repeatRequest(state);
    sendFullUpdate(state);
  } else if (state.owesChanges || state.owesAll) {
    sendTriggeredUpdate(state);
  }
}

/**
 * "Every FULL_UPDATE_RATE seconds a router should send out DVMRP messages with all of its routing
 * information". The jitter keeps routers from falling into step.
 */
function sendFullUpdate(state: DvmrpLink): void {
  sendUpdate(state, Update.AllRoutes);
  const interval = settings().dvmrpUpdateInterval;
  state.updateTimer = afterRandom(interval - interval / 10, interval);
}

/** "Some delay must occur between triggered updates to avoid flooding the network". */
function sendTriggeredUpdate(state: DvmrpLink): void {
  if (state.quietTimer != STOPPED) return;
  if (sendUpdate(state, state.owesAll ? Update.AllRoutes : Update.ChangedRoutes))
    state.quietTimer = after(settings().dvmrpTriggeredInterval);
}

/**
 * "A request for all routes should be sent on all virtual interfaces when an DVMRP router is
 * restarted." It also tells neighbours that we have lost their reports, so it is worth repeating.
 */
function repeatRequest(state: DvmrpLink): void {
  if (state.requestsLeft == 0) return;
  requestAllRoutes();
  state.requestsLeft--;
}

/**
 * A router that is about to stop "should send out DVMRP messages with metrics equal to infinity".
 */
export function withdrawAllRoutes(state: DvmrpLink): void {
  sendUpdate(state, Update.Withdrawal);
}

/** Returns false if there was no route to send. */
function sendUpdate(state: DvmrpLink, update: Update): bool {
  let hasSent = false;
  state.owesChanges = state.owesAll = false;
  for (let path = paths.afterOnAnyLink(null); path; path = paths.afterOnAnyLink(path)) {
    if (update == Update.ChangedRoutes && !path.untold.has(link)) continue;
    path.untold = path.untold.without(link);
    putPath(path, null, update == Update.Withdrawal ? UNREACHABLE : flagsInUpdate(path));
    hasSent = true;
  }
  outbox.flush();
  return hasSent;
}

/**
 * Poisoned split horizon: "given a route that uses network X, routing updates sent to network X
 * must include that route with the metric equal to the infinity".
 */
function flagsInUpdate(path: Path): u32 {
  if (!path.isReachable) return UNREACHABLE;
  return link == path.link ? SPLIT_HORIZON : 0;
}

/** The answer to a request for one route is not poisoned. The caller flushes it. */
export function answerRequest(to: Address, address: Address, length: u32): void {
  const path = findPath(address, length) || pathTo(address);
  const infinity = settings().dvmrpInfinity;
  if (path) putPath(path, to, path.isReachable ? 0 : UNREACHABLE);
  else putRoute(to, address, length, infinity, infinity, UNREACHABLE);
}

/** A route with either flag has a metric of infinity. */
function putPath(path: Path, to: Address | null, flags: u32): void {
  const metric = flags != 0 ? path.infinity : path.metric;
  putRoute(to, path.address, path.length, metric, path.infinity, flags);
}
