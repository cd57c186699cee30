// Sections 5.2 to 5.4 and 5.7: a tree's state, the messages that follow from it, and their delivery.

import { TreeState } from "../abi";
import { Address } from "../core/address";
import { SECOND, STOPPED, Time, after, earlier, isDue, unlessDue } from "../core/clock";
import { link, linkAt } from "../core/link";
import { inside, strideOf } from "../core/memory";
import { counts, findCounts, findRoute, route } from "../core/route";
import { interfaceIndex, linkBit, selectFirst, selectNext, settings } from "../routing/links";
import { Metric } from "../routing/metric";
import { neighboursHere } from "../routing/neighbour";
import { LinkSet } from "../routing/sets";
import { Tree, createTrees } from "../routing/tree";
import { putLong } from "../wire/cursor";
import { HpimType, sendHpim } from "../wire/hpim";
import { outbox } from "../wire/outbox";
import {
  Adjacency,
  MOST_TRIES,
  adjacencies,
  resynchroniseIncomplete,
  synchronised,
} from "./adjacency";
import { hpimLinks } from "./hpim-link";

/** How long datagrams that outrun their tree keep it. */
const INITIAL_FLOOD_TIME: u32 = 15 * SECOND;

/** What a tree keeps for a neighbour: the metric that it advertised, and the last number each way. */
@unmanaged
class PeerState extends Metric {
  heard: u32;
  sent: u32;
}

@unmanaged
class Branch {
  /** The assert winner that knows of our interest. */
  told: Adjacency | null;
  /** Runs while we forward as a former winner (section 5.3.5). */
  holdTimer: Time;
  toldInterest: bool;
  /** Our last upstream message here was IamUpstream. */
  isUpstream: bool;
  isWinner: bool;
}

const PEERS: u32 = MAX_NEIGHBOURS * strideOf<PeerState>();
createTrees<HpimTree>(PEERS + MAX_INTERFACES * strideOf<Branch>());

export function nextTree(tree: HpimTree | null): HpimTree | null {
  return changetype<HpimTree | null>(Tree.following(tree));
}

/** Null for what is no channel, and where there is no room. */
export function treeFor(
  group: Address,
  source: Address,
  teller: Adjacency | null,
): HpimTree | null {
  if (!group.isMulticast || group.isLinkScope || source.isMulticast || source.isUnspecified)
    return null;
  const tree = Tree.findOrAdd(group, source);
  if (tree) tree.wake();
  else if (teller) teller.isIncomplete = true;
  return changetype<HpimTree | null>(tree);
}

/** The lowest number that a neighbour on the current link has yet to acknowledge, or 0. */
export function lowestPending(): u32 {
  let below = u32.MAX_VALUE;
  for (let tree = nextTree(null); tree; tree = nextTree(tree)) {
    for (let each = adjacencies.after(null); each && tree.pending; each = adjacencies.after(each)) {
      if (tree.pending & each.bit) below = min(below, tree.peer(each).sent - 1);
    }
  }
  return below + 1;
}

/**     | Tree | these fields | a PeerState for each neighbour | a Branch for each interface | */
@unmanaged
export class HpimTree extends Tree {
  private metric0: u64;
  /** The Source Active Timer at an originator, and elsewhere that of the initial flood. */
  private dataTimer: Time;
  private retransmissionTimer: Time;
  // Sets of neighbours, by what they have said,
  private upstreams: u32;
  private interested: u32;
  private uninterested: u32;
  /** Their last number is above their checkpoint. */
  remembered: u32;
  // and by what we owe them: an unacknowledged message, which may be of interest; a place in a Sync.
  pending: u32;
  private pendingInterest: u32;
  private pendingYes: u32;
  unsent: u32;
  inFlight: u32;
  tries: u8;
  private isOriginator: bool;

  private get metric(): Metric {
    return inside<Metric, HpimTree>(this, offsetof<HpimTree>("metric0"));
  }

  peer(neighbour: Adjacency): PeerState {
    return inside<PeerState, HpimTree>(
      this,
      strideOf<HpimTree>() + neighbour.index * strideOf<PeerState>(),
    );
  }

  /** That of the current link. */
  get branch(): Branch {
    return inside<Branch, HpimTree>(
      this,
      strideOf<HpimTree>() + PEERS + interfaceIndex() * strideOf<Branch>(),
    );
  }

  putChannel(): void {
    outbox.appendAddress(this.source);
    outbox.appendAddress(this.address);
  }

