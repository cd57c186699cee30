// Join attributes (RFC 5384). A tree remembers each neighbour's, to count them and to pass them on.

import { UNSPECIFIED } from "../core/address";
import { STOPPED, Time, earlier, isDue, now } from "../core/clock";
import { inbox } from "../wire/message";
import { outbox } from "../wire/outbox";
import { JoinPrune, LAST_ATTRIBUTE } from "../wire/pim";
import { readPopCount } from "./census";
import { Joiner, LONGEST_CARRIED, Peer, PimTree, joinerPool } from "./records";

/**
 * A join without a Pop-Count leaves the neighbour's last one standing. If the pool is empty, the
 * neighbour goes uncounted.
 */
export function noteJoiner(tree: PimTree, peer: Peer, expiry: Time, entry: JoinPrune): void {
  let joiner = tree.joiners.first;
  while (joiner && joiner.peer != peer) joiner = tree.joiners.after(joiner);
  if (!joiner) joiner = tree.joiners.add(joinerPool, UNSPECIFIED);
  if (!joiner) return;
  joiner.peer = peer;
  joiner.expiryTimer = expiry;
  if (entry.popCount) readPopCount(joiner.census, entry.popCount);
  const before = carriedDigest(joiner);
  readCarriedAttribute(joiner, entry.transitive);
  // Section 3.3.4: a change of attributes triggers a join.
  if (carriedDigest(joiner) != before && tree.upstream) tree.joinTimer = now;
}

/** An offset of zero means that the join has no unknown transitive attribute. */
function readCarriedAttribute(joiner: Joiner, offset: u32): void {
  memory.fill(joiner.carried, 0, LONGEST_CARRIED);
  if (!offset) return;
  const size: u32 = 2 + inbox.byte(offset + 1);
  if (size <= LONGEST_CARRIED)
    memory.copy(joiner.carried, changetype<usize>(inbox.addressAt(offset)), size);
}

function carriedDigest(joiner: Joiner): u32 {
  let sum: u32 = 0;
  for (let at: usize = 0; at < LONGEST_CARRIED; at += 4)
    sum = 31 * sum + load<u32>(joiner.carried + at);
  return sum;
}

/** Removes the joiners that have expired, and that of `gone`. Returns when the next one expires. */
export function expireJoiners(tree: PimTree, gone: Peer | null): Time {
  let next = STOPPED;
  for (let joiner = tree.joiners.first; joiner;) {
    const following = tree.joiners.after(joiner);
    if (joiner.peer == gone || isDue(joiner.expiryTimer)) tree.joiners.remove(joinerPool, joiner);
    else next = earlier(next, joiner.expiryTimer);
    joiner = following;
  }
  return next;
}

/** Section 3.3.3: we pass on the attribute of the neighbour with the lowest address. */
export function chooseCarrier(tree: PimTree): Joiner | null {
  let chosen: Joiner | null = null;
  for (let joiner = tree.joiners.first; joiner; joiner = tree.joiners.after(joiner)) {
    if (joiner.carriedSize && (!chosen || joiner.peer.isLowerThan(chosen.peer))) chosen = joiner;
  }
  return chosen;
}

export function putCarriedAttribute(carrier: Joiner, isLast: bool): void {
  const offset = outbox.append(carrier.carriedSize);
  memory.copy(changetype<usize>(outbox.addressAt(offset)), carrier.carried, carrier.carriedSize);
  const type = u32(load<u8>(carrier.carried)) & ~LAST_ATTRIBUTE;
  outbox.setByte(offset, isLast ? type | LAST_ATTRIBUTE : type);
}
