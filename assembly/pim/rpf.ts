// Reverse path forwarding: choosing a tree's RPF interface and next hop from the unicast routes.

import { Link, link, linkAt } from "../core/link";
import { findRoute, route } from "../core/route";
import { RPT_BIT, onRpfInterfaceLeft } from "./assert";
import { Peer, PimTree, findPeer, pimLinks } from "./records";

/** The reasons to prefer one of several equal routes. Each outweighs all those after it. */
const enum Merit {
  IsNeighbour = 16,
  /** RFC 6754 section 5.2 */
  IsRedirectTarget = 8,
  IsPresentHop = 4,
  /** RFC 6754 section 5.3: after a failure, prefer the same LAN, and then the same router. */
  IsOnSameLink = 2,
  IsSameRouter = 1,
}

/** The tree must still be on its old link. */
function meritOf(tree: PimTree, peer: Peer, oldHop: Peer | null): i32 {
  let merit: i32 = Merit.IsNeighbour;
  if (peer == tree.redirect.target) merit += Merit.IsRedirectTarget;
  if (peer == oldHop) merit += Merit.IsPresentHop;
  if (peer.link == tree.link && tree.hasJoined) merit += Merit.IsOnSameLink;
  if (peer.routerId == tree.nextHopId) merit += Merit.IsSameRouter;
  return merit;
}

/** Moves the tree to its RPF interface, if it has a route, and leaves the tree's link selected. */
export function chooseRoute(tree: PimTree): void {
  const oldHop = tree.nextHop;
  let rpfLink: Link | null = null;
  let best: i32 = -1;
  tree.nextHop = null;
  for (let index: u32 = 0; findRoute(tree.source, index); index++) {
    linkAt(route.link).select();
    if (!pimLinks.current.active) continue;
    const peer: Peer | null = route.via.isUnspecified ? null : findPeer(route.via);
    const merit = peer ? meritOf(tree, peer, oldHop) : 0;
    if (merit <= best) continue;
    best = merit;
    rpfLink = link;
    tree.nextHop = peer;
    tree.isFirstHop = route.via.isUnspecified;
    tree.metric.set(route.preference & ~RPT_BIT, route.metric);
  }
  const nextHop = tree.nextHop;
  if (nextHop) tree.nextHopId = nextHop.routerId;
  if (tree.hasRoute && rpfLink != tree.link) {
    tree.link.select();
    onRpfInterfaceLeft(tree.branch);
  }
  tree.hasRoute = rpfLink != null;
  if (rpfLink) tree.link = rpfLink;
  tree.link.select();
}
