import { Drop } from "../abi";
import { Address, addressSize, ipv6 } from "../core/address";
import { SECOND, now } from "../core/clock";
import { Link, link } from "../core/link";
import { Counts, RouteInfo } from "../core/structs";
import * as host from "../host";
import { Message } from "./message";
import { outbox } from "./outbox";

export const UDP: u32 = 17;
export const MTRACE_PORT: u32 = 33435;

export const enum Tlv {
  Query = 1,
  Request,
  Reply,
  Standard,
  Augmented,
  Extended,
}

/** RFC 8487 section 3.2.4 */
export const enum Code {
  NoError,
  WrongIf,
  PruneSent,
  PruneReceived,
  Scoped,
  NoRoute,
  WrongLastHop,
  NotForwarding,
  RpfIf = 9,
  NoMulticast,
  UnknownQuery = 0x0d,
  NoSpace = 0x81,
  AdminProhibited = 0x83,
}

/** Section 3.2.4: the numbers of IANA-RTPROTO-MIB. */
export const enum ProtocolNumber {
  Other = 1,
  Local,
  Static,
  Dvmrp,
  PimSparse = 8,
  IgmpOnly = 10,
}

const UDP_HEADER: u32 = 8;
const HOPS: u32 = UDP_HEADER + 3;
const GROUP: u32 = UDP_HEADER + 4;
const AUGMENTED_SIZE: u32 = 8;
/** An Augmented Response block that counts the blocks already returned, as little-endian loads see it. */
const AUGMENTED_HEAD: u32 = 0x00080005;

function idOffset(): u32 {
  return GROUP + 3 * addressSize;
}

export function blockSize(): u32 {
  return ipv6 ? 80 : 52;
}

/** What `check` has found: the routers so far, where their blocks begin, and a query that we must refuse. */
export let hopsTaken: u32 = 0;
let firstBlock: u32 = 0;
export let hasUnknownQuery: bool = false;

/**
 * An Mtrace2 message with its UDP header. It is changed in place, and sent on from there.
 *
 *     | UDP | type | length | hops | group | source | client | query ID | client port | blocks |
 */
@unmanaged
export class Trace extends Message {
  get kind(): Tlv {
    return this.byte(UDP_HEADER);
  }

  get hops(): u32 {
    return this.byte(HOPS);
  }

  get group(): Address {
    return this.addressAt(GROUP);
  }

  get origin(): Address {
    return this.group.following;
  }

  get client(): Address {
    return this.origin.following;
  }

  /** The query ID and the port, mixed with the client's address. */
  get key(): u32 {
    return this.addressAt(idOffset()).head ^ this.client.lastWord;
  }

  /** Sections 3.1 and 3.2.1. A block that overruns the packet is cut off. */
  check(): Drop {
    let offset = idOffset() + 4;
    if (this.length < offset) return Drop.Truncated;
    if (u32(this.kind - Tlv.Query) > 1 || this.word(UDP_HEADER + 1) != offset - UDP_HEADER)
      return Drop.Malformed;
    // "None" is all ones in IPv4, and zero in IPv6.
    const none: u32 = ipv6 ? 0 : u32.MAX_VALUE;
    if (!this.group.isMulticast && (this.group.head != none || this.origin.head == none))
      return Drop.BadGroup;
    // No client begins with all zeros or all ones.
    if (this.origin.isMulticast || this.client.isMulticast || this.client.head + 1 <= 1)
      return Drop.BadSource;
    hopsTaken = lastCode = 0;
    hasUnknownQuery = false;
    for (firstBlock = offset; offset + 4 <= this.length;) {
      const size = this.word(offset + 1);
      const type = this.byte(offset);
      if (offset + size > this.length) break;
      if (type - Tlv.Standard > 2 || size < 8 || size & 3) return Drop.Malformed;
      const isFirst = offset == firstBlock;
      const start = offset;
      offset += size;
      if (type == Tlv.Standard) {
        hopsTaken++;
        lastCode = offset - 1;
      } else if (type == Tlv.Extended) {
        if (!(this.byte(start + 3) & 1)) hasUnknownQuery = true;
        if (isFirst) firstBlock = offset;
      } else if (this.word(start + 4) == 1) {
        hopsTaken += this.word(offset - 2);
      }
    }
    this.length = offset;
    return Drop.None;
  }

