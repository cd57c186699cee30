// Section 5.6.6: two routers become neighbours by telling each other their trees. A neighbour is
// UNKNOWN while it has no record, then MASTER or SLAVE, and at last SYNCED.

import { NeighbourState } from "../abi";
import { Address } from "../core/address";
import { SECOND, STOPPED, after, earlier, isDue } from "../core/clock";
import { link } from "../core/link";
import { settings } from "../core/routing-settings";
import { Neighbour } from "../routing/neighbour";
import { MASTER, MORE, SYNC_NUMBER } from "../wire/hpim";
import { MOST_TRIES } from "./delivery";
import { forgetNeighbour } from "./neighbour-state";
import { Adjacency, adjacencies, nextTree } from "./records";
import { readFragment, sendCurrentSync, sendNextSync, takeSnapshot } from "./snapshot";

/** The seconds for which we keep a neighbour whose last Sync gave no hold time. */
const DEFAULT_HOLD_TIME: u32 = 120;

/** Whether a Sync's flags are those of a Master's first message. */
export function opensSync(flags: u32): bool {
  return (flags & ~MORE) == MASTER;
}

/** Section 5.6.1 (i): "new neighbor detected". Returns null if the table is full. */
export function onNewNeighbour(address: Address, bootTime: u32, isMaster: bool): Adjacency | null {
  const neighbour = changetype<Adjacency | null>(Neighbour.add(address));
  if (neighbour) onNewBootTime(neighbour, bootTime, isMaster);
  return neighbour;
}

/** Section 5.6.1 (ii): "known neighbor rebooted or its SN overflowed". */
export function onNewBootTime(neighbour: Adjacency, bootTime: u32, isMaster: bool): void {
  neighbour.bootTime = bootTime;
  startSync(neighbour, !isMaster);
}

/**
 * From any state to MASTER or SLAVE. "The Master is the router that sends the first Sync message".
 */
export function startSync(neighbour: Adjacency, weAreMaster: bool): void {
  forgetTrees(neighbour);
  neighbour.state = NeighbourState.Synchronising;
  neighbour.snapshot = neighbour.floor = neighbour.round = 0;
  neighbour.isIncomplete = neighbour.hasRoomAgain = false;
  neighbour.weAreMaster = weAreMaster;
  neighbour.syncTimer = STOPPED;
  takeSnapshot(neighbour);
  awaitReply(neighbour);
  if (weAreMaster) sendCurrentSync(neighbour);
}

/** From MASTER or SLAVE to SYNCED. Only now do the neighbour's trees count. */
function finishSync(neighbour: Adjacency, holdTime: u32): void {
  neighbour.isSynchronised = true;
  neighbour.state = NeighbourState.Up;
  neighbour.syncTimer = STOPPED;
  neighbour.deadTimer = after((holdTime != 0 ? holdTime : DEFAULT_HOLD_TIME) * SECOND);
  neighbour.announce(true);
  for (let tree = nextTree(null); tree; tree = nextTree(tree)) {
    tree.tries = 0;
    tree.wake();
  }
}

/** "The neighbor returns to UNKNOWN, irrespective of current state, if it is declared dead." */
export function dropNeighbour(neighbour: Adjacency): void {
  forgetTrees(neighbour);
  neighbour.free();
}

function forgetTrees(neighbour: Adjacency): void {
  neighbour.isSynchronised = false;
  for (let tree = nextTree(null); tree; tree = nextTree(tree)) forgetNeighbour(tree, neighbour);
}

/** "The synchronization is aborted after a number of retransmission attempts without any reply." */
function awaitReply(neighbour: Adjacency): void {
  neighbour.deadTimer = after(MOST_TRIES * settings().hpimRetransmissionInterval);
  neighbour.wake();
}

/** The Master sends its Sync again whenever the Slave's reply does not come in time. */
export function pollAdjacency(neighbour: Adjacency): void {
  if (isDue(neighbour.deadTimer)) {
    dropNeighbour(neighbour);
    return;
  }
  if (isDue(neighbour.syncTimer)) sendCurrentSync(neighbour);
  neighbour.wakeAt(earlier(neighbour.deadTimer, neighbour.syncTimer));
}

/** The cursor is at the trees, if there are any. A hold time of 0 means that none was given. */
export function onSync(
  from: Adjacency,
  theirSnapshot: u32,
  ourSnapshot: u32,
  flags: u32,
  holdTime: u32,
): void {
  const opens = opensSync(flags);
  if (theirSnapshot < from.snapshot || theirSnapshot == 0) return;
  if (theirSnapshot > from.snapshot && from.snapshot != 0) {
    // Section 5.6.1 (iii): the neighbour had lost contact with us, and has taken a new snapshot.
    startSync(from, !opens);
    if (!opens) return;
  }
  if (opens && from.weAreMaster && from.round == 0) electMaster(from);
  // Only the Master's first message may lack our SnapshotSN.
  if (!opens && ourSnapshot != from.ourSnapshot) return;
  const isFromMaster = (flags & MASTER) != 0;
  if (isFromMaster == from.weAreMaster) return;
  if (isFromMaster) onSyncFromMaster(from, theirSnapshot, flags, holdTime);
  else onSyncFromSlave(from, theirSnapshot, flags, holdTime);
}

/**
 * "If both routers send a Sync message declaring themselves as Master, the one with highest IP
 * address becomes Master."
 */
function electMaster(rival: Adjacency): void {
  if (rival.isLowerThan(link.address)) return;
  rival.weAreMaster = false;
  rival.syncTimer = STOPPED;
}

/**
 * "When the Slave receives a Sync message from the Master, it must reply with another Sync message
 * containing the same SyncSN."
 */
function onSyncFromMaster(from: Adjacency, snapshot: u32, flags: u32, holdTime: u32): void {
  const round = flags & SYNC_NUMBER;
  if (from.isSynchronised) {
    // The Master repeats its last Sync if our reply was lost.
    if (round == from.round) sendCurrentSync(from);
    return;
  }
  const isNextRound = round == from.round + 1 && from.snapshot != 0;
  if (round != from.round && !isNextRound) return;
  acceptSync(from, snapshot, flags);
  if (isNextRound) sendNextSync(from);
  else sendCurrentSync(from);
  if (isLastRound(from, flags)) finishSync(from, holdTime);
}

/** The Slave's reply ends the round, and the Master begins the next with a higher SyncSN. */
function onSyncFromSlave(from: Adjacency, snapshot: u32, flags: u32, holdTime: u32): void {
  if (from.isSynchronised || (flags & SYNC_NUMBER) != from.round) return;
  acceptSync(from, snapshot, flags);
  if (isLastRound(from, flags)) finishSync(from, holdTime);
  else sendNextSync(from);
}

function acceptSync(from: Adjacency, snapshot: u32, flags: u32): void {
  from.floor = from.snapshot = snapshot;
  if ((flags & MORE) != 0) readFragment(from);
  awaitReply(from);
}

/** The exchange ends when both have cleared the More flag in a round with a SyncSN above 0. */
function isLastRound(neighbour: Adjacency, theirFlags: u32): bool {
  return neighbour.round > 0 && (theirFlags & MORE) == 0 && !neighbour.weHaveMore;
}

/**
 * A tree has been freed. A neighbour whose trees did not all fit is synchronised at its next Hello.
 */
export function onRoomForTree(): void {
  for (let each = adjacencies.afterOnAnyLink(null); each; each = adjacencies.afterOnAnyLink(each)) {
    if (each.isIncomplete) each.hasRoomAgain = true;
  }
}
