// Section 5.2: a tree's state, and all that follows from it. Handlers only note each event of
// figure 20 and wake the tree, and `pollTree` then applies every rule to the state as it stands.

import { TreeState } from "../abi";
import { STOPPED, Time, earlier, isDue } from "../core/clock";
import { link, linkAt } from "../core/link";
import { LinkSet } from "../core/link-set";
import { carve } from "../core/memory";
import { findRoute, route } from "../core/route";
import { selectFirst, selectNext } from "../routing/links";
import { bestUpstream, clearAssertState, electWinner } from "./assert";
import { deliverUpstreamMessage, retransmit, updateRetransmissionTimer } from "./delivery";
import { forgetInterest, isForwarding, tellInterest } from "./interest";
import { Adjacency, HpimTree, hpimLinks, synchronised } from "./records";
import { updateDataTimer } from "./source";
import { onRoomForTree } from "./sync";

/** What the unicast routes say of the tree in hand. */
@unmanaged
class Roles {
  /** The root interface. The set is empty if no route to the source uses a link with HPIM-DM. */
  root: LinkSet;
  /** The root interface and any others on the source's own link. None of them may forward. */
  towardsSource: LinkSet;
  isOriginator: bool;
  hasNewMetric: bool;
}

const roles = carve<Roles>(offsetof<Roles>());
/** The earliest hold timer among the branches of the tree in hand. */
let firstHoldTimer: Time = STOPPED;

export function pollTree(tree: HpimTree): void {
  findRoles(tree);
  updateDataTimer(tree, roles.isOriginator);
  const isActive = updateParent(tree);
  const wasActive = tree.state == TreeState.Joined || tree.state == TreeState.Pruned;
  if (wasActive && !isActive) forgetInterest(tree);
  const outputs = updateBranches(tree, isActive);
  sendInterestAndRepeats(tree, !outputs.isEmpty);
  tree.state = stateOf(tree, isActive, !outputs.isEmpty);

  // Without a forwarding entry, the host gives notice of the next datagram.
  if (needsEntry(tree)) tree.install(roles.root, outputs);
  else tree.install(LinkSet.empty, LinkSet.empty);

  if (isNeeded(tree)) {
    tree.wakeAt(earlier(earlier(tree.dataTimer, firstHoldTimer), tree.retransmissionTimer));
  } else {
    tree.free();
    onRoomForTree();
  }
}

/** Section 5.2.1: the first usable route gives the root interface and our RPC. Selects the root. */
function findRoles(tree: HpimTree): void {
  roles.root = roles.towardsSource = LinkSet.empty;
  roles.isOriginator = roles.hasNewMetric = false;
  for (let index: u32 = 0; findRoute(tree.source, index); index++) {
    linkAt(route.link).select();
    if (!hpimLinks.current.active) continue;
    roles.isOriginator = route.via.isUnspecified;
    if (roles.isOriginator || roles.root.isEmpty)
      roles.towardsSource = roles.towardsSource.with(link);
    if (!roles.root.isEmpty) continue;
    roles.root = LinkSet.of(link);
    tree.link = link;
    const metric = tree.metric;
    roles.hasNewMetric = metric.preference != route.preference || metric.cost != route.metric;
    metric.set(route.preference, route.metric);
  }
  tree.link.select();
}

/**
 * Notes the root interface's AW, and returns whether the tree is ACTIVE. Section 5.2.2: an
 * originator "is ACTIVE if the source is considered active", and any other router "if it has a
 * parent".
 */
function updateParent(tree: HpimTree): bool {
  const hasRoot = !roles.root.isEmpty;
  const winner: Adjacency | null = hasRoot && !roles.isOriginator ? bestUpstream(tree) : null;
  tree.upstream = winner;
  if (!hasRoot || !tree.mayCross) return false;
  if (roles.isOriginator) return tree.dataTimer != STOPPED;
  return winner != null && isFeasible(tree, winner);
}

/** The feasibility condition, which prevents loops: a parent's RPC must be lower than ours. */
function isFeasible(tree: HpimTree, parent: Adjacency): bool {
  return tree.peer(parent).isLowerThan(tree.metric);
}

function hasUpstreamNeighbour(tree: HpimTree): bool {
  return !tree.upstreams.intersection(synchronised).isEmpty;
}

/**
 * Section 5.2.2: a tree that is not ACTIVE is UNSURE if it "has at least one UPSTREAM neighbor on
 * some interface", and otherwise INACTIVE. The ABI shows ACTIVE as joined or pruned, by our
 * interest.
 */
function stateOf(tree: HpimTree, isActive: bool, isInterested: bool): TreeState {
  if (isActive) return isInterested ? TreeState.Joined : TreeState.Pruned;
  return hasUpstreamNeighbour(tree) ? TreeState.Unsure : TreeState.Inactive;
}

/**
 * Sends the upstream messages and elects the AW on each link. Returns the links that are
 * FORWARDING.
 */
function updateBranches(tree: HpimTree, isActive: bool): LinkSet {
  let outputs = LinkSet.empty;
  tree.lost = LinkSet.empty;
  firstHoldTimer = STOPPED;
  for (let more = selectFirst(); more; more = selectNext()) {
    const isDownstream =
      hpimLinks.current.active && !roles.towardsSource.has(link) && tree.mayCross;
    tellUpstreamState(tree, isDownstream && isActive);
    if (isDownstream) electWinner(tree, isActive);
    else clearAssertState(tree);
    if (isForwarding(tree) && !roles.root.isEmpty) outputs = outputs.with(link);
    firstHoldTimer = earlier(firstHoldTimer, tree.branch.holdTimer);
  }
  return outputs;
}

/**
 * Figure 21, for the current link:
 *
 *     U/I -> A   A1   Send IamUpstream to downstream neighbors
 *     A -> U/I   A2   Send IamNoLongerUpstream to downstream neighbors
 *
 * A change of the interface's role has the same effect, and a change of our RPC repeats A1.
 */
function tellUpstreamState(tree: HpimTree, isUpstream: bool): void {
  const branch = tree.branch;
  if (isUpstream == branch.isUpstream && !(isUpstream && roles.hasNewMetric)) return;
  branch.isUpstream = isUpstream;
  branch.told = null;
  deliverUpstreamMessage(tree);
}

/** Sends each link's overdue messages, and then our interest. Only the root is ever interested. */
function sendInterestAndRepeats(tree: HpimTree, isInterested: bool): void {
  const hasTimedOut = isDue(tree.retransmissionTimer);
  if (hasTimedOut) tree.tries++;
  for (let more = selectFirst(); more; more = selectNext()) {
    if (hasTimedOut) retransmit(tree);
    tellInterest(tree, isInterested && roles.root.has(link) && tree.mayCross);
  }
  tree.link.select();
  updateRetransmissionTimer(tree, hasTimedOut);
}

/**
 * Section 5.4: datagrams are forwarded while they keep coming, or a neighbour says that they will.
 */
function needsEntry(tree: HpimTree): bool {
  return tree.dataTimer != STOPPED || (hasUpstreamNeighbour(tree) && !roles.isOriginator);
}

/**
 * The protocol has hard state, so a tree is kept while it holds anything that will not be resent.
 */
function isNeeded(tree: HpimTree): bool {
  return (
    tree.dataTimer != STOPPED ||
    !tree.upstreams.isEmpty ||
    !tree.remembered.isEmpty ||
    !tree.pending.isEmpty
  );
}
