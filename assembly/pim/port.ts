// RFC 6559: joins and prunes over TCP, with no repeats.

import { Drop, NeighbourState, StreamResult, StreamStep } from "../abi";
import { SECOND, STOPPED, Time, after, earlier, isDue, now } from "../core/clock";
import { link } from "../core/link";
import { settings } from "../routing/links";
import { putWord } from "../wire/cursor";
import { MESSAGE_SIZE, Message, inbox } from "../wire/message";
import { outbox } from "../wire/outbox";
import { family, seal } from "../wire/pim";
import {
  PORT_FIELDS,
  PORT_HEADER,
  PORT_PREFIX,
  PortType,
  checkPortMessage,
  pimEnd,
  pimStart,
  takeStep,
  writePortMessage,
} from "../wire/port";
import { onJoinPrune } from "./messages";
import { Peer, peers } from "./peer";
import { pimLinks } from "./pim-link";
import { doubtJoins, dropDoubtedJoins, rejoin } from "./tree";

/** Section 4.3 */
const JOIN_HOLDTIME: u32 = 210 * SECOND;
const FIRST_RETRY: u32 = 500;
const LONGEST_RETRY: u32 = 32 * SECOND;

/** The 32 bytes of a Peer that concern its connection. */
@unmanaged
export class Connection {
  private retryTimer: Time;
  private retryGap: u32;
  private keepAliveTimer: Time;
  /** The Connection Expiry Timer, and the milliseconds that it is set to. */
  private expiryTimer: Time;
  private holdtime: u32;
  /** Runs after a connection has ended, until the joins that came over it lapse. */
  private doubtTimer: Time;
  /** What is left of a message too long for us. */
  private unwanted: u32;
  /** Runs after a join has found no room. Only a new connection brings it again. */
  private resendTimer: Time;

  poll(peer: Peer): Time {
    if (isDue(earlier(this.expiryTimer, this.resendTimer))) this.close(peer);
    if (isDue(this.doubtTimer)) {
      this.doubtTimer = STOPPED;
      dropDoubtedJoins(peer);
    }
    if (peer.state != NeighbourState.Connecting || !link.address.isLowerThan(peer.endpoint)) {
      this.retryTimer = STOPPED;
    } else if (this.retryTimer == STOPPED || isDue(this.retryTimer)) {
      pimLinks.current.greetFirst();
      takeStep(StreamStep.Open, peer.endpoint);
      this.retryGap = min(max(2 * this.retryGap, 4 * FIRST_RETRY), LONGEST_RETRY);
      this.retryTimer = after(this.retryGap);
    }
    if (isDue(this.keepAliveTimer)) {
      outbox.append(PORT_FIELDS);
      putWord((settings().portHoldtime + SECOND - 1) / SECOND);
      this.keepAliveTimer = STOPPED;
      if (!this.write(peer, PortType.KeepAlive) && peer.state == NeighbourState.Reliable)
        this.keepAliveTimer = after(SECOND);
    }
    return earlier(
      earlier(this.retryTimer, this.keepAliveTimer),
      earlier(earlier(this.expiryTimer, this.resendTimer), this.doubtTimer),
    );
  }

  noteRefusal(): void {
    this.resendTimer = earlier(this.resendTimer, after(settings().pimJoinInterval));
  }

  close(peer: Peer): void {
    if (peer.usesPort) takeStep(StreamStep.Close, peer.endpoint);
    this.onClosed(peer);
  }

  onClosed(peer: Peer): void {
    this.keepAliveTimer = this.expiryTimer = this.resendTimer = STOPPED;
    this.holdtime = this.unwanted = 0;
    if (peer.state != NeighbourState.Reliable) return;
    peer.state = NeighbourState.Connecting;
    this.retryTimer = after(FIRST_RETRY);
    this.doubtTimer = after(JOIN_HOLDTIME);
    doubtJoins(peer);
    peer.wake();
  }

  onOpened(peer: Peer): void {
    this.onClosed(peer);
    peer.state = NeighbourState.Reliable;
    this.retryGap = 0;
    if (settings().portHoldtime) this.keepAliveTimer = now;
    rejoin(peer, true);
    peer.wake();
  }

  /** The outbox has a PIM message at PORT_PREFIX. False if it has to wait. */
  writeJoinPrune(peer: Peer): bool {
    seal(PORT_PREFIX);
    outbox.setLong(PORT_FIELDS, bswap(settings().routerId));
    outbox.setLong(PORT_FIELDS + 4, link.id + 1);
    outbox.setLong(PORT_PREFIX - 4, (family() << 16) | (outbox.length - PORT_PREFIX));
    return this.write(peer, PortType.JoinPrune);
  }

  /** Section 4.2: any message stands in for a keep-alive, once the first has gone. */
  private write(peer: Peer, type: PortType): bool {
    const result = writePortMessage(type, peer.endpoint);
    const holdtime = settings().portHoldtime;
    if (result == StreamResult.Closed) this.onClosed(peer);
    if (result == StreamResult.Done && holdtime && !isDue(this.keepAliveTimer))
      this.keepAliveTimer = after(max(holdtime / 3, FIRST_RETRY));
    return result == StreamResult.Done;
  }

  /** Takes one message from the inbox, if it is all there. Returns the bytes used. */
  onData(peer: Peer): u32 {
    if (!this.unwanted) {
      if (inbox.length < PORT_HEADER) return 0;
      const size = PORT_HEADER + inbox.word(2);
      if (size <= inbox.length) {
        const fault = checkPortMessage(size) || this.onMessage(peer);
        if (fault) link.count(fault);
        return size;
      }
      if (size <= u32(MESSAGE_SIZE - offsetof<Message>())) return 0;
      link.count(Drop.TooLong);
      this.unwanted = size;
    }
    const used = min(this.unwanted, inbox.length);
    this.unwanted -= used;
    return used;
  }

  private onMessage(peer: Peer): Drop {
    const isKeepAlive = inbox.word(0) == PortType.KeepAlive;
    if (isKeepAlive) this.holdtime = inbox.word(PORT_FIELDS) * SECOND;
    this.expiryTimer = this.holdtime ? after(this.holdtime) : STOPPED;
    peer.wake();
    if (isKeepAlive) return Drop.None;
    if (inbox.long(PORT_FIELDS) != peer.routerId || inbox.long(PORT_FIELDS + 4) != peer.localId)
      return Drop.UnknownNeighbour;
    return onJoinPrune(peer, pimStart, pimEnd);
  }
}

export function onStream(step: StreamStep): u32 {
  let peer = peers.after(null);
  while (peer && !(peer.usesPort && peer.endpoint.equals(inbox.source))) peer = peers.after(peer);
  if (!peer) takeStep(StreamStep.Close, inbox.source);
  else if (step == StreamStep.Open) peer.connection.onOpened(peer);
  else if (step == StreamStep.Close) peer.connection.onClosed(peer);
  else return peer.connection.onData(peer);
  return 0;
}
