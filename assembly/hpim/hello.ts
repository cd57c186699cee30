// Section 5.1: the Hello protocol, and the starting and stopping of HPIM-DM on a link.

import { LinkState } from "../abi";
import { SECOND, STOPPED, after, isDue } from "../core/clock";
import { link } from "../core/link";
import { afterRandom } from "../core/random";
import { settings } from "../core/routing-settings";
import * as host from "../host";
import { isRouted } from "../routing/links";
import { wakeTrees } from "../routing/tree";
import { Adjacency, HpimLink, adjacencies } from "./records";
import { ourHoldTime, sendHello } from "./sending";
import { hasRunOutOfNumbers, onCheckpoint, ourCheckpoint } from "./sequencing";
import { dropNeighbour, startSync } from "./sync";

export function pollHpimLink(state: HpimLink): void {
  if (state.active && !mayContinue(state)) stop(state);
  if (!state.active && isRouted()) start(state);
  if (isDue(state.helloTimer)) {
    sendHello(ourHoldTime(), ourCheckpoint());
    state.helloTimer = after(settings().hpimHelloInterval);
  }
  state.wakeAt(state.helloTimer);
}

/** A link restarts when its address changes or, by section 5.5.3, when its SNs run out. */
function mayContinue(state: HpimLink): bool {
  return isRouted() && state.equals(link.address) && !hasRunOutOfNumbers();
}

/** The host gives each start a higher BootTime, so the SNs can begin again. */
function start(state: HpimLink): void {
  state.set(link.address);
  host.stamp(changetype<usize>(state) + offsetof<HpimLink>("bootTime"));
  state.lastNumber = 0;
  state.active = true;
  state.helloTimer = afterRandom(1, settings().hpimHelloInterval / 2);
  wakeTrees();
}

/** A Hello with a hold time of 0 has the neighbours drop us at once. */
function stop(state: HpimLink): void {
  if (link.state != LinkState.Down) sendHello(0, ourCheckpoint());
  for (let each = adjacencies.after(null); each; each = adjacencies.after(each))
    dropNeighbour(each);
  state.active = false;
  state.helloTimer = STOPPED;
  wakeTrees();
}

/** Hellos keep only a SYNCED neighbour alive. Until then its Sync messages do. */
export function onHello(from: Adjacency, holdTime: u32, checkpoint: u32): void {
  if (holdTime == 0) {
    dropNeighbour(from);
  } else if (from.isSynchronised) {
    from.deadTimer = after(holdTime * SECOND);
    from.wakeBy(from.deadTimer);
    onCheckpoint(from, checkpoint);
    if (from.hasRoomAgain) startSync(from, true);
  }
}
