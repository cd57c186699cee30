// RFC 7761 section 4.5.5, figure 6: the upstream (S,G) state machine. A tree is Joined (J) while it
// has an `upstream`, and otherwise NotJoined (NJ). "Send Join(S,G)" makes the Join Timer due, so
// that all joins leave by one path.

import { Address } from "../core/address";
import { SECOND, STOPPED, after, earlier, isBefore, isDue, now } from "../core/clock";
import { link } from "../core/link";
import { afterRandom } from "../core/random";
import { settings } from "../core/routing-settings";
import { sendsCountsTo } from "./census";
import { sendJoins, sendPrune } from "./joins";
import { Peer, PimTree, nextTree, pimLinks } from "./records";

/** `isRerouted` says that the unicast next hop has changed. The tree's link must be selected. */
export function reviewUpstream(tree: PimTree, isJoinDesired: bool, isRerouted: bool): void {
  const old = tree.upstreamPeer;
  // RPF'(S,G) is the assert winner on the RPF interface, or else the next hop.
  const peer = isJoinDesired && !tree.isFirstHop ? tree.branch.winner || tree.nextHop : null;
  if (!peer) {
    if (old) onJoinUndesired(tree, old);
    return;
  }
  if (!old) {
    onJoinDesired(tree, peer);
  } else if (peer != old) {
    // A neighbour over PORT keeps a join until it is pruned, so an assert is a full change there.
    const isByAssert = !isRerouted && peer.link == old.link && !old.usesPort && !peer.usesPort;
    if (isByAssert) onRpfChangeByAssert(tree, peer);
    else onRpfChange(tree, old, peer);
  }
  if (isDue(tree.joinTimer)) onJoinTimer(tree, peer);
}

/** NJ | JoinDesired(S,G) -> True | -> J state; Send Join(S,G); set Join Timer to t_periodic */
function onJoinDesired(tree: PimTree, peer: Peer): void {
  setUpstream(tree, peer);
  tree.joinTimer = now;
}

/** J | JoinDesired(S,G) -> False | -> NJ state; Send Prune(S,G); cancel Join Timer */
function onJoinUndesired(tree: PimTree, old: Peer): void {
  prune(tree, old);
  setUpstream(tree, null);
  tree.joinTimer = STOPPED;
}

/** J | Timer Expires | Send Join(S,G); set Join Timer to t_periodic */
function onJoinTimer(tree: PimTree, peer: Peer): void {
  sendJoins(tree, peer);
}

/** J | See Join(S,G) to RPF'(S,G) | Increase Join Timer to t_joinsuppress */
export function onJoinSeen(tree: PimTree, target: Address, holdtime: u32): void {
  const upstream = sharedUpstream(tree, target);
  // Another router's join cannot stand in for one that carries our Pop-Count.
  if (!upstream || sendsCountsTo(upstream)) return;
  const tenth = settings().pimJoinInterval / 10;
  const suppressed = earlier(afterRandom(11 * tenth, 14 * tenth), after(holdtime * SECOND));
  if (isBefore(tree.joinTimer, suppressed)) tree.joinTimer = suppressed;
}

/** J | See Prune(S,G) to RPF'(S,G) | Decrease Join Timer to t_override */
export function onPruneSeen(tree: PimTree, target: Address): void {
  if (sharedUpstream(tree, target)) decreaseToOverride(tree);
}

/**
 * J | RPF'(S,G) changes not due to an Assert | Send Join(S,G) to new next hop; send Prune(S,G) to
 *   |                                        | old next hop; set Join Timer to t_periodic
 */
function onRpfChange(tree: PimTree, old: Peer, peer: Peer): void {
  prune(tree, old);
  setUpstream(tree, peer);
  tree.joinTimer = now;
}

/** J | RPF'(S,G) GenID changes | Decrease Join Timer to t_override */
export function onNeighbourRestart(tree: PimTree, peer: Peer): void {
  if (tree.upstream == peer) decreaseToOverride(tree);
}

/** J | RPF'(S,G) changes due to an Assert | Decrease Join Timer to t_override */
function onRpfChangeByAssert(tree: PimTree, peer: Peer): void {
  setUpstream(tree, peer);
  decreaseToOverride(tree);
}

/** A neighbour that has gone gets no prune. The tree's next poll looks for another. */
export function onUpstreamLost(tree: PimTree, peer: Peer): void {
  if (tree.nextHop == peer) tree.nextHop = null;
  if (tree.upstream != peer) return;
  tree.upstream = null;
  tree.joinTimer = STOPPED;
}

/** Sends all our joins to the neighbour again at once, because the transport to it has changed. */
export function resendJoins(peer: Peer): void {
  for (let tree = nextTree(null); tree; tree = nextTree(tree)) {
    if (tree.upstream == peer) tree.joinTimer = earlier(tree.joinTimer, now);
    tree.wake();
  }
}

/** Returns RPF'(S,G) if it is `target` on the current link, and we join it with datagrams too. */
function sharedUpstream(tree: PimTree, target: Address): Peer | null {
  const upstream = tree.upstreamPeer;
  if (!upstream || upstream.link != link || upstream.usesPort) return null;
  return upstream.equals(target) ? upstream : null;
}

function decreaseToOverride(tree: PimTree): void {
  tree.joinTimer = earlier(tree.joinTimer, afterRandom(0, pimLinks.current.overrideInterval));
}

function setUpstream(tree: PimTree, peer: Peer | null): void {
  tree.upstream = peer;
  tree.hasJoined = false;
}

function prune(tree: PimTree, old: Peer): void {
  if (tree.hasJoined) sendPrune(tree, old);
  tree.link.select();
}
