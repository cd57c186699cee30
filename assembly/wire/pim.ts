// RFC 7761 section 4.9, with the attributes of RFC 5384 and the redirect of RFC 6754.
//
//     | version, type | reserved | checksum | body |

import { Drop } from "../abi";
import { Address, WellKnown, addressSize, ipv6 } from "../core/address";
import {
  beginReading,
  overran,
  position,
  putByte,
  putLong,
  putWord,
  readAddress,
  readByte,
  readWord,
  skip,
} from "./cursor";
import { Message, ROUTING_PROTOCOL } from "./message";
import { outbox } from "./outbox";

export const enum PimType {
  Hello = 0x20,
  JoinPrune = 0x23,
  Assert = 0x25,
  Redirect = 0x2b,
}

export const enum HelloOption {
  Holdtime = 1,
  LanPruneDelay,
  DrPriority = 19,
  GenerationId,
  AddressList = 24,
  JoinAttribute = 26,
  Tcp,
  PopCount = 29,
  InterfaceId = 31,
  Redirect,
}

export const HOLD_FOREVER: u32 = 0xffff;
export const PIM_HEADER: u32 = 4;
export const LAST_ATTRIBUTE: u32 = 0x40;
export const POP_COUNT: u32 = 3;
const TRANSITIVE: u32 = 0x80;
const SPARSE: u32 = 4;
const WILDCARD_OR_SHARED: u32 = 3;
const BIDIRECTIONAL: u32 = 0x80;

/** The IANA address family number of the current link. */
export function family(): u32 {
  return ipv6 ? 2 : 1;
}

function addUp(message: Message, from: u32, to: u32): u32 {
  let sum: u32 = 0;
  for (; from + 1 < to; from += 2) sum += message.word(from);
  return from < to ? sum + (message.byte(from) << 8) : sum;
}

function addUpAddress(address: Address): u32 {
  return addUp(
    changetype<Message>(changetype<usize>(address) - offsetof<Message>()),
    0,
    addressSize,
  );
}

/**
 * Returns zero for a message whose checksum is right. Within PORT the pseudo-header has no
 * addresses (RFC 6559 section 5.1).
 */
export function checksum(message: Message, from: u32, to: u32): u32 {
  let sum = addUp(message, from, to);
  if (ipv6) sum += to - from + ROUTING_PROTOCOL;
  if (ipv6 && from == 0) sum += addUpAddress(message.source) + addUpAddress(message.destination);
  return 0xffff - (sum % 0xffff || 0xffff);
}

/** Begins a message in the outbox, after `offset` bytes that are left for PORT's header. */
export function beginPim(type: PimType, offset: u32 = 0): void {
  outbox.begin(0, WellKnown.PimRouters, offset + PIM_HEADER);
  outbox.protocol = ROUTING_PROTOCOL;
  outbox.flags = 0;
  outbox.setByte(offset, type);
}

/** Fills in the checksum of the message that begins at an offset of the outbox. */
export function seal(offset: u32): void {
  outbox.setWord(offset + 2, checksum(outbox, offset, outbox.length));
}

export function sendPim(): void {
  seal(0);
  outbox.flush();
}

export function putUnicast(address: Address): void {
  putWord(family() << 8);
  outbox.appendAddress(address);
}

export function putGroup(group: Address): void {
  putLong((family() << 24) | (addressSize * 8));
  outbox.appendAddress(group);
}

/** An address had another family or an unknown encoding, so the rest cannot be read. */
let isForeign: bool = false;
/** The last group or source was a single address with no flag that asks for a shared tree. */
let isPlain: bool = false;

export function beginBody(from: u32, to: u32): void {
  beginReading(from + PIM_HEADER, to);
  isForeign = false;
}

export function faultSoFar(): Drop {
  return overran ? Drop.Truncated : isForeign ? Drop.Malformed : Drop.None;
}

export function readUnicast(): Address {
  if (readWord() != family() << 8) isForeign = true;
  return readAddress();
}

function readMasked(unwantedFlags: u32): Address {
  isPlain = (readWord() & ((unwantedFlags << 8) | 0xff)) == addressSize * 8;
  return readAddress();
}

/** Returns null for a range of groups, and for any address that routers do not forward to. */
export function readGroup(): Address | null {
  if (readWord() != family() << 8) isForeign = true;
  const group = readMasked(BIDIRECTIONAL);
  return isPlain && group.isMulticast && !group.isLinkScope ? group : null;
}

export function isSource(address: Address): bool {
  return !address.isMulticast && !address.isUnspecified;
}

/**
 * The Join/Prune message that is being read, one entry at a time.
 *
 *     | upstream | reserved | groups | holdtime | for each: group, joins, prunes, sources |
 */
@unmanaged
export class JoinPrune {
  upstream: Address;
  holdtime: u32;
  /** The group is null if the entry is not for a single (S,G). */
  group: Address | null;
  source: Address;
  isJoin: bool;
  /** The offsets of the entry's Pop-Count and of its first unknown transitive attribute, or 0. */
  popCount: u32;
  transitive: u32;
  private openGroup: Address | null;
  private groups: u32;
  private joins: u32;
  private prunes: u32;

  /**
   * Reads the whole message and rewinds, so that a malformed one is refused before it has any
   * effect.
   */
  check(from: u32, to: u32): Drop {
    this.rewind(from, to);
    while (this.next());
    const fault = faultSoFar();
    this.rewind(from, to);
    return fault;
  }

  next(): bool {
    while (this.joins == 0 && this.prunes == 0) {
      if (this.groups == 0 || faultSoFar()) return false;
      this.groups--;
      this.openGroup = readGroup();
      this.joins = readWord();
      this.prunes = readWord();
    }
    this.isJoin = this.joins > 0;
    if (this.isJoin) this.joins--;
    else this.prunes--;
    const encoding = readWord() - (family() << 8);
    if (encoding > 1) isForeign = true;
    this.source = readMasked(WILDCARD_OR_SHARED);
    this.group = isPlain && isSource(this.source) ? this.openGroup : null;
    this.popCount = this.transitive = 0;
    for (let type = encoding ? 0 : LAST_ATTRIBUTE; !(type & LAST_ATTRIBUTE) && !overran;) {
      const start = position;
      type = readByte();
      skip(readByte());
      if ((type & (LAST_ATTRIBUTE - 1)) == POP_COUNT) this.popCount = start;
      else if (type & TRANSITIVE && !this.transitive) this.transitive = start;
    }
    return !faultSoFar();
  }

  private rewind(from: u32, to: u32): void {
    beginBody(from, to);
    this.upstream = readUnicast();
    this.groups = readWord() & 0xff;
    this.holdtime = readWord();
    this.joins = this.prunes = 0;
  }

  /** Call this after `beginPim`. Returns the offset of the count of groups. */
  static putHead(upstream: Address, holdtime: u32): u32 {
    putUnicast(upstream);
    putLong(holdtime);
    return outbox.length - 4;
  }

  /** Writes a group with one source. If `hasAttributes`, the caller must write them next. */
  static putEntry(
    countAt: u32,
    group: Address,
    source: Address,
    isJoin: bool,
    hasAttributes: bool,
  ): void {
    outbox.increment(countAt);
    putGroup(group);
    putLong(isJoin ? 1 << 16 : 1);
    putByte(family());
    putByte(u32(hasAttributes));
    putWord((SPARSE << 8) | (addressSize * 8));
    outbox.appendAddress(source);
  }
}
