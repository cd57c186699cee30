// Section 5.3: who wants a tree's datagrams on the current link, and how the AW learns whether we
// do.

import { STOPPED } from "../core/clock";
import { settings } from "../core/routing-settings";
import { NeighbourSet } from "../routing/neighbour-set";
import { bestUpstream } from "./assert";
import { deliverInterestMessage } from "./delivery";
import { Adjacency, HpimTree, synchronised } from "./records";

/**
 * Section 5.3.1: an interface is DOWNSTREAM INTERESTED if a neighbour or a host on it is
 * interested. Section 5.3.4: a setting decides for the neighbours that have not said.
 */
function isDownstreamInterested(tree: HpimTree): bool {
  const neighbours = synchronised.intersection(NeighbourSet.here);
  const interested = settings().hpimInitialFlood
    ? neighbours.difference(tree.uninterested).difference(tree.upstreams)
    : neighbours.intersection(tree.interested);
  return !interested.isEmpty || tree.hasMembers;
}

/**
 * Section 5.3.1: "a non-root interface is FORWARDING if it is both AW and DOWNSTREAM INTERESTED,
 * and is PRUNED otherwise". A former AW also forwards while its hold timer runs.
 */
export function isForwarding(tree: HpimTree): bool {
  const branch = tree.branch;
  return branch.isWinner ? isDownstreamInterested(tree) : branch.holdTimer != STOPPED;
}

/**
 * Section 5.3.1: "a router does not have to store interest information in UNSURE or INACTIVE
 * states".
 */
export function forgetInterest(tree: HpimTree): void {
  tree.interested = tree.uninterested = NeighbourSet.empty;
}

/**
 * Section 5.3.3 and figure 35: the AW is sent our interest when the interest or the AW changes. The
 * figure's other events, a change of role and an IamUpstream from the AW, clear `told`. Where we
 * have sent IamUpstream, that has already said that we are not interested.
 */
export function tellInterest(tree: HpimTree, isInterested: bool): void {
  const branch = tree.branch;
  const winner: Adjacency | null = branch.isUpstream ? null : bestUpstream(tree);
  if (winner && (winner != branch.told || isInterested != branch.toldInterest))
    deliverInterestMessage(tree, winner, isInterested);
  branch.told = winner;
  branch.toldInterest = isInterested;
}
