// Sections 5.2.4 and 5.3.2: the upstream and interest state that a tree keeps for each neighbour.
// Every message sets both. What follows from them is worked out when the tree is next polled.

import { Adjacency, HpimTree } from "./records";

/** IamUpstream: the neighbour is UPSTREAM and, by the message's double meaning, NOT INTERESTED. */
export function onIamUpstream(tree: HpimTree, from: Adjacency, preference: u32, cost: u32): void {
  onNoInterest(tree, from);
  tree.upstreams = tree.upstreams.with(from);
  tree.peer(from).set(preference, cost);
  // Section 5.3.3: an assert winner that sends this may have lost our interest, so it is told
  // again.
  if (tree.branch.told == from) tree.branch.told = null;
}

/** IamNoLongerUpstream: the neighbour is NOT UPSTREAM, and its interest is unknown. */
export function onIamNoLongerUpstream(tree: HpimTree, from: Adjacency): void {
  tree.upstreams = tree.upstreams.without(from);
  tree.interested = tree.interested.without(from);
  tree.uninterested = tree.uninterested.without(from);
}

/** Interest: the neighbour is INTERESTED and, by section 5.5.2, NOT UPSTREAM. */
export function onInterest(tree: HpimTree, from: Adjacency): void {
  onIamNoLongerUpstream(tree, from);
  tree.interested = tree.interested.with(from);
}

/** NoInterest: the neighbour is NOT INTERESTED and, by section 5.5.2, NOT UPSTREAM. */
export function onNoInterest(tree: HpimTree, from: Adjacency): void {
  onIamNoLongerUpstream(tree, from);
  tree.uninterested = tree.uninterested.with(from);
}

/**
 * The neighbour has died or is synchronising anew, so nothing that either side said still holds.
 */
export function forgetNeighbour(tree: HpimTree, gone: Adjacency): void {
  onIamNoLongerUpstream(tree, gone);
  tree.remembered = tree.remembered.without(gone);
  tree.pending = tree.pending.without(gone);
  tree.awaitingSync = tree.awaitingSync.without(gone);
  tree.inSync = tree.inSync.without(gone);
  tree.peer(gone).heard = 0;
  if (tree.branch.told == gone) tree.branch.told = null;
  if (tree.upstream == gone) tree.upstream = null;
  tree.wake();
}