  putMetric(): void {
    putLong(this.metric.preference);
    putLong(this.metric.cost);
  }

  /** Section 5.3.3: the winner may have lost our interest, so it is told again. */
  onUpstream(from: Adjacency, preference: u32, cost: u32): void {
    this.onInterest(from, HpimType.NoInterest);
    this.upstreams |= from.bit;
    this.peer(from).set(preference, cost);
    if (this.branch.told == from) this.branch.told = null;
  }

  /** Section 5.5.2: each of the other three messages also says that the sender is not upstream. */
  onInterest(from: Adjacency, type: HpimType): void {
    const others = ~from.bit;
    this.upstreams &= others;
    this.interested = (this.interested & others) | (type == HpimType.Interest ? from.bit : 0);
    this.uninterested = (this.uninterested & others) | (type == HpimType.NoInterest ? from.bit : 0);
  }

  onData(): void {
    this.dataTimer = after(
      route.via.isUnspecified ? settings().hpimSourceLifetime : INITIAL_FLOOD_TIME,
    );
    this.isOriginator = route.via.isUnspecified;
  }

  forget(gone: Adjacency): void {
    const others = ~gone.bit;
    this.onInterest(gone, HpimType.IamNoLongerUpstream);
    this.remembered &= others;
    this.pending &= others;
    this.unsent &= others;
    this.inFlight &= others;
    this.peer(gone).heard = 0;
    if (this.branch.told == gone) this.branch.told = null;
    if (this.upstream == gone) this.upstream = null;
    this.wake();
  }

  /** The upstream neighbour on the current link that wins among them. */
  private bestUpstream(): Adjacency | null {
    let best: Adjacency | null = null;
    const candidates = this.upstreams & synchronised & neighboursHere();
    for (let each = adjacencies.after(null); each && candidates; each = adjacencies.after(each)) {
      if (
        candidates & each.bit &&
        (!best || this.peer(each).beats(each.address, this.peer(best), best.address))
      )
        best = each;
    }
    return best;
  }

  poll(): void {
    // The interfaces on the source's own link, or else the one with the route.
    let sourceSide: u32 = 0;
    let root: u32 = 0;
    let isNewMetric = false;
    let isOriginator: bool = false;
    for (let index: u32 = 0; findRoute(this.source, index); index++) {
      linkAt(route.link).select();
      if (!hpimLinks.current.active) continue;
      isOriginator = route.via.isUnspecified;
      if (isOriginator) sourceSide |= linkBit();
      if (root) continue;
      root = linkBit();
      this.link = link;
      isNewMetric = this.metric.preference != route.preference || this.metric.cost != route.metric;
      this.metric.set(route.preference, route.metric);
    }
    this.link.select();
    this.watchData(isOriginator);

    // Section 5.2.2, with the feasibility condition.
    const best = root && !isOriginator ? this.bestUpstream() : null;
    const hasParent = best != null && this.peer(best).isLowerThan(this.metric);
    const isActive =
      root != 0 && this.mayCross && (isOriginator ? this.dataTimer != STOPPED : hasParent);
    if (!isActive && (this.state == TreeState.Joined || this.state == TreeState.Pruned))
      this.interested = this.uninterested = 0;
    this.upstream = best;

    let next = this.dataTimer;
    let outputs: u32 = 0;
    this.lost = LinkSet.empty;
    for (let more = selectFirst(); more; more = selectNext()) {
      const isDownstream =
        hpimLinks.current.active && !((root | sourceSide) & linkBit()) && this.mayCross;
      if (this.serve(isDownstream, isActive, isNewMetric) && root) outputs |= linkBit();
      next = earlier(next, this.branch.holdTimer);
    }
    const retransmits = isDue(this.retransmissionTimer);
    if (retransmits) this.tries++;
    for (let more = selectFirst(); more; more = selectNext()) {
      if (retransmits) this.retransmit();
      this.tellInterest(outputs != 0 && linkBit() == root && this.mayCross);
    }
    this.link.select();
    if (retransmits || this.retransmissionTimer == STOPPED)
      this.retransmissionTimer = after(settings().hpimRetransmissionInterval);
    if (!this.pending) this.retransmissionTimer = STOPPED;

    const isUnsure = (this.upstreams & synchronised) != 0;
    this.state = isActive
      ? outputs
        ? TreeState.Joined
        : TreeState.Pruned
      : isUnsure
        ? TreeState.Unsure
        : TreeState.Inactive;
    // Without an entry, the next datagram brings a notice.
    const forwards = this.dataTimer != STOPPED || (isUnsure && !isOriginator);
    this.install(LinkSet.fromBits(forwards ? root : 0), LinkSet.fromBits(forwards ? outputs : 0));
    if (this.dataTimer | this.upstreams | this.remembered | this.pending) {
      this.wakeAt(earlier(next, this.retransmissionTimer));
    } else {
      this.free();
      resynchroniseIncomplete();
    }
  }

