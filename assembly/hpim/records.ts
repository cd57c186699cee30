// The state of HPIM-DM: a record for each link, each neighbour and each tree. The section and
// figure numbers in this folder are those of the HPIM-DM paper.

import { Role } from "../abi";
import { Address, WellKnown } from "../core/address";
import { Time } from "../core/clock";
import { link } from "../core/link";
import { inside, strideOf } from "../core/memory";
import { Kind, PerLink, Task } from "../core/task";
import * as host from "../host";
import { OwnGroup } from "../listener/own-groups";
import { interfaceIndex } from "../routing/links";
import { Metric } from "../routing/metric";
import { Neighbour, createNeighbours } from "../routing/neighbour";
import { NeighbourSet } from "../routing/neighbour-set";
import { Tree, createTrees } from "../routing/tree";
import { ROUTING_PROTOCOL } from "../wire/message";

/** Our side of one link. Its address is the one that the neighbours know us by. */
@unmanaged
export class HpimLink extends Task {
  bootTime: u32;
  /** The last sequence number (SN) that we used on the link. */
  lastNumber: u32;
  helloTimer: Time;
  active: bool;

  configure(): void {
    allRouters.listen(link.role == Role.Router && link.isUp);
    if (link.role == Role.Router) host.claim(link.id, ROUTING_PROTOCOL, 0);
    this.wake();
  }
}

/** A neighbour, and the state of our synchronisation with it (section 5.6.6). */
@unmanaged
export class Adjacency extends Neighbour {
  bootTime: u32;
  /** The neighbour's SnapshotSN, or 0 until it is known. */
  snapshot: u32;
  ourSnapshot: u32;
  /** The neighbour's SnapshotSN or CheckpointSN. We ignore its messages with an SN up to this. */
  floor: u32;
  /** The SyncSN of the last Sync that we sent. */
  round: u32;
  /** The Master's timer for sending a Sync again. */
  syncTimer: Time;
  weAreMaster: bool;
  /** The More flag of the last Sync that we sent. */
  weHaveMore: bool;
  /** The neighbour told us of a tree for which the table had no room. */
  isIncomplete: bool;
  /** A tree has been freed since then, so a new synchronisation may fetch the missing one. */
  hasRoomAgain: bool;

  get isSynchronised(): bool {
    return synchronised.has(this);
  }

  set isSynchronised(value: bool) {
    synchronised = value ? synchronised.with(this) : synchronised.without(this);
  }
}

/** What a tree keeps for one neighbour. The metric is the RPC of the neighbour's IamUpstream. */
@unmanaged
export class PeerState extends Metric {
  /** The SN of the last message about the tree that the neighbour sent us. */
  heard: u32;
  /** The SN of the last message about the tree that we sent the neighbour. */
  sent: u32;
}

/** What a tree keeps for one interface. */
@unmanaged
export class Branch {
  /** The assert winner to which we last sent our interest, or null if it must be sent anew. */
  told: Adjacency | null;
  /** Runs while we still forward after losing the assert (section 5.3.5). */
  holdTimer: Time;
  /** Whether the message to `told` was Interest rather than NoInterest. */
  toldInterest: bool;
  /** Our last upstream message on this interface was IamUpstream. */
  isUpstream: bool;
  /** This interface is the assert winner (AW). */
  isWinner: bool;
}

// Where the records that follow a tree's fields begin, counted from the end of those fields.
const PEERS_AT: u32 = strideOf<Metric>();
const BRANCHES_AT: u32 = PEERS_AT + MAX_NEIGHBOURS * strideOf<PeerState>();

/**
 * The broadcast tree of one source and group.
 *
 *     | Tree | these fields | Metric | a PeerState per neighbour | a Branch per interface |
 */
@unmanaged
export class HpimTree extends Tree {
  /** The Source Active Timer at an originator. At other routers it times the initial flood. */
  dataTimer: Time;
  retransmissionTimer: Time;
  /** The neighbours that are UPSTREAM. */
  upstreams: NeighbourSet;
  /** The neighbours that are INTERESTED. */
  interested: NeighbourSet;
  /** The neighbours that are NOT INTERESTED. One that has not said is in neither set. */
  uninterested: NeighbourSet;
  /** The neighbours whose last SN must be kept, because it is above their checkpoint. */
  remembered: NeighbourSet;
  /** The neighbours that have not acknowledged our last message to them. */
  pending: NeighbourSet;
  /** The neighbours to which that was an interest message rather than an upstream message. */
  sentInterestMessage: NeighbourSet;
  /** The neighbours to which our last interest message was Interest rather than NoInterest. */
  sentInterest: NeighbourSet;
  /** The neighbours whose snapshot holds this tree, until a Sync carries it. */
  awaitingSync: NeighbourSet;
  /** The neighbours whose current, unanswered Sync carries this tree. */
  inSync: NeighbourSet;
  /** How often the Retransmission Timer has expired since our last new message. */
  tries: u8;
  /** The source is on one of our own links. */
  isOriginator: bool;

  /** Our root path cost (RPC). */
  get metric(): Metric {
    return inside<Metric, HpimTree>(this, strideOf<HpimTree>());
  }

  peer(neighbour: Adjacency): PeerState {
    return inside<PeerState, HpimTree>(
      this,
      strideOf<HpimTree>() + PEERS_AT + neighbour.index * strideOf<PeerState>(),
    );
  }

  /** The branch of the current link. */
  get branch(): Branch {
    return inside<Branch, HpimTree>(
      this,
      strideOf<HpimTree>() + BRANCHES_AT + interfaceIndex() * strideOf<Branch>(),
    );
  }
}

export const hpimLinks = PerLink.of<HpimLink>(Kind.Routing);
const allRouters = OwnGroup.of(WellKnown.PimRouters);
export const adjacencies = createNeighbours<Adjacency>();
createTrees<HpimTree>(BRANCHES_AT + MAX_INTERFACES * strideOf<Branch>());

/** The neighbours that are SYNCED. What the others have said of trees does not count yet. */
export let synchronised: NeighbourSet = NeighbourSet.empty;

/** Walks the current family's trees, starting from null. */
export function nextTree(tree: HpimTree | null): HpimTree | null {
  return changetype<HpimTree | null>(Tree.following(tree));
}

export function findTree(group: Address, source: Address): HpimTree | null {
  return changetype<HpimTree | null>(Tree.find(group, source));
}

/**
 * Finds or adds a tree, and wakes it. Returns null if the addresses are no routable channel, or if
 * the table is full. A full table marks the neighbour that named the tree as incomplete.
 */
export function treeFor(
  group: Address,
  source: Address,
  namedBy: Adjacency | null,
): HpimTree | null {
  if (!group.isMulticast || group.isLinkScope || source.isMulticast || source.isUnspecified)
    return null;
  const tree = Tree.findOrAdd(group, source);
  if (tree) tree.wake();
  else if (namedBy) namedBy.isIncomplete = true;
  return changetype<HpimTree | null>(tree);
}
