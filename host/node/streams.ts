// The module's TCP connections, in the least of RFC 9293 that a lossy link needs: no windows, and
// segments that are out of order are sent again.

import { type Address, sameAddress } from "./address.js";
import type { Link } from "./interface.js";
import { type IpPacket, TCP, asBuffer, payloadChecksum, writeIp } from "./ip.js";
import type { StreamResult, StreamStep } from "./structs.js";

const [FIN, SYN, RST, PUSH, ACK] = [1, 2, 4, 8, 16];
const HEADER = 20;
const CHECKSUM = 16;
const SEGMENT = 536;
const WINDOW = 4 * SEGMENT;
const RETRANSMISSION = 1000;
const MOST_TRIES = 8;
const FIRST_PORT = 49152;

interface Ends {
  link: Link;
  ours: Address;
  peer: Address;
  localPort: number;
  peerPort: number;
}

interface Connection extends Ends {
  isOpen: boolean;
  /**
   * The oldest sequence number that the peer has not acknowledged, and the next one that we expect
   * from it.
   */
  sequence: number;
  expected?: number;
  unacknowledged: Buffer;
  unread: Buffer;
  deadline?: number;
  tries: number;
}

export interface StreamSurroundings {
  clock(): number;
  transmit(link: Link, packet: Uint8Array): void;
  /** Tells the module of a step on a connection. Returns how many of the bytes it has consumed. */
  tell(link: Link, peer: Address, step: StreamStep, bytes?: Uint8Array): number;
}

export class Streams {
  private connections: Connection[] = [];
  private opened = 0;

  constructor(private readonly around: StreamSurroundings) {}

  get deadline(): number {
    return this.connections.reduce(
      (first, { deadline = Infinity }) => Math.min(first, deadline),
      Infinity,
    );
  }

  carryOut(link: Link, peer: Address, step: StreamStep, bytes: Uint8Array): StreamResult {
    const known = this.find(link, peer);
    if (step === "open")
      this.transmit(
        this.add({
          link,
          ours: link.address,
          peer,
          localPort: FIRST_PORT + (this.opened % 16384),
          peerPort: link.tcpPort,
        }),
      );
    else if (!known) return "closed";
    else if (step === "close") this.reset(known);
    else if (known.unacknowledged.length + bytes.length > WINDOW) return "full";
    else {
      const from = known.unacknowledged.length;
      known.unacknowledged = Buffer.concat([known.unacknowledged, bytes]);
      if (known.isOpen) this.transmit(known, from);
    }
    return "done";
  }

  /** Resets the connections whose link has lost its port or changed its address, or all of them. */
  review(resetsAll: boolean): void {
    for (const each of this.connections)
      if (resetsAll || !each.link.tcpPort || !sameAddress(each.ours, each.link.address))
        this.reset(each);
  }

  poll(): void {
    for (const each of this.connections.filter(
      ({ deadline = Infinity }) => deadline <= this.around.clock(),
    )) {
      each.deadline = undefined;
      if (++each.tries < MOST_TRIES) this.transmit(each);
      else this.lose(each);
    }
  }

  receive(link: Link, packet: IpPacket): void {
    const bytes = asBuffer(packet.payload);
    if (bytes.length < HEADER || payloadChecksum(packet) !== 0) return;
    const ends = {
      link,
      ours: packet.destination,
      peer: packet.source,
      localPort: bytes.readUInt16BE(2),
      peerPort: bytes.readUInt16BE(0),
    };
    const [sequence, acknowledged, flags] = [
      bytes.readUInt32BE(4),
      bytes.readUInt32BE(8),
      bytes.readUInt8(13),
    ];
    const known = this.find(link, ends.peer);
    if (known?.localPort === ends.localPort && known.peerPort === ends.peerPort)
      this.onSegment(
        known,
        sequence,
        acknowledged,
        flags,
        bytes.subarray((bytes.readUInt8(12) >> 4) * 4),
      );
    else if (flags === SYN && ends.localPort === link.tcpPort)
      this.transmit(Object.assign(this.add(ends), { expected: (sequence + 1) >>> 0 }));
    else if (!(flags & RST))
      this.send(ends, RST | ACK, acknowledged, (sequence + Number(flags === SYN)) >>> 0);
  }

