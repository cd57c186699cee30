// Section 5.6: two routers are neighbours once they have told each other their trees.
//
//     Sync | our SnapshotSN | theirs | their BootTime | master, more, SyncSN | trees or options |

import { NeighbourState } from "../abi";
import { addressSize } from "../core/address";
import { SECOND, STOPPED, Time, after, earlier, isDue, now } from "../core/clock";
import { link } from "../core/link";
import { settings } from "../routing/links";
import { Neighbour, createNeighbours } from "../routing/neighbour";
import { left, putLong, readAddress, readLong } from "../wire/cursor";
import { HpimType, MASTER, MORE, sendHpim } from "../wire/hpim";
import { outbox } from "../wire/outbox";
import { hpimLinks, ourHoldTime, putHoldTime } from "./hpim-link";
import { nextTree, treeFor } from "./tree";

/** Unanswered sendings that end a neighbour. */
export const MOST_TRIES: u32 = 4;
const DEFAULT_HOLD_TIME: u32 = 120;

export const adjacencies = createNeighbours<Adjacency>();
/** The set of neighbours whose word counts. */
export let synchronised: u32 = 0;

export function syncEntrySize(): u32 {
  return 2 * addressSize + 8;
}

/** For those whose trees found no room: they tell them all again. */
export function resynchroniseIncomplete(): void {
  for (let each = adjacencies.afterOnAnyLink(null); each; each = adjacencies.afterOnAnyLink(each)) {
    if (each.isIncomplete) each.hasRoomAgain = true;
  }
}

@unmanaged
export class Adjacency extends Neighbour {
  bootTime: u32;
  /** Its SnapshotSN, which is 0 until it is known, and ours. */
  snapshot: u32;
  ourSnapshot: u32;
  /** No message of its with this number or a lower one counts. */
  floor: u32;
  /** The SyncSN of the last Sync that we sent. */
  round: u32;
  private syncTimer: Time;
  private weLead: bool;
  private hasMore: bool;
  isIncomplete: bool;
  hasRoomAgain: bool;

  get isSynchronised(): bool {
    return (synchronised & this.bit) != 0;
  }

  poll(): void {
    if (isDue(this.deadTimer)) {
      this.drop();
      return;
    }
    if (isDue(this.syncTimer)) this.sendSync(false);
    this.wakeAt(earlier(this.deadTimer, this.syncTimer));
  }

  expire(): void {
    this.deadTimer = now;
    this.wake();
  }

  drop(): void {
    this.forgetTrees();
    this.free();
  }

  /** Takes a snapshot, and as master sends the first of it. */
  restart(weLead: bool): void {
    this.forgetTrees();
    this.state = NeighbourState.Synchronising;
    this.ourSnapshot = hpimLinks.current.nextNumber();
    this.snapshot = this.floor = this.round = 0;
    this.isIncomplete = this.hasRoomAgain = false;
    this.weLead = weLead;
    this.syncTimer = STOPPED;
    for (let tree = nextTree(null); tree; tree = nextTree(tree)) {
      if (tree.branch.isUpstream) tree.unsent |= this.bit;
    }
    this.holdForSync();
    if (weLead) this.sendSync(false);
  }

  private forgetTrees(): void {
    synchronised &= ~this.bit;
    for (let tree = nextTree(null); tree; tree = nextTree(tree)) tree.forget(this);
  }

  private holdForSync(): void {
    this.deadTimer = after(MOST_TRIES * settings().hpimRetransmissionInterval);
    this.wake();
  }

  onHello(holdTime: u32, checkpoint: u32): void {
    if (holdTime == 0) {
      this.drop();
    } else if (this.isSynchronised) {
      this.deadTimer = after(holdTime * SECOND);
      this.wakeBy(this.deadTimer);
      if (checkpoint > this.floor) this.raiseFloor(checkpoint);
      if (this.hasRoomAgain) this.restart(true);
    }
  }

