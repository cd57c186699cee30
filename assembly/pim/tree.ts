// RFC 7761 section 4.8: the (S,G) state of a router that has no other.

import { TreeState } from "../abi";
import { Address } from "../core/address";
import { STOPPED, Time, earlier, isDue, now } from "../core/clock";
import { Link, link, linkAt } from "../core/link";
import { List, listAt } from "../core/list";
import { inside, strideOf } from "../core/memory";
import { findRoute, route } from "../core/route";
import { onDemandChange } from "../msnip/interest";
import { Membership } from "../querier/membership";
import { Standing } from "../querier/source-record";
import { interfaceIndex, linkBit, selectFirst, selectNext } from "../routing/links";
import { Metric } from "../routing/metric";
import { neighboursHere } from "../routing/neighbour";
import { LinkSet } from "../routing/sets";
import { Tree, createTrees, wakeChannel } from "../routing/tree";
import { Branch } from "./branch";
import { Joiner, expireJoiners, joinerPool } from "./census";
import { sendJoins, sendPrune } from "./joins";
import { Peer, findPeer } from "./peer";
import { pimLinks } from "./pim-link";
import { Redirect } from "./redirect";

export const trees = createTrees<PimTree>(MAX_INTERFACES * strideOf<Branch>());

export function nextTree(tree: PimTree | null): PimTree | null {
  return changetype<PimTree | null>(Tree.following(tree));
}

/**     | Tree | these fields | a Branch for each interface | */
@unmanaged
export class PimTree extends Tree {
  private metric0: u64;
  private redirect0: u64;
  private redirect1: u64;
  private redirect2: u64;
  private firstJoiner: Joiner | null;
  joinTimer: Time;
  /** The next hop of the unicast route, which an assert may keep from being `upstream`. */
  private nextHop: Peer | null;
  private nextHopId: u32;
  /** Sets of neighbours: those that have joined over PORT, and those of them that have not since it broke. */
  reliable: u32;
  doubted: u32;
  /** Sets of interfaces: those where routers want the channel of us, and where members do. */
  transit: u32;
  stub: u32;
  /** `upstream` has had a join of ours. */
  hasJoined: bool;
  hasRoute: bool;
  isFirstHop: bool;
  /** It has a route, and may come in by it. */
  isSupplied: bool;

  get metric(): Metric {
    return inside<Metric, PimTree>(this, offsetof<PimTree>("metric0"));
  }

  get redirect(): Redirect {
    return inside<Redirect, PimTree>(this, offsetof<PimTree>("redirect0"));
  }

  get joiners(): List<Joiner> {
    return listAt<Joiner, PimTree>(this, offsetof<PimTree>("firstJoiner"));
  }

  /** That of the current link. */
  get branch(): Branch {
    return inside<Branch, PimTree>(
      this,
      strideOf<PimTree>() + interfaceIndex() * strideOf<Branch>(),
    );
  }

  poll(): void {
    const nextHop = this.nextHop;
    this.findRoot();
    const root = this.link;
    root.select();
    this.isSupplied = this.hasRoute && this.mayCross;
    let next = expireJoiners(this, null);
    let hasState = this.reliable != 0;
    let lost: u32 = 0;
    this.transit = this.stub = 0;
    for (let more = selectFirst(); more; more = selectNext()) {
      const branch = this.branch;
      const pim = pimLinks.current;
      branch.expire(this);
      const isRoot = link == root && this.hasRoute;
      const crosses = pim.active && this.mayCross;
      const hasRouters = crosses && (branch.isJoined || (this.reliable & neighboursHere()) != 0);
      const hasMembers = crosses && this.hasMembers;
      const servesMembers = hasMembers && (pim.isDesignated || branch.isWinner);
      if (!isRoot) branch.review(this, hasRouters || servesMembers, false);
      const isLost = !isRoot && branch.winner != null;
      if (isLost) lost |= linkBit();
      if (hasRouters && !isLost) this.transit |= linkBit();
      if (servesMembers && !isLost) this.stub |= linkBit();
      // A membership outlasts a link that is down, and would not bring the tree back.
      if (this.hasMembers || branch.isJoined) hasState = true;
      next = earlier(next, branch.deadline);
    }
    root.select();
    const isDesired = this.isSupplied && (this.transit | this.stub) != 0;
    if (this.hasRoute) this.branch.review(this, isDesired, true);
    this.followUpstream(isDesired, nextHop != this.nextHop);

    const wasForwarding = !this.outputs.isEmpty;
    const input = this.hasRoute ? linkBit() : 0;
    this.install(
      LinkSet.fromBits(isDesired ? input : 0),
      LinkSet.fromBits(isDesired ? (this.transit | this.stub) & ~input : 0),
    );
    this.lost = LinkSet.fromBits(lost);
    this.state = !this.hasRoute
      ? TreeState.NoRoute
      : isDesired
        ? TreeState.Joined
        : TreeState.Pruned;
    if (this.isFirstHop && wasForwarding != !this.outputs.isEmpty)
      onDemandChange(this.source, this.address);
    if (hasState) {
      this.wakeAt(earlier(earlier(next, this.joinTimer), this.branch.deadline));
    } else {
      this.joiners.clear(joinerPool);
      this.free();
    }
  }