  private onSegment(
    connection: Connection,
    sequence: number,
    acknowledged: number,
    flags: number,
    data: Buffer,
  ): void {
    const { link, peer, isOpen } = connection;
    if (flags & (RST | FIN)) return this.lose(connection);
    const taken = (acknowledged - connection.sequence) >>> 0;
    if (flags & ACK && taken > 0 && taken <= (isOpen ? connection.unacknowledged.length : 1)) {
      if (flags & SYN) connection.expected = (sequence + 1) >>> 0;
      const unacknowledged = connection.unacknowledged.subarray(isOpen ? taken : 0);
      Object.assign(connection, {
        isOpen: true,
        sequence: acknowledged,
        unacknowledged,
        tries: 0,
        deadline: unacknowledged.length ? this.around.clock() + RETRANSMISSION : undefined,
      });
    }
    if (!connection.isOpen || connection.expected === undefined) return;
    const fresh = data.subarray((connection.expected - sequence) >>> 0);
    connection.expected = (connection.expected + fresh.length) >>> 0;
    connection.unread = Buffer.concat([connection.unread, fresh]);
    if (data.length > 0 || flags & SYN)
      this.send(
        connection,
        ACK,
        connection.sequence + connection.unacknowledged.length,
        connection.expected,
      );
    if (!isOpen) this.around.tell(link, peer, "open");
    for (
      let used = 1;
      used > 0 && connection.unread.length > 0 && this.connections.includes(connection);
    ) {
      used = this.around.tell(link, peer, "data", connection.unread);
      connection.unread = connection.unread.subarray(used);
    }
  }

  private find(link: Link, peer: Address): Connection | undefined {
    return this.connections.find((each) => each.link === link && sameAddress(each.peer, peer));
  }

  /** Adds a connection, and resets any earlier one with the same peer. */
  private add(ends: Ends): Connection {
    const known = this.find(ends.link, ends.peer);
    if (known) this.reset(known);
    const sequence = (250 * Math.floor(this.around.clock()) + 64_000 * ++this.opened) >>> 0;
    const connection = {
      ...ends,
      sequence,
      isOpen: false,
      unacknowledged: Buffer.alloc(0),
      unread: Buffer.alloc(0),
      tries: 0,
    };
    this.connections = [...this.connections, connection];
    return connection;
  }

  private forget(connection: Connection): void {
    this.connections = this.connections.filter((each) => each !== connection);
  }

  private reset(connection: Connection): void {
    this.forget(connection);
    this.send(
      connection,
      RST | ACK,
      connection.sequence + connection.unacknowledged.length,
      connection.expected,
    );
  }

  private lose(connection: Connection): void {
    this.forget(connection);
    this.around.tell(connection.link, connection.peer, "close");
  }

  private transmit(connection: Connection, from = 0): void {
    const { isOpen, sequence, expected, unacknowledged } = connection;
    connection.deadline ??= this.around.clock() + RETRANSMISSION;
    if (!isOpen)
      this.send(connection, expected === undefined ? SYN : SYN | ACK, sequence, expected);
    for (let at = from; isOpen && at < unacknowledged.length; at += SEGMENT)
      this.send(
        connection,
        PUSH | ACK,
        sequence + at,
        expected,
        unacknowledged.subarray(at, at + SEGMENT),
      );
  }

  private send(
    { link, ours, peer, localPort, peerPort }: Ends,
    flags: number,
    sequence: number,
    acknowledged = 0,
    data: Uint8Array = Uint8Array.of(),
  ): void {
    const payload = Buffer.concat([Buffer.alloc(HEADER), data]);
    payload.writeUInt16BE(localPort, 0);
    payload.writeUInt16BE(peerPort, 2);
    payload.writeUInt32BE(sequence >>> 0, 4);
    payload.writeUInt32BE(acknowledged, 8);
    payload.set([(HEADER / 4) << 4, flags, WINDOW >> 8, WINDOW & 0xff], 12);
    if (link.state !== "down")
      this.around.transmit(
        link,
        writeIp(
          {
            source: ours,
            destination: peer,
            protocol: TCP,
            hopLimit: 255,
            routerAlert: false,
            payload,
          },
          CHECKSUM,
        ),
      );
  }
}
