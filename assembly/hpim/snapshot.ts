// Section 5.6.2: the snapshot of trees that Sync messages carry, a fragment in each round.
//
//     Sync | our SnapshotSN | theirs | their BootTime | Master, More, SyncSN | trees or options |
//     Tree | source | group | preference | metric |

import { addressSize } from "../core/address";
import { after } from "../core/clock";
import { settings } from "../core/routing-settings";
import { left, putLong, readAddress, readLong } from "../wire/cursor";
import { HpimType, MASTER, MORE, sendHpim } from "../wire/hpim";
import { outbox } from "../wire/outbox";
import { onIamUpstream } from "./neighbour-state";
import { Adjacency, nextTree, treeFor } from "./records";
import { beginMessage, ourHoldTime, putChannel, putHoldTime, putMetric } from "./sending";
import { nextNumber } from "./sequencing";

export function syncEntrySize(): u32 {
  return 2 * addressSize + 8;
}

/** The snapshot lists the trees for which we are UPSTREAM on the neighbour's link. */
export function takeSnapshot(neighbour: Adjacency): void {
  neighbour.ourSnapshot = nextNumber();
  for (let tree = nextTree(null); tree; tree = nextTree(tree)) {
    if (tree.branch.isUpstream) tree.awaitingSync = tree.awaitingSync.with(neighbour);
  }
}

/**
 * Reads the trees at the cursor. Section 5.6.4: a later message about a tree outranks the snapshot.
 */
export function readFragment(from: Adjacency): void {
  while (left() > 0) {
    const source = readAddress();
    const tree = treeFor(readAddress(), source, from);
    const preference = readLong();
    const cost = readLong();
    if (tree && tree.peer(from).heard <= from.snapshot) onIamUpstream(tree, from, preference, cost);
  }
}

/** The last round's fragment has arrived, so this sends the next with the next SyncSN. */
export function sendNextSync(to: Adjacency): void {
  to.round++;
  for (let tree = nextTree(null); tree; tree = nextTree(tree))
    tree.inSync = tree.inSync.without(to);
  sendSync(to, true);
}

/** Sends the current round's Sync again, or that of round 0 for the first time. */
export function sendCurrentSync(to: Adjacency): void {
  sendSync(to, to.round == 0 && !hasFragment(to));
}

function hasFragment(to: Adjacency): bool {
  for (let tree = nextTree(null); tree; tree = nextTree(tree)) {
    if (tree.inSync.has(to)) return true;
  }
  return false;
}

function sendSync(to: Adjacency, isNewFragment: bool): void {
  beginMessage(HpimType.Sync, to.address);
  putLong(to.ourSnapshot);
  putLong(to.snapshot);
  putLong(to.bootTime);
  const flagsAt = outbox.append(4);
  to.weHaveMore = putFragment(to, isNewFragment);
  outbox.setLong(flagsAt, (to.weAreMaster ? MASTER : 0) | (to.weHaveMore ? MORE : 0) | to.round);
  if (!to.weHaveMore && to.round > 0) putHoldTime(ourHoldTime());
  sendHpim();
  if (to.weAreMaster) to.syncTimer = after(settings().hpimRetransmissionInterval);
}

/**
 * Writes the round's trees as they are now, which is safe because a change since the snapshot has a
 * message of its own. Returns whether any part of the snapshot is still unacknowledged.
 */
function putFragment(to: Adjacency, isNewFragment: bool): bool {
  let hasMore = false;
  for (let tree = nextTree(null); tree; tree = nextTree(tree)) {
    if (!tree.awaitingSync.has(to) && !tree.inSync.has(to)) continue;
    hasMore = true;
    if (!outbox.hasRoom(syncEntrySize())) continue;
    if (isNewFragment) {
      tree.awaitingSync = tree.awaitingSync.without(to);
      tree.inSync = tree.inSync.with(to);
    }
    if (tree.inSync.has(to) && tree.branch.isUpstream) {
      putChannel(tree);
      putMetric(tree);
    }
  }
  return hasMore;
}
