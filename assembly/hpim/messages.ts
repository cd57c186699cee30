// What each HPIM-DM message that arrives does to the neighbours and the trees.

import { ChannelInfo, Drop } from "../abi";
import { Address } from "../core/address";
import { link } from "../core/link";
import { findRoute, route } from "../core/route";

import { judgeDensely, judgeRoute } from "../routing/judge";
import { Neighbour } from "../routing/neighbour";
import { Tree } from "../routing/tree";

import {
  left,
  nextOption,
  optionLength,
  optionType,
  optionValue,
  overran,
  putLong,
  readAddress,
  readLong,
} from "../wire/cursor";
import {
  HpimOption,
  HpimType,
  MASTER,
  MORE,
  bootTime,
  checkHeader,
  sendHpim,
  type,
} from "../wire/hpim";
import { inbox } from "../wire/message";
import { Code } from "../wire/mtrace";
import { outbox } from "../wire/outbox";
import { Adjacency, adjacencies, syncEntrySize } from "./adjacency";
import { hpimLinks } from "./hpim-link";
import { HpimTree, treeFor } from "./tree";

const ABSENT: u32 = u32.MAX_VALUE;
let holdTime: u32 = ABSENT;
let checkpoint: u32 = 0;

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
 * Section 5.6.1: any message shows a new or restarted neighbour, and begins a synchronisation.
 * Null if the message is to have no other effect.
 */
function recognise(opensSync: bool): Adjacency | null {
  let neighbour = adjacencies.find(inbox.source);
  if (neighbour && bootTime <= neighbour.bootTime)
    return bootTime == neighbour.bootTime ? neighbour : null;
  if (type == HpimType.Hello && holdTime == 0) return neighbour;
  if (!neighbour) neighbour = changetype<Adjacency | null>(Neighbour.add(inbox.source));
  if (!neighbour) return null;
  neighbour.bootTime = bootTime;
  neighbour.restart(!opensSync);
  return opensSync ? neighbour : null;
}

export function receiveHpim(): Drop {
  if (!hpimLinks.current.active || inbox.source.equals(link.address)) return Drop.None;
  const fault = checkHeader();
  if (fault) return fault;
  if (type == HpimType.Hello) return onHello();
  return type == HpimType.Sync ? onSync() : onTreeMessage();
}

function onHello(): Drop {
  readOptions();
  if (overran || holdTime == ABSENT) return overran ? Drop.Truncated : Drop.Malformed;
  const neighbour = recognise(false);
  if (neighbour) neighbour.onHello(holdTime, checkpoint);
  return Drop.None;
}

function onSync(): Drop {
  const theirs = readLong();
  const ours = readLong();
  const isForThisBoot = readLong() == hpimLinks.current.bootTime;
  const flags = readLong();
  holdTime = ABSENT;
  if (!(flags & MORE)) readOptions();
  if (overran || left() % syncEntrySize() != 0) return Drop.Truncated;
  const neighbour = recognise(isForThisBoot && (flags & ~MORE) == MASTER);
  if (neighbour && isForThisBoot)
    neighbour.onSync(theirs, ours, flags, holdTime == ABSENT ? 0 : holdTime);
  return Drop.None;
}

/**
 *     | source | group | SN | in IamUpstream: preference | metric |
 *     | source | group | in Ack: our BootTime | our SnapshotSN | theirs | SN |
 */
function onTreeMessage(): Drop {
  const source = readAddress();
  const group = readAddress();
  const first = readLong();
  const hasThree = type == HpimType.IamUpstream || type == HpimType.Ack;
  const second = hasThree ? readLong() : 0;
  const third = hasThree ? readLong() : 0;
  const number = type == HpimType.Ack ? readLong() : first;
  if (overran) return Drop.Truncated;
  if (!group.isMulticast) return Drop.BadGroup;
  const from = recognise(false);
  // Section 5.7: only after the first round do both know both snapshots.
  if (!from || from.round == 0) return Drop.None;

  if (type == HpimType.Ack) {
    const isCurrent =
      first == hpimLinks.current.bootTime && second == from.ourSnapshot && third == from.snapshot;
    const tree = isCurrent ? changetype<HpimTree | null>(Tree.find(group, source)) : null;
    if (tree && tree.pending & from.bit && tree.peer(from).sent == number) {
      tree.pending &= ~from.bit;
      tree.wake();
    }
  } else if (number > from.floor) {
    // One that finds no room is acknowledged too, or it would cost us the neighbour.
    const tree = treeFor(group, source, from);
    if (tree && number < tree.peer(from).heard) return Drop.None;
    acknowledge(from, source, group, number);
    if (!tree || number == tree.peer(from).heard) return Drop.None;
    tree.peer(from).heard = number;
    tree.remembered |= from.bit;
    if (type == HpimType.IamUpstream) tree.onUpstream(from, second, third);
    else tree.onInterest(from, type);
  }
  return Drop.None;
}

function acknowledge(to: Adjacency, source: Address, group: Address, number: u32): void {
  hpimLinks.current.begin(HpimType.Ack, to.address);
  outbox.appendAddress(source);
  outbox.appendAddress(group);
  putLong(to.bootTime);
  putLong(to.snapshot);
  putLong(to.ourSnapshot);
  putLong(number);
  sendHpim();
}

/** Only a datagram from the source's side counts. */
export function onNoEntry(channel: ChannelInfo): void {
  let index: u32 = 0;
  while (findRoute(channel.source, index) && route.link != link.id) index++;
  const tree =
    findRoute(channel.source, index) && hpimLinks.current.active
      ? treeFor(channel.group, channel.source, null)
      : null;
  if (tree) tree.onData();
}

/** Mtrace2's Judge. */
export function judgeAsHpim(group: Address, source: Address): Code {
  const tree = Tree.find(group, source);
  return judgeRoute(findRoute(source), tree) || judgeDensely(tree);
}
