// Reads each DVMRP message, notice and trace query that arrives, and hands it to its rule.

import { Drop } from "../abi";
import { Address, UNSPECIFIED, WellKnown, ipv6 } from "../core/address";
import { link } from "../core/link";
import { carve } from "../core/memory";
import { findOwnPrefix, route } from "../core/route";
import { settings } from "../core/routing-settings";
import { ChannelInfo } from "../core/structs";
import { judgeDensely, judgeRoute } from "../routing/judge";
import { Neighbour } from "../routing/neighbour";
import { Tree } from "../routing/tree";
import { Commands, SPLIT_HORIZON, Subtype, UNREACHABLE, classfulLength } from "../wire/dvmrp";
import { inbox } from "../wire/message";
import { Code } from "../wire/mtrace";
import { outbox } from "../wire/outbox";
import { isChild } from "./children";
import { hearRouter } from "./neighbours";
import { forgetReports, onCancel, onReport } from "./prunes";
import { dvmrpLinks, pathTo, routers } from "./records";
import { onRoute } from "./routes";
import { answerRequest, oweAllRoutes } from "./updates";

const commands = carve<Commands>(offsetof<Commands>());

export function receiveDvmrp(): Drop {
  if (!dvmrpLinks.current.active || inbox.source.equals(link.address)) return Drop.None;
  const fault = commands.begin() || checkOrigin();
  if (fault) return fault;
  if (commands.subtype == Subtype.Response) return receiveResponse();
  if (commands.subtype == Subtype.Request) return receiveRequest();
  return receiveNonMembership();
}

/** Section 4: the only neighbour on a tunnel is its far end. */
function checkOrigin(): Drop {
  const tunnel = settings().dvmrpTunnel;
  const to = inbox.destination;
  if (tunnel != 0)
    return inbox.source.head == tunnel && to.equals(link.address)
      ? Drop.None
      : Drop.UnknownNeighbour;
  if (!to.is(WellKnown.DvmrpRouters) && !to.equals(link.address)) return Drop.BadDestination;
  return inbox.checkHop(false) || inbox.checkSender();
}

/** Section 3.3: without a Subnetmask command, a network has the mask of its class. */
function lengthOf(address: Address): u32 {
  return commands.length != 0 ? commands.length : classfulLength(address);
}

function receiveResponse(): Drop {
  const from = hearRouter(inbox.source);
  if (!from) return Drop.None;
  while (commands.next()) receiveRoute(from, changetype<Address>(commands.address));
  return commands.fault;
}

function receiveRoute(from: Neighbour, address: Address): void {
  const firstOctet = address.head & 0xff;
  if (commands.metric == 0 || firstOctet == 0 || firstOctet >= 224) {
    link.count(Drop.Malformed);
    return;
  }
  // An infinite metric counts as poisoned unless its only flag says that the network is
  // unreachable.
  const isPoisoned = (commands.flags & (SPLIT_HORIZON | UNREACHABLE)) != UNREACHABLE;
  onRoute(from, address, lengthOf(address), commands.metric, commands.infinity, isPoisoned);
}

/** Any router may ask for routes, even one that is not yet a neighbour. */
function receiveRequest(): Drop {
  const from = routers.find(inbox.source);
  while (commands.next()) {
    const address = commands.address;
    if (address) answerRequest(inbox.source, address, lengthOf(address));
    else onRequestForAll(from);
  }
  outbox.flush();
  return commands.fault;
}

/** Section 5.1: a router asks for all routes when it starts, so it has lost its state. */
function onRequestForAll(from: Neighbour | null): void {
  oweAllRoutes();
  if (from) forgetReports(from);
}

function receiveNonMembership(): Drop {
  const from = routers.find(inbox.source);
  if (!from) return Drop.UnknownNeighbour;
  while (commands.next()) {
    const group = changetype<Address>(commands.address);
    if (commands.subtype == Subtype.Report) onReport(from, group, commands.holdTime);
    else onCancel(from, group);
  }
  return commands.fault;
}

/**
 * A datagram has no forwarding entry. It makes a tree only if it came by the route to its source.
 */
export function onNoEntry(channel: ChannelInfo): void {
  const path = pathTo(channel.source);
  const tree = path && path.link == link ? Tree.findOrAdd(channel.group, channel.source) : null;
  if (tree) tree.wake();
}

/** Gives Mtrace2 the forwarding code of a channel on the current link, and DVMRP's own route. */
export function judgeAsDvmrp(group: Address, source: Address): Code {
  const path = !ipv6 ? pathTo(source) : null;
  if (!path) return Code.NoRoute;
  const via = path.via;
  findOwnPrefix(path.link);
  route.via.set(via ? via.address : UNSPECIFIED);
  route.length = path.length;
  const tree = Tree.find(group, source);
  return judgeRoute(true, tree) || (isChild(path) ? judgeDensely(tree) : Code.WrongLastHop);
}
