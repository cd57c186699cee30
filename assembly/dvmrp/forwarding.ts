// Section 6: the forwarding algorithm, applied once to a channel's entry and not to each datagram.

import { TreeState } from "../abi";
import { STOPPED, Time, after, earlier, isDue, unlessDue } from "../core/clock";
import { link } from "../core/link";
import { LinkSet } from "../core/link-set";
import { CHANNEL_ENTRY, counts, findCounts } from "../core/route";
import { settings } from "../core/routing-settings";
import { selectFirst, selectNext } from "../routing/links";
import { NeighbourSet } from "../routing/neighbour-set";
import { wakeGroup } from "../routing/tree";
import { dependants, dominantRouter, isChild } from "./children";
import { tellUpstream } from "./prunes";
import { DvmrpTree, Path, dvmrpLinks, pathTo, routers } from "./records";

/** When the first of the neighbours' reports for the tree in hand lapses. Stopped if none holds. */
let firstLapse: Time = STOPPED;

export function pollTree(tree: DvmrpTree): void {
  // "Find the route to the source". Without one, nothing is forwarded.
  const path = pathTo(tree.source);
  if (!path) {
    tree.free();
    return;
  }
  install(tree, path, findOutputs(tree, path));
  findCounts(link, tree.address, tree.source);
  if (hasOurReportLapsed(tree) || (isIdle(tree) && !holdsReports(tree))) {
    tree.free();
    return;
  }
  tree.idleTimer = after(idleTimeout() - (isIdle(tree) ? 0 : min(counts.idle, idleTimeout() - 1)));
  tellUpstream(tree, dominantRouter(path), counts.idle);
  tree.wakeAt(
    earlier(earlier(firstLapse, tree.idleTimer), earlier(tree.reportTimer, tree.repeatTimer)),
  );
}

/**
 * "IF V is in the child list for the source of the datagram: THEN IF V is not in the leaf list for
 * the source OR there are members of the destination group on V", the datagram is forwarded out V.
 * A link whose dependants have all sent non-membership reports counts as a leaf.
 */
function findOutputs(tree: DvmrpTree, path: Path): LinkSet {
  let outputs = LinkSet.empty;
  tree.lost = LinkSet.empty;
  firstLapse = STOPPED;
  for (let more = selectFirst(); more; more = selectNext()) {
    const isLeaf = dependants(path).difference(findPruned(tree)).isEmpty;
    if (isChild(path)) {
      if ((!isLeaf || tree.hasMembers) && tree.mayCross) outputs = outputs.with(link);
    } else if (dvmrpLinks.current.active && link != path.link) {
      tree.lost = tree.lost.with(link);
    }
  }
  return outputs;
}

/**
 * Ends the lapsed reports on the current link, and returns the neighbours whose reports still hold.
 */
function findPruned(tree: DvmrpTree): NeighbourSet {
  let pruned = NeighbourSet.empty;
  for (let each = routers.after(null); each; each = routers.after(each)) {
    const timer = unlessDue(tree.reportFrom(each));
    tree.setReportFrom(each, timer);
    if (timer != STOPPED) pruned = pruned.with(each);
    firstLapse = earlier(firstLapse, timer);
  }
  return pruned;
}

/** Datagrams are accepted only "on the next-hop virtual interface", which this leaves selected. */
function install(tree: DvmrpTree, path: Path, outputs: LinkSet): void {
  tree.link = path.link;
  tree.link.select();
  const wasPruned = tree.outputs.isEmpty;
  tree.install(LinkSet.of(link), outputs);
  // Our reports are for the whole group, so its other trees must reconsider theirs.
  if (wasPruned != tree.outputs.isEmpty) wakeGroup(tree.address);
  tree.state = outputs.isEmpty ? TreeState.Pruned : TreeState.Joined;
}

/** A lapsed report is not renewed. The next datagram makes a new tree, and that a new report. */
function hasOurReportLapsed(tree: DvmrpTree): bool {
  return isDue(tree.reportTimer) && tree.isReported && tree.state == TreeState.Pruned;
}

/** How long a tree outlasts its source's last datagram. */
function idleTimeout(): u32 {
  return 4 * settings().dvmrpUpdateInterval;
}

/** Reads `counts`, which must be the tree's. A tree is never idle at its first poll. */
function isIdle(tree: DvmrpTree): bool {
  return (
    tree.idleTimer != STOPPED && (counts.entry != CHANNEL_ENTRY || counts.idle >= idleTimeout())
  );
}

/** An idle tree is kept while a neighbour's report holds, or ours may need to be cancelled. */
function holdsReports(tree: DvmrpTree): bool {
  return firstLapse != STOPPED || unlessDue(tree.reportTimer) != STOPPED;
}
