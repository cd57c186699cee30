// Section 5.5: sequence numbers (SNs), which keep an old message from undoing a newer one.

import { Address } from "../core/address";
import { Adjacency, HpimTree, adjacencies, hpimLinks, nextTree, treeFor } from "./records";
import { sendAck } from "./sending";

/** The limit is so far below 2^32 that the messages sent before the link restarts cannot wrap. */
const LAST_NUMBER: u32 = 0xfff00000;

/** Section 5.5.3: a link whose SNs have run out must restart with a higher BootTime. */
export function hasRunOutOfNumbers(): bool {
  return hpimLinks.current.lastNumber >= LAST_NUMBER;
}

/** Section 5.5.2: all trees and all kinds of message share the current link's SNs. */
export function nextNumber(): u32 {
  const state = hpimLinks.current;
  if (hasRunOutOfNumbers()) state.wake();
  return ++state.lastNumber;
}

/**
 * Acknowledges an upstream or interest message. Returns its tree if the message is new, and so is
 * to be acted on. Section 5.7: "an ACK has only to be sent for a message received with an SN higher
 * or equal than the SN stored for the corresponding neighbor and tree".
 */
export function acceptMessage(
  from: Adjacency,
  source: Address,
  group: Address,
  number: u32,
): HpimTree | null {
  if (number <= from.floor) return null;
  const tree = treeFor(group, source, from);
  if (tree && number < tree.peer(from).heard) return null;
  // A message whose tree finds no room is acknowledged too, or the sender would declare us dead.
  sendAck(from, source, group, number);
  if (!tree || number == tree.peer(from).heard) return null;
  tree.peer(from).heard = number;
  tree.remembered = tree.remembered.with(from);
  return tree;
}

/** Section 5.5.4: the CheckpointSN is the highest SN up to which all has been acknowledged. */
export function ourCheckpoint(): u32 {
  let checkpoint = hpimLinks.current.lastNumber;
  for (let tree = nextTree(null); tree; tree = nextTree(tree)) {
    if (tree.pending.isEmpty) continue;
    for (let each = adjacencies.after(null); each; each = adjacencies.after(each)) {
      if (tree.pending.has(each)) checkpoint = min(checkpoint, tree.peer(each).sent - 1);
    }
  }
  return checkpoint;
}

/**
 * Section 5.5.4: SNs up to a neighbour's CheckpointSN need not be kept, nor a tree for their sake.
 */
export function onCheckpoint(from: Adjacency, checkpoint: u32): void {
  if (checkpoint <= from.floor) return;
  from.floor = checkpoint;
  for (let tree = nextTree(null); tree; tree = nextTree(tree)) {
    if (tree.remembered.has(from) && tree.peer(from).heard <= checkpoint) {
      tree.remembered = tree.remembered.without(from);
      tree.wake();
    }
  }
}
