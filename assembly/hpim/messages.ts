// Reads each HPIM-DM message, notice and trace query that arrives, and hands it to its rule.

import { Drop } from "../abi";
import { Address } from "../core/address";
import { link } from "../core/link";
import { findRoute, route } from "../core/route";
import { ChannelInfo } from "../core/structs";
import { judgeDensely, judgeRoute } from "../routing/judge";
import {
  left,
  nextOption,
  optionLength,
  optionType,
  optionValue,
  overran,
  readAddress,
  readLong,
} from "../wire/cursor";
import { HpimOption, HpimType, MORE, bootTime, checkHeader, type } from "../wire/hpim";
import { inbox } from "../wire/message";
import { Code } from "../wire/mtrace";
import { onAck } from "./delivery";
import { onHello } from "./hello";
import { onIamNoLongerUpstream, onIamUpstream, onInterest, onNoInterest } from "./neighbour-state";
import { Adjacency, adjacencies, findTree, hpimLinks, treeFor } from "./records";
import { acceptMessage } from "./sequencing";
import { syncEntrySize } from "./snapshot";
import { onFirstDatagram } from "./source";
import { onNewBootTime, onNewNeighbour, onSync, opensSync } from "./sync";

const ABSENT: u32 = u32.MAX_VALUE;

// The options of the message in hand.
let holdTime: u32 = ABSENT;
let checkpoint: u32 = 0;

export function receiveHpim(): Drop {
  if (!hpimLinks.current.active || inbox.source.equals(link.address)) return Drop.None;
  const fault = checkHeader();
  if (fault) return fault;
  if (type == HpimType.Hello) return receiveHello();
  if (type == HpimType.Sync) return receiveSync();
  if (type == HpimType.Ack) return receiveAck();
  return receiveTreeMessage();
}

function readOptions(): void {
  holdTime = ABSENT;
  checkpoint = 0;
  while (nextOption()) {
    if (optionType == HpimOption.HoldTime && optionLength == 2) holdTime = inbox.word(optionValue);
    if (optionType == HpimOption.Checkpoint && optionLength == 4)
      checkpoint = inbox.long(optionValue);
  }
}

/**
 * Finds the sender. Section 5.6.1: any message can reveal a new or restarted neighbour, and so
 * begin a synchronisation. Returns null if the message is to have no other effect.
 */
function recognise(isOpeningSync: bool): Adjacency | null {
  let neighbour = adjacencies.find(inbox.source);
  if (neighbour && bootTime <= neighbour.bootTime)
    return bootTime == neighbour.bootTime ? neighbour : null;
  // A router that is leaving is not worth synchronising with.
  if (type == HpimType.Hello && holdTime == 0) return neighbour;
  if (neighbour) onNewBootTime(neighbour, bootTime, isOpeningSync);
  else neighbour = onNewNeighbour(inbox.source, bootTime, isOpeningSync);
  return isOpeningSync ? neighbour : null;
}

/**
 * Section 5.7: an ACK names both SnapshotSNs, which both routers know only after the first round.
 */
function recogniseAfterFirstRound(): Adjacency | null {
  const from = recognise(false);
  return from != null && from.round > 0 ? from : null;
}

function receiveHello(): Drop {
  readOptions();
  if (overran) return Drop.Truncated;
  if (holdTime == ABSENT) return Drop.Malformed;
  const from = recognise(false);
  if (from) onHello(from, holdTime, checkpoint);
  return Drop.None;
}

/**     | their SnapshotSN | ours | our BootTime | Master, More, SyncSN | trees or options | */
function receiveSync(): Drop {
  const theirSnapshot = readLong();
  const ourSnapshot = readLong();
  const isForThisBoot = readLong() == hpimLinks.current.bootTime;
  const flags = readLong();
  holdTime = ABSENT;
  if ((flags & MORE) == 0) readOptions();
  if (overran || left() % syncEntrySize() != 0) return Drop.Truncated;
  const from = recognise(isForThisBoot && opensSync(flags));
  if (from && isForThisBoot)
    onSync(from, theirSnapshot, ourSnapshot, flags, holdTime == ABSENT ? 0 : holdTime);
  return Drop.None;
}

/**     | source | group | our BootTime | our SnapshotSN | theirs | SN | */
function receiveAck(): Drop {
  const source = readAddress();
  const group = readAddress();
  const isForThisBoot = readLong() == hpimLinks.current.bootTime;
  const ourSnapshot = readLong();
  const theirSnapshot = readLong();
  const number = readLong();
  if (overran) return Drop.Truncated;
  if (!group.isMulticast) return Drop.BadGroup;
  const from = recogniseAfterFirstRound();
  // Section 5.7: an ACK is accepted only if its BootTimes and SnapshotSNs match the stored ones.
  if (from && isForThisBoot && ourSnapshot == from.ourSnapshot && theirSnapshot == from.snapshot) {
    const tree = findTree(group, source);
    if (tree) onAck(tree, from, number);
  }
  return Drop.None;
}

/**     | source | group | SN | in IamUpstream: preference | metric | */
function receiveTreeMessage(): Drop {
  const source = readAddress();
  const group = readAddress();
  const number = readLong();
  const preference = type == HpimType.IamUpstream ? readLong() : 0;
  const cost = type == HpimType.IamUpstream ? readLong() : 0;
  if (overran) return Drop.Truncated;
  if (!group.isMulticast) return Drop.BadGroup;
  const from = recogniseAfterFirstRound();
  if (!from) return Drop.None;
  const tree = acceptMessage(from, source, group, number);
  if (!tree) return Drop.None;
  if (type == HpimType.IamUpstream) onIamUpstream(tree, from, preference, cost);
  else if (type == HpimType.IamNoLongerUpstream) onIamNoLongerUpstream(tree, from);
  else if (type == HpimType.Interest) onInterest(tree, from);
  else onNoInterest(tree, from);
  return Drop.None;
}

/** A datagram has no forwarding entry. It makes a tree only if it came by a route to its source. */
export function onNoEntry(channel: ChannelInfo): void {
  if (!findRouteByThisLink(channel.source) || !hpimLinks.current.active) return;
  const tree = treeFor(channel.group, channel.source, null);
  if (tree) onFirstDatagram(tree, route.via.isUnspecified);
}

function findRouteByThisLink(source: Address): bool {
  for (let index: u32 = 0; findRoute(source, index); index++) {
    if (route.link == link.id) return true;
  }
  return false;
}

/** Gives Mtrace2 the forwarding code of a channel on the current link. */
export function judgeAsHpim(group: Address, source: Address): Code {
  const tree = findTree(group, source);
  return judgeRoute(findRoute(source), tree) || judgeDensely(tree);
}