  append(block: Block): void {
    this.copyFrom(this.length, block, 0, blockSize());
    this.length += blockSize();
  }

  /** Section 4.3.3 */
  markFull(): void {
    this.setByte(lastCode, Code.NoSpace);
  }

  /** Leaves only our block, and the count of those that have gone back. */
  continueWith(block: Block, room: u32): bool {
    if (firstBlock + blockSize() + AUGMENTED_SIZE > room) return false;
    this.length = firstBlock;
    this.append(block);
    this.addressAt(this.length).head = AUGMENTED_HEAD;
    this.setLong(this.length + 4, (1 << 16) | hopsTaken);
    this.length += AUGMENTED_SIZE;
    return true;
  }

  send(kind: Tlv, on: u32, from: Address, to: Address): void {
    this.setByte(UDP_HEADER, kind);
    this.setWord(0, MTRACE_PORT);
    this.setWord(2, kind == Tlv.Reply ? this.word(idOffset() + 2) : MTRACE_PORT);
    this.setWord(4, this.length);
    this.source.set(from);
    this.destination.set(to);
    this.hopLimit = 255;
    this.flags = 0;
    host.send(on, changetype<usize>(this));
  }
}

/** The offset of the last block's forwarding code. */
let lastCode: u32 = 0;

const ARRIVAL: u32 = 4;
const INCOMING: u32 = 8;
const OUTGOING: u32 = 12;
const ADDRESSES: u32 = 16;

/** Where the counts begin; IPv6 has an address more, and both are longer. */
function countsOffset(): u32 {
  return ipv6 ? 48 : 20;
}

/** An interface is known by its IPv4 address, or in IPv6 by its number. */
function nameOf(each: Link): u32 {
  return ipv6 ? ((each.id >> 1) + 1) << 24 : each.address.head;
}

/**
 * Our Standard Response block, while it is put together in the idle outbox.
 *
 *     | type | length | | arrival | in | out | (local) | upstream | counts: in, out, channel |
 *     | unicast protocol | multicast protocol | TTL or 0 | 0 or S | mask | code |
 */
@unmanaged
export class Block extends Message {
  static begin(): Block {
    outbox.append(blockSize());
    outbox.length = 0;
    outbox.setLong(0, (Tlv.Standard << 24) | (blockSize() << 8));
    return changetype<Block>(outbox);
  }

  get code(): Code {
    return this.byte(blockSize() - 1);
  }

  /** The first code that applies is kept. */
  note(code: Code): void {
    if (!this.code) this.setByte(blockSize() - 1, code);
  }

  /** There is no wall clock, so the time is since the start. Rates need only differences. */
  setOutgoing(counts: Counts): void {
    const time = now >> 1;
    this.setLong(ARRIVAL, ((time / SECOND) << 16) + ((time % SECOND) << 16) / SECOND);
    this.addressAt(OUTGOING).head = nameOf(link);
    this.setLong(countsOffset() + 12, counts.sent);
    if (!ipv6) this.setByte(48, link.ttlThreshold);
  }

  setIncoming(incoming: Link, route: RouteInfo, counts: Counts, protocols: u32): void {
    const offset = countsOffset();
    this.addressAt(INCOMING).head = nameOf(incoming);
    this.addressAt(ADDRESSES).set(route.ours);
    this.addressAt(offset - addressSize).set(route.via);
    this.setLong(offset + 4, counts.received);
    // All ones says that there is no count.
    const none: u32 = counts.entry ? 0 : u32.MAX_VALUE;
    this.addressAt(offset + 16).head = none;
    this.setLong(offset + 20, counts.packets | none);
    this.setLong(offset + 24, protocols);
    // With the S bit and a mask of all ones, the count is for all of the group's sources.
    const isForGroup = counts.entry == 1;
    this.setByte(offset + 29, u32(isForGroup && ipv6));
    this.setByte(offset + 30, isForGroup ? 0xff : route.length);
  }
}