  /** Chooses among equal routes, by RFC 6754 sections 5.2 and 5.3. */
  private findRoot(): void {
    const old = this.link;
    const oldHop = this.nextHop;
    let root: Link | null = null;
    let best: i32 = -1;
    this.nextHop = null;
    for (let index: u32 = 0; findRoute(this.source, index); index++) {
      linkAt(route.link).select();
      if (!pimLinks.current.active) continue;
      const peer = !route.via.isUnspecified ? findPeer(route.via) : null;
      const score = peer
        ? 16 +
          8 * i32(peer == this.redirect.target) +
          4 * i32(peer == oldHop) +
          2 * i32(link == old && this.hasJoined) +
          i32(peer.routerId == this.nextHopId)
        : 0;
      if (score <= best) continue;
      best = score;
      root = link;
      this.nextHop = peer;
      this.isFirstHop = route.via.isUnspecified;
      this.metric.set(route.preference & (u32.MAX_VALUE >> 1), route.metric);
    }
    const nextHop = this.nextHop;
    if (nextHop) this.nextHopId = nextHop.routerId;
    old.select();
    // Section 4.6.1: "RPF interface stops being I".
    if (this.hasRoute && root != old) this.branch.forgetDefeat();
    this.hasRoute = root != null;
    if (root) this.link = root;
  }

  /** Section 4.5.5 */
  private followUpstream(isDesired: bool, isRerouted: bool): void {
    const old = changetype<Peer | null>(this.upstream);
    const peer = isDesired && !this.isFirstHop ? this.branch.winner || this.nextHop : null;
    if (peer != old) {
      // After an assert both have the state already, and the join can wait.
      let isByAssert: bool = false;
      if (peer && old)
        isByAssert = !isRerouted && peer.link == old.link && !old.usesPort && !peer.usesPort;
      if (old && this.hasJoined && !isByAssert) sendPrune(this, old);
      this.link.select();
      this.upstream = peer;
      this.joinTimer = !peer
        ? STOPPED
        : isByAssert
          ? earlier(this.joinTimer, pimLinks.current.overrideTime())
          : now;
      this.hasJoined = false;
    }
    if (peer && isDue(this.joinTimer)) sendJoins(this, peer);
  }

  forget(peer: Peer): void {
    if (this.upstream == peer) {
      this.upstream = null;
      this.joinTimer = STOPPED;
    }
    if (this.nextHop == peer) this.nextHop = null;
    if (this.branch.winner == peer) this.branch.forgetAssert();
    this.reliable &= ~peer.bit;
    this.redirect.forget(peer);
    expireJoiners(this, peer);
    this.wake();
  }
}

export function forgetPeer(peer: Peer): void {
  for (let tree = nextTree(null); tree; tree = nextTree(tree)) tree.forget(peer);
}

/** The neighbour may have lost our joins, and with a restart its asserts. */
export function rejoin(peer: Peer, atOnce: bool): void {
  for (let tree = nextTree(null); tree; tree = nextTree(tree)) {
    if (!atOnce && tree.branch.winner == peer) tree.branch.forgetAssert();
    if (tree.upstream == peer)
      tree.joinTimer = earlier(tree.joinTimer, atOnce ? now : pimLinks.current.overrideTime());
    tree.wake();
  }
}

export function doubtJoins(peer: Peer): void {
  for (let tree = nextTree(null); tree; tree = nextTree(tree)) tree.doubted |= peer.bit;
}

export function dropDoubtedJoins(peer: Peer): void {
  for (let tree = nextTree(null); tree; tree = nextTree(tree)) {
    if (!(tree.reliable & tree.doubted & peer.bit)) continue;
    tree.reliable &= ~peer.bit;
    expireJoiners(tree, peer);
    tree.wake();
  }
}

/** The memberships' follower. Only a source that is asked for by name makes a tree. */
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

/** MSNIP's Demand. */
export function nextForwarded(source: Address, after: Address | null): Address | null {
  let tree = nextTree(changetype<PimTree | null>(after));
  while (tree && !(!tree.outputs.isEmpty && tree.source.equals(source))) tree = nextTree(tree);
  return tree;
}
