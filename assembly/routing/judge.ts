// What the routing protocols' answers to Mtrace2 have in common.

import { TreeState } from "../abi";
import { link } from "../core/link";
import { route } from "../core/route";
import { Code } from "../wire/mtrace";
import { isRouted } from "./links";
import { NeighbourSet } from "./neighbour-set";
import { Tree } from "./tree";

/**
 * Gives the code that follows from `route`. A tree's upstream neighbour replaces the next hop
 * there.
 */
export function judgeRoute(hasRoute: bool, tree: Tree | null): Code {
  if (!hasRoute) return Code.NoRoute;
  const upstream = tree ? tree.upstream : null;
  if (upstream) {
    route.link = upstream.link.id;
    route.via.set(upstream.address);
  }
  if (!isRouted()) return Code.NoMulticast;
  if (route.link == link.id) return Code.RpfIf;
  return tree && tree.lost.has(link) ? Code.WrongLastHop : Code.NoError;
}

/** Gives the code of a dense-mode protocol, which tells whether a prune has stopped the channel. */
export function judgeDensely(tree: Tree | null): Code {
  if (!tree || tree.sendsHere) return Code.NoError;
  if (tree.state == TreeState.Pruned && tree.upstream) return Code.PruneSent;
  return NeighbourSet.here.isEmpty ? Code.NoError : Code.PruneReceived;
}
