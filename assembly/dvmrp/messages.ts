// What each DVMRP message that arrives does to the routes and the trees.

import { ChannelInfo, Drop } from "../abi";
import { Address, UNSPECIFIED, WellKnown, ipv6 } from "../core/address";
import { SECOND, STOPPED, after } from "../core/clock";
import { link } from "../core/link";
import { carve } from "../core/memory";
import { findOwnPrefix, route } from "../core/route";
import { judgeDensely, judgeRoute } from "../routing/judge";
import { settings } from "../routing/links";
import { Neighbour } from "../routing/neighbour";
import { Tree, wakeTrees } from "../routing/tree";
import {
  Commands,
  SPLIT_HORIZON,
  Subtype,
  UNREACHABLE,
  classfulLength,
  putRoute,
} from "../wire/dvmrp";
import { inbox } from "../wire/message";
import { Code } from "../wire/mtrace";
import { outbox } from "../wire/outbox";
import { dvmrpLinks, routers } from "./dvmrp-link";
import { addPath, findPath, pathTo } from "./path";
import { DvmrpTree, nextTree } from "./tree";

const commands = carve<Commands>(offsetof<Commands>());

/** Section 4: the only neighbour on a tunnel is its far end. */
function checkOrigin(): Drop {
  const tunnel = settings().dvmrpTunnel;
  const to = inbox.destination;
  if (tunnel)
    return inbox.source.head == tunnel && to.equals(link.address)
      ? Drop.None
      : Drop.UnknownNeighbour;
  if (!to.is(WellKnown.DvmrpRouters) && !to.equals(link.address)) return Drop.BadDestination;
  return inbox.checkHop(false) || inbox.checkSender();
}

export function receiveDvmrp(): Drop {
  if (!dvmrpLinks.current.active || inbox.source.equals(link.address)) return Drop.None;
  const fault = commands.begin() || checkOrigin();
  if (fault) return fault;
  const subtype = commands.subtype;
  const from = subtype == Subtype.Response ? hearRouter() : routers.find(inbox.source);
  if (!from && subtype != Subtype.Request)
    return subtype == Subtype.Response ? Drop.None : Drop.UnknownNeighbour;
  while (commands.next()) {
    const address = commands.address;
    if (!address) onRequestForAll(from);
    else if (subtype == Subtype.Request) answer(address);
    else if (subtype == Subtype.Response) onRoute(changetype<Neighbour>(from), address);
    else onReport(changetype<Neighbour>(from), address);
  }
  outbox.flush();
  return commands.fault;
}

function hearRouter(): Neighbour | null {
  let router = routers.find(inbox.source);
  if (!router) {
    router = Neighbour.add(inbox.source);
    if (!router) return null;
    router.announce(true);
    dvmrpLinks.current.oweAllRoutes();
    wakeTrees();
  }
  router.deadTimer = after(4 * settings().dvmrpUpdateInterval);
  router.wakeBy(router.deadTimer);
  return router;
}

function onRequestForAll(from: Neighbour | null): void {
  dvmrpLinks.current.oweAllRoutes();
  for (let tree = nextTree(null); tree && from; tree = nextTree(tree)) tree.forget(from);
}

function answer(address: Address): void {
  const length = commands.length || classfulLength(address);
  const path = findPath(address, length) || pathTo(address);
  const infinity = settings().dvmrpInfinity;
  if (path) path.advertise(inbox.source, false);
  else putRoute(inbox.source, address, length, infinity, infinity, UNREACHABLE);
}

/** Sections 5.2 and 6 */
function onRoute(from: Neighbour, address: Address): void {
  const classful = classfulLength(address);
  const length = commands.length || classful;
  const infinity = commands.infinity;
  const offer = commands.metric;
  const metric = min(offer + settings().dvmrpMetric, infinity);
  if (!offer || (address.head & 0xff) - 1 >= 223) {
    link.count(Drop.Malformed);
    return;
  }
  let path = findPath(address, length);
  if (!path) {
    const whole = length > classful ? findPath(address, classful) : null;
    if (metric >= infinity || (whole && whole.via == from)) return;
    path = addPath(address, length);
    if (!path) return;
  }
  const isInfinite = offer >= infinity;
  path.noteVote(
    from,
    isInfinite ? 0 : offer,
    isInfinite && (commands.flags & (SPLIT_HORIZON | UNREACHABLE)) != UNREACHABLE,
  );
  path.consider(from, metric, infinity);
}

function onReport(from: Neighbour, group: Address): void {
  const seconds =
    commands.subtype == Subtype.Report
      ? min(commands.holdTime, settings().dvmrpHoldTime / SECOND)
      : 0;
  for (let tree = Tree.nextOfGroup(group, null); tree; tree = Tree.nextOfGroup(group, tree)) {
    changetype<DvmrpTree>(tree).onReport(from, seconds ? after(seconds * SECOND) : STOPPED);
  }
}

/** Only a datagram from the source's side counts. */
export function onNoEntry(channel: ChannelInfo): void {
  const path = pathTo(channel.source);
  const tree = path && path.link == link ? Tree.findOrAdd(channel.group, channel.source) : null;
  if (tree) tree.wake();
}

/** Mtrace2's Judge. */
export function judgeAsDvmrp(group: Address, source: Address): Code {
  const path = !ipv6 ? pathTo(source) : null;
  if (!path) return Code.NoRoute;
  const via = path.via;
  findOwnPrefix(path.link);
  route.via.set(via ? via.address : UNSPECIFIED);
  route.length = path.length;
  const tree = Tree.find(group, source);
  return judgeRoute(true, tree) || (path.isChild ? judgeDensely(tree) : Code.WrongLastHop);
}