  /** The host notes each datagram, so the timer need only look when it is due. */
  private watchData(isOriginator: bool): void {
    if (isOriginator != this.isOriginator) this.dataTimer = STOPPED;
    this.isOriginator = isOriginator;
    if (!isDue(this.dataTimer)) return;
    findCounts(link, this.address, this.source);
    const lifetime = settings().hpimSourceLifetime;
    this.dataTimer =
      isOriginator && counts.entry == 2 && counts.idle < lifetime
        ? after(lifetime - counts.idle)
        : STOPPED;
  }

  /** Sections 5.2.3 and 5.3.1, on the current link. Returns whether it is forwarding. */
  private serve(isDownstream: bool, isActive: bool, isNewMetric: bool): bool {
    const branch = this.branch;
    const isUpstream = isDownstream && isActive;
    if (isUpstream != branch.isUpstream || (isUpstream && isNewMetric)) {
      branch.isUpstream = isUpstream;
      branch.told = null;
      this.owe(null);
    }
    const best = this.bestUpstream();
    const wasWinner = branch.isWinner;
    branch.isWinner =
      isDownstream &&
      (!best || (isActive && this.metric.beats(link.address, this.peer(best), best.address)));
    if (isDownstream && !branch.isWinner) this.lost = this.lost.with(link);
    branch.holdTimer = !isDownstream
      ? STOPPED
      : wasWinner && !branch.isWinner && this.sendsHere
        ? after(settings().hpimAssertHold)
        : unlessDue(branch.holdTimer);
    if (!branch.isWinner) return branch.holdTimer != STOPPED;
    const willing = settings().hpimInitialFlood
      ? ~(this.uninterested | this.upstreams)
      : this.interested;
    return (willing & synchronised & neighboursHere()) != 0 || this.hasMembers;
  }

  /** Section 5.3.3. IamUpstream has said it already where we have sent that. */
  private tellInterest(isInterested: bool): void {
    const branch = this.branch;
    const winner = !branch.isUpstream ? this.bestUpstream() : null;
    if (winner && (winner != branch.told || isInterested != branch.toldInterest)) {
      this.pendingYes = isInterested ? this.pendingYes | winner.bit : this.pendingYes & ~winner.bit;
      this.owe(winner);
    }
    branch.told = winner;
    branch.toldInterest = isInterested;
  }

  /** Sends a new message: of interest to one neighbour, or with null the upstream one to all. It supersedes what they were owed. */
  private owe(only: Adjacency | null): void {
    const owed = only ? only.bit : neighboursHere();
    if (!owed) return;
    const number = hpimLinks.current.nextNumber();
    for (let each = adjacencies.after(null); each; each = adjacencies.after(each)) {
      if (owed & each.bit) this.peer(each).sent = number;
    }
    this.pending |= owed;
    this.pendingInterest = only ? this.pendingInterest | owed : this.pendingInterest & ~owed;
    this.tries = 0;
    this.retransmissionTimer = STOPPED;
    this.send(only, number);
  }

  private send(to: Adjacency | null, number: u32): void {
    const type = to
      ? this.pendingYes & to.bit
        ? HpimType.Interest
        : HpimType.NoInterest
      : this.branch.isUpstream
        ? HpimType.IamUpstream
        : HpimType.IamNoLongerUpstream;
    hpimLinks.current.begin(type, to);
    this.putChannel();
    putLong(number);
    if (type == HpimType.IamUpstream) this.putMetric();
    sendHpim();
  }

  private retransmit(): void {
    let hasMulticast = false;
    for (let each = adjacencies.after(null); each; each = adjacencies.after(each)) {
      if (!(this.pending & each.bit)) continue;
      const isUnicast = (this.pendingInterest & each.bit) != 0;
      if (u32(this.tries) >= MOST_TRIES && each.isSynchronised) each.expire();
      else if (isUnicast || !hasMulticast) this.send(isUnicast ? each : null, this.peer(each).sent);
      if (!isUnicast) hasMulticast = true;
    }
  }
}
