// PIM Over Reliable Transport (RFC 6559): joins and prunes go over TCP, and are not repeated.

import { NeighbourState, StreamStep } from "../abi";
import { SECOND, STOPPED, Time, after, earlier, isDue, now } from "../core/clock";
import { link } from "../core/link";
import { settings } from "../core/routing-settings";
import { HelloOption } from "../wire/pim";
import { takeStep } from "../wire/port";
import { closeConnection, onConnectionClosed, writeKeepAlive } from "./connection";
import { sendOwedHello } from "./hello";
import { expireJoiners } from "./joiners";
import { Peer, PimTree, nextTree } from "./records";
import { resendJoins } from "./upstream";

const SHORTEST_RETRY: u32 = 2 * SECOND;
const LONGEST_RETRY: u32 = 32 * SECOND;

/** Section 4: PORT is used if both routers offer it. Section 4.4 covers the way back. */
export function chooseTransport(peer: Peer): void {
  const wantsPort =
    settings().port &&
    peer.offers(HelloOption.Tcp) &&
    peer.offers(HelloOption.InterfaceId) &&
    !peer.endpoint.equals(link.address);
  if (wantsPort == peer.usesPort) return;
  closeConnection(peer);
  peer.state = wantsPort ? NeighbourState.Connecting : NeighbourState.Up;
  if (!wantsPort) resendJoins(peer);
}

/** Section 4: a new connection begins with all our joins. It replaces any earlier connection. */
export function onConnectionOpened(peer: Peer): void {
  onConnectionClosed(peer);
  peer.state = NeighbourState.Reliable;
  peer.connection.retryGap = 0;
  if (settings().portHoldtime) peer.connection.keepAliveTimer = now;
  resendJoins(peer);
  peer.wake();
}

/** Section 4.2: every message restarts the Connection Expiry Timer. */
export function restartExpiryTimer(peer: Peer): void {
  const connection = peer.connection;
  connection.expiryTimer = connection.holdtime ? after(connection.holdtime) : STOPPED;
  peer.wake();
}

/** Section 6: joins over PORT are tracked for each neighbour, so a prune needs no delay. */
export function onPortJoin(tree: PimTree, peer: Peer): void {
  tree.portJoins = tree.portJoins.with(peer);
  tree.staleJoins = tree.staleJoins.without(peer);
}

export function onPortPrune(tree: PimTree, peer: Peer): void {
  tree.portJoins = tree.portJoins.without(peer);
}

/** The table had no room for a join. Closing the connection later makes the neighbour repeat it. */
export function onPortJoinRefused(peer: Peer): void {
  const connection = peer.connection;
  connection.resendTimer = earlier(connection.resendTimer, after(settings().pimJoinInterval));
}

/** Returns when the connection's next timer is due. */
export function pollConnection(peer: Peer): Time {
  const connection = peer.connection;
  if (isDue(earlier(connection.expiryTimer, connection.resendTimer))) closeConnection(peer);
  if (isDue(connection.staleTimer)) dropStaleJoins(peer);
  // Section 4: the router with the lower Connection ID opens the connection.
  if (peer.state != NeighbourState.Connecting || !link.address.isLowerThan(peer.endpoint))
    connection.retryTimer = STOPPED;
  else if (connection.retryTimer == STOPPED || isDue(connection.retryTimer)) open(peer);
  if (isDue(connection.keepAliveTimer)) sendKeepAlive(peer);
  return earlier(
    earlier(connection.retryTimer, connection.keepAliveTimer),
    earlier(earlier(connection.expiryTimer, connection.resendTimer), connection.staleTimer),
  );
}

function open(peer: Peer): void {
  const connection = peer.connection;
  sendOwedHello();
  takeStep(StreamStep.Open, peer.endpoint);
  connection.retryGap = min(max(2 * connection.retryGap, SHORTEST_RETRY), LONGEST_RETRY);
  connection.retryTimer = after(connection.retryGap);
}

function sendKeepAlive(peer: Peer): void {
  peer.connection.keepAliveTimer = STOPPED;
  if (!writeKeepAlive(peer) && peer.state == NeighbourState.Reliable)
    peer.connection.keepAliveTimer = after(SECOND);
}

/** Section 4.3: the joins that the neighbour has not repeated since its connection broke expire. */
function dropStaleJoins(peer: Peer): void {
  peer.connection.staleTimer = STOPPED;
  for (let tree = nextTree(null); tree; tree = nextTree(tree)) {
    if (!tree.portJoins.has(peer) || !tree.staleJoins.has(peer)) continue;
    onPortPrune(tree, peer);
    expireJoiners(tree, peer);
    tree.wake();
  }
}
