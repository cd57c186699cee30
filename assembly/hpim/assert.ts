// Section 5.2.3: the election of the assert winner (AW), which forwards a tree onto the current
// link.

import { STOPPED, after, unlessDue } from "../core/clock";
import { link } from "../core/link";
import { settings } from "../core/routing-settings";
import { NeighbourSet } from "../routing/neighbour-set";
import { Adjacency, HpimTree, adjacencies, synchronised } from "./records";

/** The UPSTREAM neighbour that offers the lowest RPC. It is the AW unless we are. */
export function bestUpstream(tree: HpimTree): Adjacency | null {
  const candidates = tree.upstreams.intersection(synchronised).intersection(NeighbourSet.here);
  if (candidates.isEmpty) return null;
  let best: Adjacency | null = null;
  for (let each = adjacencies.after(null); each; each = adjacencies.after(each)) {
    if (!candidates.has(each)) continue;
    if (!best || tree.peer(each).beats(each.address, tree.peer(best), best.address)) best = each;
  }
  return best;
}

/**
 * A non-root interface is the AW if:
 * - "The router is ACTIVE and its RPC is better than the RPCs offered by its UPSTREAM neighbors on
 *   the link." The highest address breaks a tie.
 * - "The router is UNSURE and no neighbor on the link is considered UPSTREAM."
 * - "The router is INACTIVE." It then has no UPSTREAM neighbour at all.
 */
function winsAssert(tree: HpimTree, isActive: bool): bool {
  const rival = bestUpstream(tree);
  if (!rival) return true;
  return isActive && tree.metric.beats(link.address, tree.peer(rival), rival.address);
}

/**
 * Holds the election on a non-root interface. Section 5.3.5: "when a non-root interface changes
 * from AW to AL state, it will be allowed to transmit data for an additional period of time".
 */
export function electWinner(tree: HpimTree, isActive: bool): void {
  const branch = tree.branch;
  const wasWinner = branch.isWinner;
  branch.isWinner = winsAssert(tree, isActive);
  if (!branch.isWinner) tree.lost = tree.lost.with(link);
  branch.holdTimer =
    wasWinner && !branch.isWinner && tree.sendsHere
      ? after(settings().hpimAssertHold)
      : unlessDue(branch.holdTimer);
}

/** "Root interfaces have no assert state", and nor has any other that may not forward the tree. */
export function clearAssertState(tree: HpimTree): void {
  const branch = tree.branch;
  branch.isWinner = false;
  branch.holdTimer = STOPPED;
}
