// Receives PIM's datagrams, PORT's streams and the host's notices, and passes them to the rules.

import { Drop, StreamStep } from "../abi";
import { Address, WellKnown } from "../core/address";
import { SECOND, STOPPED } from "../core/clock";
import { link } from "../core/link";
import { carve } from "../core/memory";
import { findRoute } from "../core/route";
import { ChannelInfo } from "../core/structs";
import { judgeRoute } from "../routing/judge";
import { Metric } from "../routing/metric";
import { Neighbour } from "../routing/neighbour";
import { Tree } from "../routing/tree";
import { nextOption, readAddress, readByte, readLong } from "../wire/cursor";
import { MESSAGE_SIZE, Message, inbox } from "../wire/message";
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
import {
  PORT_FIELDS,
  PORT_HEADER,
  PortType,
  checkPortMessage,
  pimEnd,
  pimStart,
  takeStep,
} from "../wire/port";
import { onAssert, onDataArrival, onJoinAsLoser } from "./assert";
import { onConnectionClosed } from "./connection";
import { onJoin, onPrune } from "./downstream";
import { timerFor } from "./holdtime";
import { expireJoiners, noteJoiner } from "./joiners";
import { onHello } from "./peer";
import {
  onConnectionOpened,
  onPortJoin,
  onPortJoinRefused,
  onPortPrune,
  restartExpiryTimer,
} from "./port";
import { Peer, PimTree, findTree, peers, pimLinks } from "./records";
import { findRedirectTarget, onRedirect, redirectIfUndesired } from "./redirect";
import { onJoinSeen, onPruneSeen } from "./upstream";

/** The Join/Prune entry and the assert metric that are being received. */
const entry = carve<JoinPrune>(offsetof<JoinPrune>());
const assertMetric = carve<Metric>(offsetof<Metric>());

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
  // RFC 7761 section 6.2. No router forwards to this group, so the TTL needs no check.
  if (!inbox.destination.is(WellKnown.PimRouters)) return Drop.BadDestination;
  const fault = inbox.checkSender();
  if (fault || inbox.source.equals(link.address)) return fault;
  beginBody(0, inbox.length);
  const peer = peers.find(inbox.source);
  if (type == PimType.Hello) return receiveHello(peer);
  if (!peer) return Drop.UnknownNeighbour;
  if (type == PimType.JoinPrune) return receiveJoinPrune(peer, 0, inbox.length, false);
  return type == PimType.Assert ? receiveAssert(peer) : receiveRedirect(peer);
}

function receiveHello(known: Peer | null): Drop {
  // A first pass checks the options, so that a malformed hello changes nothing.
  while (nextOption());
  const fault = faultSoFar();
  if (fault) return fault;
  const peer = known || changetype<Peer | null>(Neighbour.add(inbox.source));
  beginBody(0, inbox.length);
  if (peer) onHello(peer, !known);
  return Drop.None;
}

function receiveAssert(peer: Peer): Drop {
  const tree = findTree(readGroup(), readUnicast());
  assertMetric.set(readLong(), readLong());
  if (tree && !faultSoFar()) {
    onAssert(tree, peer, assertMetric);
    tree.wake();
  }
  return faultSoFar();
}

function receiveRedirect(sender: Peer): Drop {
  const group = readGroup();
  const source = readUnicast();
  const target = findRedirectTarget(readAddress(), readLong(), readLong());
  const preference = readByte();
  const metricHigh = readLong();
  const metricLow = readLong();
  if (faultSoFar()) return faultSoFar();
  if (!target) return Drop.UnknownNeighbour;
  const tree = findTree(group, source);
  if (tree) onRedirect(tree, sender, target, preference, metricHigh, metricLow);
  return Drop.None;
}

/** The PIM message lies between two offsets of the inbox. */
function receiveJoinPrune(peer: Peer, from: u32, to: u32, isOverPort: bool): Drop {
  const fault = entry.check(from, to);
  if (fault) return fault;
  const isForUs = isOverPort || entry.upstream.equals(link.address);
  // RFC 6559 section 4: a neighbour that uses PORT must not join or prune with datagrams.
  if (isForUs && peer.usesPort != isOverPort) return Drop.UnhandledType;
  while (entry.next()) {
    const group = entry.group;
    if (!group) continue;
    if (!isForUs) overhear(group);
    else if (entry.isJoin) receiveJoin(group, peer, isOverPort);
    else receivePrune(group, peer, isOverPort);
  }
  return Drop.None;
}

