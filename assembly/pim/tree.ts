// A tree's poll, which runs its state machines in order and installs the result, and what other
// protocols ask of the trees.

import { TreeState } from "../abi";
import { Address } from "../core/address";
import { earlier } from "../core/clock";
import { link } from "../core/link";
import { LinkSet } from "../core/link-set";
import { onDemandChange } from "../msnip/interest";
import { Membership } from "../querier/membership";
import { Standing } from "../querier/source-record";
import { selectFirst, selectNext } from "../routing/links";
import { NeighbourSet } from "../routing/neighbour-set";
import { Tree, wakeChannel } from "../routing/tree";
import { expireLostAssert, forgetAssert, reviewAssert } from "./assert";
import { expireDownstream, forgetJoin } from "./downstream";
import { expireJoiners } from "./joiners";
import { Branch, PimTree, joinerPool, nextTree, pimLinks } from "./records";
import { chooseRoute } from "./rpf";
import { reviewUpstream } from "./upstream";

export function pollTree(tree: PimTree): void {
  const oldHop = tree.nextHop;
  chooseRoute(tree);
  tree.isSupplied = tree.hasRoute && tree.mayCross;
  let next = expireJoiners(tree, null);
  let isNeeded = !tree.portJoins.isEmpty;
  tree.transit = tree.stub = tree.lost = LinkSet.empty;
  for (let more = selectFirst(); more; more = selectNext()) {
    const branch = tree.branch;
    const hasMembers = tree.hasMembers;
    reviewBranch(tree, branch, hasMembers);
    // Members keep the tree even while their link is down, as nothing would make it again.
    if (hasMembers || branch.isJoined) isNeeded = true;
    next = earlier(next, branch.deadline);
  }
  tree.link.select();
  // JoinDesired(S,G)
  const isJoinDesired = tree.isSupplied && !tree.served.isEmpty;
  // On the RPF interface we follow asserts to learn RPF'(S,G), and never assert ourselves.
  if (tree.hasRoute) reviewAssert(tree, tree.branch, isJoinDesired, false);
  reviewUpstream(tree, isJoinDesired, oldHop != tree.nextHop);
  installForwarding(tree, isJoinDesired);
  if (isNeeded) {
    tree.wakeAt(earlier(earlier(next, tree.joinTimer), tree.branch.deadline));
  } else {
    tree.joiners.clear(joinerPool);
    tree.free();
  }
}

/** Runs the current link's machines, and adds the link to `transit`, `stub` or `lost`. */
function reviewBranch(tree: PimTree, branch: Branch, hasMembers: bool): void {
  const pim = pimLinks.current;
  if (!pim.active) {
    forgetJoin(branch);
    forgetAssert(branch);
  } else {
    expireDownstream(tree, branch);
    expireLostAssert(branch);
  }
  const mayCross = pim.active && tree.mayCross;
  // joins(S,G) and pim_include(S,G) of RFC 7761 section 4.1.5, before lost asserts are taken out.
  const servesRouters =
    mayCross && (branch.isJoined || !tree.portJoins.intersection(NeighbourSet.here).isEmpty);
  const servesMembers = mayCross && hasMembers && (pim.isDesignated || branch.isWinner);
  const isRpfInterface = tree.hasRoute && link == tree.link;
  if (!isRpfInterface) {
    const isWanted = servesRouters || servesMembers;
    reviewAssert(tree, branch, isWanted, isWanted && tree.isSupplied);
    if (branch.winner) {
      tree.lost = tree.lost.with(link);
      return;
    }
  }
  if (servesRouters) tree.transit = tree.transit.with(link);
  if (servesMembers) tree.stub = tree.stub.with(link);
}

function installForwarding(tree: PimTree, isJoinDesired: bool): void {
  const wasIdle = tree.outputs.isEmpty;
  if (isJoinDesired) {
    tree.install(LinkSet.of(tree.link), tree.served.without(tree.link));
    tree.state = TreeState.Joined;
  } else {
    tree.install(LinkSet.empty, LinkSet.empty);
    tree.state = tree.hasRoute ? TreeState.Pruned : TreeState.NoRoute;
  }
  // MSNIP tells a directly connected source whether to transmit.
  if (tree.isFirstHop && wasIdle != tree.outputs.isEmpty) onDemandChange(tree.source, tree.address);
}

/** Follows a change of membership. Only a source that members ask for by name makes a tree. */
export function followSparsely(
  membership: Membership,
  source: Address | null,
  _followed: Standing,
  standing: Standing,
): Standing {
  const group = membership.address;
  const isRefused =
    source != null &&
    standing == Standing.Included &&
    !link.check(group, source) &&
    !Tree.findOrAdd(group, source);
  wakeChannel(group, source);
  return isRefused ? Standing.None : standing;
}

/** Walks, for MSNIP, the groups that we forward from a source, starting from null. */
export function nextForwarded(source: Address, after: Address | null): Address | null {
  let tree = nextTree(changetype<PimTree | null>(after));
  while (tree && (tree.outputs.isEmpty || !tree.source.equals(source))) tree = nextTree(tree);
  return tree;
}
