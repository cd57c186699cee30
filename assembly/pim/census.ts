// What joins carry besides: Pop-Count (RFC 6807), and a transitive attribute that we do not know.

import { CensusRow } from "../abi";
import { UNSPECIFIED } from "../core/address";
import { STOPPED, Time, earlier, isDue, now } from "../core/clock";
import { link } from "../core/link";
import { Entry, Pool } from "../core/list";
import { carve, inside } from "../core/memory";
import { memberships } from "../querier/membership";
import { linkBit, selectFirst, selectNext, settings } from "../routing/links";
import { putByte, putLong, putWord } from "../wire/cursor";
import { inbox } from "../wire/message";
import { outbox } from "../wire/outbox";
import { JoinPrune, LAST_ATTRIBUTE, POP_COUNT } from "../wire/pim";
import { Peer } from "./peer";
import { PimTree, trees } from "./tree";

const enum Flag {
  SourceSpecific = 1,
  AnySource = 2,
  Complete = 0x10,
}

/** The options, from the top bit of the bitmap down. */
const enum Field {
  Transit,
  Stub,
  Slowest,
  Fastest,
  Domains,
  Nodes,
  Diameter,
  Zones,
}
const FIELDS: u32 = 8;
const FIXED_LENGTH: u32 = 6;
const FULL_LENGTH: u32 = 22;
const LONGEST_CARRIED: u32 = 16;
export const LONGEST_ATTRIBUTES: u32 = 2 + FULL_LENGTH + LONGEST_CARRIED;
const SIGNIFICAND_BITS: u32 = 10;

function widthOf(field: Field): u32 {
  return field <= Field.Stub ? 4 : field <= Field.Fastest ? 2 : 1;
}

/** Orders speeds, whose codes are not unique. */
function magnitudeOf(speed: u32): u32 {
  let significand = speed & ((1 << SIGNIFICAND_BITS) - 1);
  let exponent = 4 + (speed >> SIGNIFICAND_BITS);
  for (; significand && significand * 10 < 1 << SIGNIFICAND_BITS; exponent--) significand *= 10;
  return significand ? (exponent << SIGNIFICAND_BITS) | significand : 0;
}

function speedCode(kilobits: u32): u32 {
  let exponent: u32 = 0;
  for (; kilobits >> SIGNIFICAND_BITS; exponent++) kilobits /= 10;
  return (exponent << SIGNIFICAND_BITS) | kilobits;
}

/**     | MTU | flags | a word for each Field | */
@unmanaged
class Census {
  mtu: u16;
  flags: u16;
  private fields0: u32;

  get(field: Field): u32 {
    return load<u32>(changetype<usize>(this) + 4 * usize(field), offsetof<Census>("fields0"));
  }

  put(field: Field, value: u32): void {
    store<u32>(changetype<usize>(this) + 4 * usize(field), value, offsetof<Census>("fields0"));
  }

  /** Each count stops at the most that its field holds. */
  include(field: Field, value: u32): void {
    const known = this.get(field);
    if (field == Field.Diameter) value = max(value, known);
    else if (widthOf(field) != 2)
      value = known + min(value, (u32.MAX_VALUE >> (32 - 8 * widthOf(field))) - known);
    else if (
      !magnitudeOf(value) ||
      (known && magnitudeOf(value) < magnitudeOf(known) == (field == Field.Fastest))
    )
      return;
    this.put(field, value);
  }

  read(offset: u32): void {
    const end = offset + 2 + inbox.byte(offset + 1);
    if (end < offset + 2 + FIXED_LENGTH) return;
    this.mtu = u16(inbox.word(offset + 2));
    this.flags = u16(inbox.word(offset + 4));
    const bitmap = inbox.byte(offset + 6);
    offset += 2 + FIXED_LENGTH;
    for (let field: u32 = 0; field < FIELDS; field++) {
      const width = bitmap & (0x80 >> field) ? widthOf(field) : 0;
      this.put(field, width && offset + width <= end ? inbox.long(offset) >> (32 - 8 * width) : 0);
      offset += width;
    }
  }
}
const CENSUS_SIZE: u32 = 4 + 4 * FIELDS;

export const joinerPool = Pool.of<Joiner>(2 * MAX_TREES);

/** A neighbour's last join. The bytes of its address hold the carried attribute. */
@unmanaged
export class Joiner extends Entry {
  peer: Peer;
  timer: Time;
  private census0: u64;
  private census1: u64;
  private census2: u64;
  private census3: u64;
  private census4: u32;

  get census(): Census {
    return inside<Census, Joiner>(this, offsetof<Joiner>("census0"));
  }

  /** Changes with the carried attribute. */
  get digest(): u32 {
    let sum: u32 = 0;
    for (let at: usize = 0; at < LONGEST_CARRIED; at += 4)
      sum = 31 * sum + load<u32>(changetype<usize>(this) + at);
    return sum;
  }

  get carriedSize(): u32 {
    return this.head ? 2 + ((this.head >> 8) & 0xff) : 0;
  }
}

/** A join without a count leaves the last one standing. With no room, the total is incomplete. */
export function noteJoiner(tree: PimTree, peer: Peer, timer: Time, entry: JoinPrune): void {
  let joiner = tree.joiners.first;
  while (joiner && joiner.peer != peer) joiner = tree.joiners.after(joiner);
  if (!joiner) joiner = tree.joiners.add(joinerPool, UNSPECIFIED);
  if (!joiner) return;
  joiner.peer = peer;
  joiner.timer = timer;
  const before = joiner.digest;
  memory.fill(changetype<usize>(joiner), 0, LONGEST_CARRIED);
  if (entry.popCount) joiner.census.read(entry.popCount);
  const size: u32 = 2 + inbox.byte(entry.transitive + 1);
  if (entry.transitive && size <= LONGEST_CARRIED)
    memory.copy(
      changetype<usize>(joiner),
      changetype<usize>(inbox.addressAt(entry.transitive)),
      size,
    );
  // RFC 5384 section 3.3.4
  if (joiner.digest != before && tree.upstream) tree.joinTimer = now;
}