  /** Trees that were kept only for its numbers can go. */
  private raiseFloor(floor: u32): void {
    this.floor = floor;
    for (let tree = nextTree(null); tree; tree = nextTree(tree)) {
      if (tree.remembered & this.bit && tree.peer(this).heard <= floor) {
        tree.remembered &= ~this.bit;
        tree.wake();
      }
    }
  }

  /** Section 5.6.6. The cursor is at the trees, if there are any. */
  onSync(theirs: u32, ours: u32, flags: u32, holdTime: u32): void {
    const round = flags & (MORE - 1);
    const theyLead = (flags & MASTER) != 0;
    const opens = theyLead && round == 0;
    if (theirs < this.snapshot || theirs == 0) return;
    if (theirs > this.snapshot && this.snapshot != 0) {
      this.restart(!opens);
      if (!opens) return;
    }
    if (opens && this.weLead && this.round == 0) {
      // Both have begun, and the higher address leads.
      if (this.isLowerThan(link.address)) return;
      this.weLead = false;
      this.syncTimer = STOPPED;
    }
    const isNext =
      !this.weLead && round == this.round + 1 && this.snapshot != 0 && !this.isSynchronised;
    if (
      theyLead == this.weLead ||
      !(opens || ours == this.ourSnapshot) ||
      !(round == this.round || isNext)
    )
      return;
    if (this.isSynchronised) {
      // Our last answer was lost.
      if (theyLead) this.sendSync(false);
      return;
    }

    this.floor = this.snapshot = theirs;
    if (flags & MORE) this.readTrees();
    this.holdForSync();
    if (theyLead) this.sendSync(isNext);
    if (round > 0 && !(flags & MORE) && !this.hasMore) this.finish(holdTime || DEFAULT_HOLD_TIME);
    else if (this.weLead) this.sendSync(true);
  }

  /** A later message about a tree outranks the snapshot. */
  private readTrees(): void {
    while (left() > 0) {
      const source = readAddress();
      const tree = treeFor(readAddress(), source, this);
      const preference = readLong();
      const cost = readLong();
      if (tree && tree.peer(this).heard <= this.snapshot) tree.onUpstream(this, preference, cost);
    }
  }

  private finish(holdTime: u32): void {
    synchronised |= this.bit;
    this.state = NeighbourState.Up;
    this.syncTimer = STOPPED;
    this.deadTimer = after(holdTime * SECOND);
    this.announce(true);
    for (let tree = nextTree(null); tree; tree = nextTree(tree)) {
      tree.tries = 0;
      tree.wake();
    }
  }

  /** The round's trees, as they are now: whatever has changed since the snapshot has a message of its own. */
  private sendSync(advances: bool): void {
    this.round += u32(advances);
    hpimLinks.current.begin(HpimType.Sync, this.address);
    putLong(this.ourSnapshot);
    putLong(this.snapshot);
    putLong(this.bootTime);
    const flags = outbox.append(4);
    let isFresh = true;
    this.hasMore = false;
    for (let tree = nextTree(null); tree; tree = nextTree(tree)) {
      if (advances) tree.inFlight &= ~this.bit;
      if (tree.inFlight & this.bit) isFresh = false;
    }
    for (let tree = nextTree(null); tree; tree = nextTree(tree)) {
      if (
        isFresh &&
        (advances || this.round == 0) &&
        tree.unsent & this.bit &&
        outbox.hasRoom(syncEntrySize())
      ) {
        tree.unsent &= ~this.bit;
        tree.inFlight |= this.bit;
      }
      if ((tree.unsent | tree.inFlight) & this.bit) this.hasMore = true;
      if (
        !(tree.inFlight & this.bit) ||
        !tree.branch.isUpstream ||
        !outbox.hasRoom(syncEntrySize())
      )
        continue;
      tree.putChannel();
      tree.putMetric();
    }
    outbox.setLong(flags, (this.weLead ? MASTER : 0) | (this.hasMore ? MORE : 0) | this.round);
    if (!this.hasMore && this.round > 0) putHoldTime(ourHoldTime());
    sendHpim();
    if (this.weLead) this.syncTimer = after(settings().hpimRetransmissionInterval);
  }
}
