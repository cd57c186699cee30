// The Join/Prune messages that we send.

import { NeighbourState } from "../abi";
import { addressSize } from "../core/address";
import { STOPPED, after, remaining } from "../core/clock";
import { link } from "../core/link";
import { settings } from "../routing/links";
import { outbox } from "../wire/outbox";
import { HelloOption, JoinPrune, PimType, beginPim, sendPim } from "../wire/pim";
import { PORT_PREFIX } from "../wire/port";
import { LONGEST_ATTRIBUTES, carriedBy, putAttributes } from "./census";
import { Peer, allOffer } from "./peer";
import { holdtimeFor, pimLinks } from "./pim-link";
import { PimTree, nextTree } from "./tree";

/** While TCP's buffer is full. */
const WRITE_RETRY: u32 = 100;
const MOST_GROUPS: u32 = 255;

/** Returns where the count of groups is. With no peer the message is to ourselves. */
function begin(peer: Peer | null): u32 {
  pimLinks.current.greetFirst();
  beginPim(PimType.JoinPrune, peer && peer.usesPort ? PORT_PREFIX : 0);
  return JoinPrune.putHead(
    peer ? peer.address : link.address,
    holdtimeFor(settings().pimJoinInterval),
  );
}

export function countsFor(peer: Peer): bool {
  return (
    settings().popCount && peer.offers(HelloOption.PopCount) && allOffer(HelloOption.JoinAttribute)
  );
}

/** RFC 6807 section 4: a triggered join has no count. Over PORT there is no other kind. */
function putJoin(count: u32, tree: PimTree, peer: Peer): void {
  const counts = (tree.hasJoined || peer.usesPort) && countsFor(peer);
  const carried = allOffer(HelloOption.JoinAttribute) ? carriedBy(tree) : null;
  JoinPrune.putEntry(count, tree.address, tree.source, true, counts || carried != null);
  putAttributes(tree, counts, carried);
  tree.hasJoined = true;
}

/** The tree's join is due. Others that soon will be go with it, and so come to share a period. */
export function sendJoins(due: PimTree, peer: Peer): void {
  if (peer.usesPort) {
    due.joinTimer = STOPPED;
    if (peer.state != NeighbourState.Reliable) return;
    putJoin(begin(peer), due, peer);
    if (!peer.connection.writeJoinPrune(peer)) due.joinTimer = after(WRITE_RETRY);
    return;
  }
  const period = settings().pimJoinInterval;
  const soon = due.hasJoined ? period / 2 : 0;
  let count = begin(peer);
  for (let tree = nextTree(null); tree; tree = nextTree(tree)) {
    if (tree.upstream != peer || remaining(tree.joinTimer) > soon) continue;
    if (
      outbox.word(count) == MOST_GROUPS ||
      !outbox.hasRoom(12 + 2 * addressSize + LONGEST_ATTRIBUTES)
    ) {
      sendPim();
      count = begin(peer);
    }
    putJoin(count, tree, peer);
    tree.joinTimer = after(period);
  }
  sendPim();
}

/** With no peer it is a prune echo, on the current link. */
export function sendPrune(tree: PimTree, peer: Peer | null): void {
  if (peer) peer.link.select();
  if (peer && peer.state == NeighbourState.Connecting) return;
  JoinPrune.putEntry(begin(peer), tree.address, tree.source, false, false);
  if (!peer || !peer.usesPort) sendPim();
  // A prune cannot wait, as its tree may go. A new connection brings the two in step again.
  else if (!peer.connection.writeJoinPrune(peer)) peer.connection.close(peer);
}