/** Removes those that are due, and that of `gone`. Returns when the next is due. */
export function expireJoiners(tree: PimTree, gone: Peer | null): Time {
  let next = STOPPED;
  for (let joiner = tree.joiners.first; joiner;) {
    const following = tree.joiners.after(joiner);
    if (joiner.peer == gone || isDue(joiner.timer)) tree.joiners.remove(joinerPool, joiner);
    else next = earlier(next, joiner.timer);
    joiner = following;
  }
  return next;
}

/** RFC 5384 section 3.3.3: where neighbours differ, the lowest address decides. */
export function carriedBy(tree: PimTree): Joiner | null {
  let chosen: Joiner | null = null;
  for (let joiner = tree.joiners.first; joiner; joiner = tree.joiners.after(joiner)) {
    if (joiner.carriedSize && (!chosen || joiner.peer.isLowerThan(chosen.peer))) chosen = joiner;
  }
  return chosen;
}

const total = carve<Census>(CENSUS_SIZE);

/** Section 3: the tree from here down, into `total`. */
function takeCensus(tree: PimTree): void {
  memory.fill(changetype<usize>(total), 0, CENSUS_SIZE);
  total.mtu = u16.MAX_VALUE;
  let isComplete = true;
  for (let more = selectFirst(); more; more = selectNext()) {
    if (!((tree.transit | tree.stub) & linkBit())) continue;
    total.mtu = u16(min<u32>(total.mtu, link.mtu));
    total.include(Field.Slowest, speedCode(settings().linkSpeed));
    total.include(Field.Fastest, speedCode(settings().linkSpeed));
    const membership = tree.stub & linkBit() ? memberships.find(tree.address) : null;
    if (membership) total.flags |= u16(membership.exclude ? Flag.AnySource : Flag.SourceSpecific);
    if (tree.transit & linkBit() && !includeJoiners(tree)) isComplete = false;
  }
  tree.link.select();
  total.include(Field.Transit, popcnt(tree.transit));
  total.include(Field.Stub, popcnt(tree.stub));
  total.include(Field.Nodes, 1);
  total.put(Field.Diameter, min<u32>(total.get(Field.Diameter) + 1, u8.MAX_VALUE));
  total.flags = u16(isComplete ? total.flags | Flag.Complete : total.flags & ~Flag.Complete);
}

/** Those on the current link. False unless there are some, and each has counted all below it. */
function includeJoiners(tree: PimTree): bool {
  let flags: u32 = u32.MAX_VALUE;
  for (let joiner = tree.joiners.first; joiner; joiner = tree.joiners.after(joiner)) {
    if (joiner.peer.link != link) continue;
    const below = joiner.census;
    flags &= below.flags;
    total.flags |= below.flags;
    if (below.mtu) total.mtu = min(total.mtu, below.mtu);
    for (let field: u32 = 0; field < FIELDS; field++) total.include(field, below.get(field));
  }
  return flags != u32.MAX_VALUE && (flags & Flag.Complete) != 0;
}

export function putAttributes(tree: PimTree, counts: bool, carried: Joiner | null): void {
  if (carried) {
    const offset = outbox.append(carried.carriedSize);
    memory.copy(
      changetype<usize>(outbox.addressAt(offset)),
      changetype<usize>(carried),
      carried.carriedSize,
    );
    outbox.setByte(offset, (carried.head & ~LAST_ATTRIBUTE) | (counts ? 0 : LAST_ATTRIBUTE));
  }
  if (!counts) return;
  takeCensus(tree);
  total.include(Field.Domains, u32(settings().domainBoundary));
  total.include(Field.Zones, u32(settings().timeZoneBoundary));
  const knowsSpeed = total.get(Field.Slowest) != 0;
  putByte(LAST_ATTRIBUTE | POP_COUNT);
  putByte(knowsSpeed ? FULL_LENGTH : FULL_LENGTH - 4);
  putWord(total.mtu);
  putWord(total.flags);
  putWord(knowsSpeed ? 0xff00 : 0xcf00);
  for (let field: u32 = 0; field < FIELDS; field++) {
    if (widthOf(field) == 4) putLong(total.get(field));
    else if (widthOf(field) == 1) putByte(total.get(field));
    else if (knowsSpeed) putWord(total.get(field));
  }
}

export function writeCensusRow(row: CensusRow, cursor: u32): u32 {
  let tree = trees.fromSlot(cursor);
  while (tree && !(tree.transit | tree.stub)) tree = trees.fromSlot(trees.slotAfter(tree));
  if (!tree) return 0;
  takeCensus(tree);
  row.group.set(tree.address);
  row.source.set(tree.source);
  row.link = link.id;
  row.routers = total.get(Field.Nodes);
  row.diameter = total.get(Field.Diameter);
  row.transit = total.get(Field.Transit);
  row.stub = total.get(Field.Stub);
  row.mtu = total.mtu;
  row.slowest = total.get(Field.Slowest);
  row.fastest = total.get(Field.Fastest);
  row.domains = total.get(Field.Domains);
  row.zones = total.get(Field.Zones);
  row.flags = total.flags;
  return trees.slotAfter(tree);
}