function receiveJoin(group: Address, peer: Peer, isOverPort: bool): void {
  const tree = changetype<PimTree | null>(Tree.findOrAdd(group, entry.source));
  if (!tree) {
    if (isOverPort) onPortJoinRefused(peer);
    return;
  }
  const expiry = isOverPort ? STOPPED : timerFor(entry.holdtime);
  if (isOverPort) onPortJoin(tree, peer);
  else onJoin(tree.branch, expiry);
  onJoinAsLoser(tree.branch);
  noteJoiner(tree, peer, expiry, entry);
  redirectIfUndesired(tree, peer);
  tree.wake();
}

function receivePrune(group: Address, peer: Peer, isOverPort: bool): void {
  const tree = findTree(group, entry.source);
  if (!tree) return;
  if (isOverPort) onPortPrune(tree, peer);
  else onPrune(tree.branch);
  expireJoiners(tree, peer);
  tree.wake();
}

/** Handles an entry that a neighbour has addressed to another router. */
function overhear(group: Address): void {
  const tree = findTree(group, entry.source);
  if (!tree) return;
  if (entry.isJoin) onJoinSeen(tree, entry.upstream, entry.holdtime);
  else onPruneSeen(tree, entry.upstream);
  tree.wake();
}

/** Handles an event of a PORT connection. Returns how many bytes of the inbox it has used. */
export function onStream(step: StreamStep): u32 {
  let peer = peers.after(null);
  while (peer && !(peer.usesPort && peer.endpoint.equals(inbox.source))) peer = peers.after(peer);
  if (!peer) takeStep(StreamStep.Close, inbox.source);
  else if (step == StreamStep.Open) onConnectionOpened(peer);
  else if (step == StreamStep.Close) onConnectionClosed(peer);
  else return receivePortData(peer);
  return 0;
}

/** Takes one message from the inbox, if all of it has arrived. Returns the bytes used. */
function receivePortData(peer: Peer): u32 {
  const connection = peer.connection;
  if (!connection.bytesToSkip) {
    if (inbox.length < PORT_HEADER) return 0;
    const size = PORT_HEADER + inbox.word(2);
    if (size <= inbox.length) {
      const fault = checkPortMessage(size) || receivePortMessage(peer);
      if (fault) link.count(fault);
      return size;
    }
    if (size <= u32(MESSAGE_SIZE - offsetof<Message>())) return 0;
    link.count(Drop.TooLong);
    connection.bytesToSkip = size;
  }
  const used = min(connection.bytesToSkip, inbox.length);
  connection.bytesToSkip -= used;
  return used;
}

function receivePortMessage(peer: Peer): Drop {
  const isKeepAlive = inbox.word(0) == PortType.KeepAlive;
  if (isKeepAlive) peer.connection.holdtime = inbox.word(PORT_FIELDS) * SECOND;
  restartExpiryTimer(peer);
  if (isKeepAlive) return Drop.None;
  if (inbox.long(PORT_FIELDS) != peer.routerId || inbox.long(PORT_FIELDS + 4) != peer.localId)
    return Drop.UnknownNeighbour;
  return receiveJoinPrune(peer, pimStart, pimEnd, true);
}

/** A datagram of a channel has arrived on a link that is not its RPF interface. */
export function onWrongInterface(channel: ChannelInfo): void {
  const tree = findTree(channel.group, channel.source);
  if (!tree) return;
  onDataArrival(tree.branch);
  redirectIfUndesired(tree, null);
  tree.wake();
}

/** Gives the forwarding code for an Mtrace2 request that has arrived on the current link. */
export function judgeAsPim(group: Address, source: Address): Code {
  const tree = findTree(group, source);
  const code = judgeRoute(findRoute(source), tree);
  if (code || (tree != null && tree.sendsHere)) return code;
  const isAsked = peers.find(inbox.source) != null || pimLinks.current.isDesignated;
  return isAsked ? Code.NoError : Code.WrongLastHop;
}
