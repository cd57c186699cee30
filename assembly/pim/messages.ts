// What each PIM message that arrives does to the neighbours and the trees.

import { ChannelInfo, Drop } from "../abi";
import { Address, WellKnown } from "../core/address";
import { SECOND, STOPPED, after, earlier, isBefore } from "../core/clock";
import { link } from "../core/link";
import { carve } from "../core/memory";
import { afterRandom } from "../core/random";
import { findRoute } from "../core/route";
import { judgeRoute } from "../routing/judge";
import { settings } from "../routing/links";
import { Neighbour } from "../routing/neighbour";
import { Tree } from "../routing/tree";
import { nextOption, readLong } from "../wire/cursor";
import { inbox } from "../wire/message";
import { Code } from "../wire/mtrace";
import {
  JoinPrune,
  PimType,
  beginBody,
  checksum,
  faultSoFar,
  readGroup,
  readUnicast,
} from "../wire/pim";
import { heard } from "./branch";
import { expireJoiners, noteJoiner } from "./census";
import { countsFor } from "./joins";
import { Peer, peers, timerFor } from "./peer";
import { pimLinks } from "./pim-link";
import { onRedirect, redirectIfUndesired } from "./redirect";
import { PimTree } from "./tree";

const entry = carve<JoinPrune>(offsetof<JoinPrune>());

function findTree(group: Address | null, source: Address): PimTree | null {
  return group ? changetype<PimTree | null>(Tree.find(group, source)) : null;
}

export function receivePim(): Drop {
  const type = inbox.type;
  if (!pimLinks.current.active) return Drop.None;
  if (
    type != PimType.Hello &&
    type != PimType.JoinPrune &&
    type != PimType.Assert &&
    type != PimType.Redirect
  )
    return Drop.UnhandledType;
  if (checksum(inbox, 0, inbox.length)) return Drop.BadChecksum;
  // Section 6.2. No router forwards to this group, so the TTL proves nothing more.
  if (!inbox.destination.is(WellKnown.PimRouters)) return Drop.BadDestination;
  const fault = inbox.checkSender();
  if (fault || inbox.source.equals(link.address)) return fault;
  beginBody(0, inbox.length);
  const peer = peers.find(inbox.source);
  if (type == PimType.Hello) return onHello(peer);
  if (!peer) return Drop.UnknownNeighbour;
  if (type == PimType.JoinPrune) return onJoinPrune(peer, 0, inbox.length);
  return type == PimType.Assert ? onAssert(peer) : onRedirect(peer);
}

function onHello(known: Peer | null): Drop {
  while (nextOption());
  const fault = faultSoFar();
  if (fault) return fault;
  const peer = known || changetype<Peer | null>(Neighbour.add(inbox.source));
  beginBody(0, inbox.length);
  if (peer) peer.onHello(!known);
  return Drop.None;
}

function onAssert(peer: Peer): Drop {
  const tree = findTree(readGroup(), readUnicast());
  heard.set(readLong(), readLong());
  if (tree && !faultSoFar()) {
    tree.branch.onAssert(tree, peer);
    tree.wake();
  }
  return faultSoFar();
}

/** It begins at 0 in a datagram, and further on within PORT. */
export function onJoinPrune(peer: Peer, from: u32, to: u32): Drop {
  const fault = entry.check(from, to);
  if (fault) return fault;
  const isReliable = from != 0;
  const isForUs = isReliable || entry.upstream.equals(link.address);
  // RFC 6559 section 4
  if (isForUs && peer.usesPort != isReliable) return Drop.UnhandledType;
  while (entry.next()) {
    const group = entry.group;
    const tree =
      group && isForUs && entry.isJoin
        ? changetype<PimTree | null>(Tree.findOrAdd(group, entry.source))
        : findTree(group, entry.source);
    if (!tree && group != null && isReliable && entry.isJoin) peer.connection.noteRefusal();
    if (!tree) continue;
    if (!isForUs) overhear(tree);
    else if (entry.isJoin) onJoin(tree, peer, isReliable);
    else onPrune(tree, peer, isReliable);
    tree.wake();
  }
  return Drop.None;
}

function onJoin(tree: PimTree, peer: Peer, isReliable: bool): void {
  const timer = isReliable ? STOPPED : timerFor(entry.holdtime);
  if (isReliable) {
    tree.reliable |= peer.bit;
    tree.doubted &= ~peer.bit;
  } else {
    tree.branch.onJoin(timer);
  }
  tree.branch.forgetDefeat();
  noteJoiner(tree, peer, timer, entry);
  redirectIfUndesired(tree, peer);
}

function onPrune(tree: PimTree, peer: Peer, isReliable: bool): void {
  if (isReliable) tree.reliable &= ~peer.bit;
  else tree.branch.onPrune();
  expireJoiners(tree, peer);
}

/** Section 4.5.5: another's join stands in for ours, and another's prune must be overridden. */
function overhear(tree: PimTree): void {
  const upstream = changetype<Peer | null>(tree.upstream);
  if (!upstream || upstream.link != link || !upstream.equals(entry.upstream) || upstream.usesPort)
    return;
  if (!entry.isJoin) {
    tree.joinTimer = earlier(tree.joinTimer, pimLinks.current.overrideTime());
  } else if (!countsFor(upstream)) {
    const tenth = settings().pimJoinInterval / 10;
    const suppressed = earlier(afterRandom(11 * tenth, 14 * tenth), after(entry.holdtime * SECOND));
    if (isBefore(tree.joinTimer, suppressed)) tree.joinTimer = suppressed;
  }
}

export function onWrongInterface(channel: ChannelInfo): void {
  const tree = findTree(channel.group, channel.source);
  if (!tree) return;
  tree.branch.onData();
  redirectIfUndesired(tree, null);
  tree.wake();
}

/** Mtrace2's Judge. */
export function judgeAsPim(group: Address, source: Address): Code {
  const tree = findTree(group, source);
  const code = judgeRoute(findRoute(source), tree);
  if (code || (tree != null && tree.sendsHere)) return code;
  const isAsked = peers.find(inbox.source) != null || pimLinks.current.isDesignated;
  return isAsked ? Code.NoError : Code.WrongLastHop;
}
