// Section 5.7: upstream and interest messages are sent again until they are acknowledged.

import { STOPPED, after, now } from "../core/clock";
import { settings } from "../core/routing-settings";
import { NeighbourSet } from "../routing/neighbour-set";
import { Adjacency, HpimTree, adjacencies } from "./records";
import { sendInterestMessage, sendUpstreamMessage } from "./sending";
import { nextNumber } from "./sequencing";

/** A neighbour is declared dead when it has left this many transmissions unanswered. */
export const MOST_TRIES: u32 = 4;

/** Numbers a new message, whose ACK replaces any that the recipients still owe for the tree. */
function awaitAcks(tree: HpimTree, recipients: NeighbourSet): u32 {
  const number = nextNumber();
  for (let each = adjacencies.after(null); each; each = adjacencies.after(each)) {
    if (recipients.has(each)) tree.peer(each).sent = number;
  }
  tree.pending = tree.pending.union(recipients);
  tree.tries = 0;
  tree.retransmissionTimer = STOPPED;
  return number;
}

/**
 * "When a new upstream message is transmitted, the pending ACKs relative to older messages (with
 * lower SN) of the same tree can be suppressed."
 */
export function deliverUpstreamMessage(tree: HpimTree): void {
  const recipients = NeighbourSet.here;
  if (recipients.isEmpty) return;
  tree.sentInterestMessage = tree.sentInterestMessage.difference(recipients);
  sendUpstreamMessage(tree, awaitAcks(tree, recipients));
}

/**
 * "When a new interest message is unicasted to some neighbor, the pending ACKs relative to older
 * messages (with lower SN) of the same tree transmitted to that neighbor can be suppressed."
 */
export function deliverInterestMessage(tree: HpimTree, to: Adjacency, isInterested: bool): void {
  tree.sentInterestMessage = tree.sentInterestMessage.with(to);
  tree.sentInterest = isInterested ? tree.sentInterest.with(to) : tree.sentInterest.without(to);
  sendInterestMessage(tree, to, awaitAcks(tree, NeighbourSet.of(to)));
}

/** Only an ACK of our last message to the neighbour counts. */
export function onAck(tree: HpimTree, from: Adjacency, number: u32): void {
  if (!tree.pending.has(from) || tree.peer(from).sent != number) return;
  tree.pending = tree.pending.without(from);
  tree.wake();
}

/**
 * Repeats the current link's unacknowledged messages. One upstream message serves all who owe it.
 */
export function retransmit(tree: HpimTree): void {
  let hasMulticast = false;
  for (let each = adjacencies.after(null); each; each = adjacencies.after(each)) {
    if (!tree.pending.has(each)) continue;
    const isUnicast = tree.sentInterestMessage.has(each);
    if (u32(tree.tries) >= MOST_TRIES && each.isSynchronised) declareDead(each);
    else if (isUnicast) sendInterestMessage(tree, each, tree.peer(each).sent);
    else if (!hasMulticast) sendUpstreamMessage(tree, tree.peer(each).sent);
    if (!isUnicast) hasMulticast = true;
  }
}

/** The neighbour is removed in its own turn, because removing it changes the tree in hand. */
function declareDead(neighbour: Adjacency): void {
  neighbour.deadTimer = now;
  neighbour.wake();
}

/** The Retransmission Timer runs while an ACK is missing. The root interface sets its period. */
export function updateRetransmissionTimer(tree: HpimTree, hasExpired: bool): void {
  if (tree.pending.isEmpty) tree.retransmissionTimer = STOPPED;
  else if (hasExpired || tree.retransmissionTimer == STOPPED)
    tree.retransmissionTimer = after(settings().hpimRetransmissionInterval);
}
