// The Join/Prune messages that we send, as datagrams or over PORT.

import { NeighbourState } from "../abi";
import { Address, addressSize } from "../core/address";
import { STOPPED, after, remaining } from "../core/clock";
import { link } from "../core/link";
import { settings } from "../core/routing-settings";
import { outbox } from "../wire/outbox";
import { HelloOption, JoinPrune, PimType, beginPim, sendPim } from "../wire/pim";
import { PORT_PREFIX } from "../wire/port";
import { LONGEST_POP_COUNT, putPopCount, sendsCountsTo } from "./census";
import { closeConnection, writeJoinPrune } from "./connection";
import { sendOwedHello } from "./hello";
import { holdtimeFor } from "./holdtime";
import { chooseCarrier, putCarriedAttribute } from "./joiners";
import { LONGEST_CARRIED, Peer, PimTree, allOffer, nextTree } from "./records";

/** The milliseconds that a join waits when TCP's buffer is full. */
const WRITE_RETRY: u32 = 100;
const MOST_GROUPS: u32 = 255;
/** The most bytes that a group with one source takes, besides the two addresses. */
const LONGEST_ENTRY: u32 = 12 + LONGEST_POP_COUNT + LONGEST_CARRIED;

/** Sends the join that is due, and restarts the Join Timer of each tree that it sends one for. */
export function sendJoins(due: PimTree, peer: Peer): void {
  if (peer.usesPort) sendPortJoin(due, peer);
  else sendDatagramJoins(due, peer);
}

/** This leaves the neighbour's link selected. */
export function sendPrune(tree: PimTree, peer: Peer): void {
  peer.link.select();
  if (peer.state == NeighbourState.Connecting) return;
  putPrune(begin(peer.address, peer.usesPort), tree);
  if (!peer.usesPort) sendPim();
  // A prune cannot wait, as its tree may be freed. A new connection brings both ends in step again.
  else if (!writeJoinPrune(peer)) closeConnection(peer);
}

/** A PruneEcho is a prune on the current link that names us as the upstream neighbour. */
export function sendPruneEcho(tree: PimTree): void {
  putPrune(begin(link.address, false), tree);
  sendPim();
}

/** A join over PORT is sent once. If the connection is not open yet, its opening sends the join. */
function sendPortJoin(tree: PimTree, peer: Peer): void {
  tree.joinTimer = STOPPED;
  if (peer.state != NeighbourState.Reliable) return;
  putJoin(begin(peer.address, true), tree, peer);
  if (!writeJoinPrune(peer)) tree.joinTimer = after(WRITE_RETRY);
}

/** A periodic join takes along those due within half a period, so that trees share messages. */
function sendDatagramJoins(due: PimTree, peer: Peer): void {
  const period = settings().pimJoinInterval;
  const soon = due.hasJoined ? period / 2 : 0;
  let countAt = begin(peer.address, false);
  for (let tree = nextTree(null); tree; tree = nextTree(tree)) {
    if (tree.upstream != peer || remaining(tree.joinTimer) > soon) continue;
    if (outbox.word(countAt) == MOST_GROUPS || !outbox.hasRoom(LONGEST_ENTRY + 2 * addressSize)) {
      sendPim();
      countAt = begin(peer.address, false);
    }
    putJoin(countAt, tree, peer);
    tree.joinTimer = after(period);
  }
  sendPim();
}

/** Returns the offset of the message's count of groups. */
function begin(upstream: Address, usesPort: bool): u32 {
  sendOwedHello();
  beginPim(PimType.JoinPrune, usesPort ? PORT_PREFIX : 0);
  return JoinPrune.putHead(upstream, holdtimeFor(settings().pimJoinInterval));
}

/**
 * RFC 6807 section 4: a triggered join has no Pop-Count, except over PORT, where all are triggered.
 */
function putJoin(countAt: u32, tree: PimTree, peer: Peer): void {
  const hasPopCount = (tree.hasJoined || peer.usesPort) && sendsCountsTo(peer);
  const carrier = allOffer(HelloOption.JoinAttribute) ? chooseCarrier(tree) : null;
  JoinPrune.putEntry(countAt, tree.address, tree.source, true, hasPopCount || carrier != null);
  if (carrier) putCarriedAttribute(carrier, !hasPopCount);
  if (hasPopCount) putPopCount(tree);
  tree.hasJoined = true;
}

function putPrune(countAt: u32, tree: PimTree): void {
  JoinPrune.putEntry(countAt, tree.address, tree.source, false, false);
}
