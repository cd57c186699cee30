// RFC 8487 section 4: a router's part in a trace. It keeps no state but the last query.

import { Drop } from "../abi";
import { Address, ipv6 } from "../core/address";
import { SECOND, STOPPED, Time, after, remaining } from "../core/clock";
import { link, linkAt } from "../core/link";
import { counts, findCounts, findOwnPrefix, findRoute, route } from "../core/route";
import {
  Block,
  Code,
  ProtocolNumber,
  Tlv,
  Trace,
  blockSize,
  hasUnknownQuery,
  hopsTaken,
} from "../wire/mtrace";
import { roomOn } from "../wire/outbox";

/** DVMRP's number as a source of unicast routes, which differs from its multicast one. */
const DVMRP_ROUTE: u32 = 17;
const IPV6_PAYLOAD: u32 = 1280 - 40;
const DUPLICATE_TIME: u32 = 10 * SECOND;

/** The codes which say that this router is not on the path, with one bit for each. */
const OFF_PATH: u32 =
  (1 << Code.NoRoute) |
  (1 << Code.WrongIf) |
  (1 << Code.WrongLastHop) |
  (1 << Code.RpfIf) |
  (1 << Code.NoMulticast);

/** What the tracer asks of the protocol that builds the paths. Like any protocol it has no fields. */
export interface Forwarder {
  protocolNumber(): ProtocolNumber;
  isNeighbour(address: Address): bool;
  /** Says what keeps a channel from the current link, and leaves the way to its source in `route`. */
  judge(group: Address, source: Address): Code;
}

let lastKey: u32 = 0;
let duplicateTimer: Time = STOPPED;

export function onTrace<F extends Forwarder>(trace: Trace): Drop {
  const fault = trace.check();
  if (fault) return fault;
  const isFromNeighbour = changetype<F>(0).isNeighbour(trace.source);
  const isQuery = trace.kind == Tlv.Query;
  const isBehindLink = findRoute(trace.client) && route.link == link.id;
  // Sections 4.2.1 and 9.2. A proxy is nobody's neighbour, and may ask for the clients behind it.
  if (!isQuery && trace.hopLimit != 255) return Drop.BadTtl;
  const isLocal = isBehindLink && (!isQuery || route.via.isUnspecified);

  if (!isLocal && !(isQuery ? link.mtraceAnyClient : isFromNeighbour)) return Drop.UnknownNeighbour;
  if (hopsTaken >= trace.hops || !link.isReady) return Drop.None;
  if (isQuery) {
    // No task stops the timer, so after the clock has wrapped it may seem to have too long left.
    const left = remaining(duplicateTimer);
    if (trace.key == lastKey && left > 0 && left <= DUPLICATE_TIME) return Drop.None;
    lastKey = trace.key;
    duplicateTimer = after(DUPLICATE_TIME);
  }
  answer<F>(trace, isQuery && isLocal);
  return Drop.None;
}

/** Section 4.2.2 */
function answer<F extends Forwarder>(trace: Trace, needsLastHop: bool): void {
  const forwarder = changetype<F>(0);
  const group = trace.group;
  const source = trace.origin;
  const code = forwarder.judge(group, source);
  const incoming = linkAt(route.link);

  // Section 5.4: of the routers that hear a multicast, only the right one answers.
  const isAstray = bool((OFF_PATH >> code) & 1);
  if (isAstray && trace.destination.isMulticast) return;

  const block = Block.begin();
  let ends = isAstray || hasUnknownQuery || route.via.isUnspecified;
  if (!link.mtrace) {
    block.note(Code.AdminProhibited);
    ends = true;
  } else if (needsLastHop && (code == Code.WrongLastHop || code == Code.RpfIf)) {
    block.note(Code.WrongLastHop);
  } else {
    findCounts(link, group, source);
    block.setOutgoing(counts);
    if (hasUnknownQuery) block.note(Code.UnknownQuery);
    const isSent = counts.sends;
    if (code != Code.NoRoute) {
      findCounts(incoming, group, source);
      const multicast = forwarder.protocolNumber();
      block.setIncoming(incoming, route, counts, (unicastProtocol(multicast) << 16) | multicast);
    }

    if (group.isMulticast && !isAstray) {
      if (link.check(group, null) || incoming.check(group, null)) block.note(Code.Scoped);
      block.note(code || (isSent ? Code.NoError : Code.NotForwarding));
    }
    block.note(code == Code.WrongLastHop ? Code.WrongIf : code);
  }

  ends = ends || hopsTaken + 1 >= trace.hops;
  let room = roomOn(ends ? link : incoming);
  if (ipv6) room = min(room, IPV6_PAYLOAD);
  if (trace.length + blockSize() <= room) {
    trace.append(block);
  } else {
    trace.markFull();
    reply(trace);
    // Extended Query blocks alone can leave no room.
    if (!trace.continueWith(block, room)) return;
    forwarder.judge(group, source);
  }
  if (ends) reply(trace);
  else trace.send(Tlv.Request, incoming.id, incoming.address, route.via);
}

/** The protocol that `route` comes from. */
function unicastProtocol(multicast: ProtocolNumber): u32 {
  if (route.via.isUnspecified) return ProtocolNumber.Local;
  return multicast == ProtocolNumber.Dvmrp ? DVMRP_ROUTE : ProtocolNumber.Static;
}

function reply(trace: Trace): void {
  const on = findRoute(trace.client) ? route.link : link.id;
  findOwnPrefix(link);
  trace.send(Tlv.Reply, on, route.ours, trace.client);
}
