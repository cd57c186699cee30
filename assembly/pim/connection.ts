// Writing to a PORT connection (RFC 6559), and its end. The rest of PORT is in port.ts.

import { NeighbourState, StreamResult, StreamStep } from "../abi";
import { SECOND, STOPPED, after, isDue } from "../core/clock";
import { link } from "../core/link";
import { settings } from "../core/routing-settings";
import { putWord } from "../wire/cursor";
import { outbox } from "../wire/outbox";
import { family, seal } from "../wire/pim";
import { PORT_FIELDS, PORT_PREFIX, PortType, takeStep, writePortMessage } from "../wire/port";
import { Peer, nextTree } from "./records";

/** Section 4.3: how long the joins that came over a connection outlast it. */
const JOIN_HOLDTIME: u32 = 210 * SECOND;
const RECONNECT_DELAY: u32 = 500;
const SHORTEST_KEEP_ALIVE_GAP: u32 = 500;

export function closeConnection(peer: Peer): void {
  if (peer.usesPort) takeStep(StreamStep.Close, peer.endpoint);
  onConnectionClosed(peer);
}

/** Section 4.3: the neighbour's joins become stale, and expire unless it sends them again. */
export function onConnectionClosed(peer: Peer): void {
  const connection = peer.connection;
  connection.keepAliveTimer = connection.expiryTimer = connection.resendTimer = STOPPED;
  connection.holdtime = connection.bytesToSkip = 0;
  if (peer.state != NeighbourState.Reliable) return;
  peer.state = NeighbourState.Connecting;
  connection.retryTimer = after(RECONNECT_DELAY);
  connection.staleTimer = after(JOIN_HOLDTIME);
  for (let tree = nextTree(null); tree; tree = nextTree(tree))
    tree.staleJoins = tree.staleJoins.with(peer);
  peer.wake();
}

/** Section 5.1. The outbox must hold a PIM message at PORT_PREFIX. Returns whether it was sent. */
export function writeJoinPrune(peer: Peer): bool {
  seal(PORT_PREFIX);
  outbox.setLong(PORT_FIELDS, bswap(settings().routerId));
  outbox.setLong(PORT_FIELDS + 4, link.id + 1);
  outbox.setLong(PORT_PREFIX - 4, (family() << 16) | (outbox.length - PORT_PREFIX));
  return write(peer, PortType.JoinPrune);
}

/** Section 5.2. Returns whether the message was sent. */
export function writeKeepAlive(peer: Peer): bool {
  outbox.append(PORT_FIELDS);
  putWord((settings().portHoldtime + SECOND - 1) / SECOND);
  return write(peer, PortType.KeepAlive);
}

/** Section 4.2: any message puts off the next Keep-Alive, unless that is already due. */
function write(peer: Peer, type: PortType): bool {
  const result = writePortMessage(type, peer.endpoint);
  const holdtime = settings().portHoldtime;
  const connection = peer.connection;
  if (result == StreamResult.Closed) onConnectionClosed(peer);
  if (result == StreamResult.Done && holdtime && !isDue(connection.keepAliveTimer))
    connection.keepAliveTimer = after(max(holdtime / 3, SHORTEST_KEEP_ALIVE_GAP));
  return result == StreamResult.Done;
}
