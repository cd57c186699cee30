// Pop-Count (RFC 6807): each join carries a census of the tree below its sender.

import { link } from "../core/link";
import { carve } from "../core/memory";
import { settings } from "../core/routing-settings";
import { CensusRow } from "../core/structs";
import { memberships } from "../querier/membership";
import { selectFirst, selectNext } from "../routing/links";
import { putByte, putLong, putWord } from "../wire/cursor";
import { inbox } from "../wire/message";
import { HelloOption, LAST_ATTRIBUTE, POP_COUNT } from "../wire/pim";
import {
  CENSUS_FIELDS,
  CENSUS_SIZE,
  Census,
  CensusField,
  Peer,
  PimTree,
  allOffer,
  trees,
} from "./records";

const enum Flag {
  SourceSpecific = 1,
  AnySource = 2,
  Complete = 0x10,
}

/** The length of the attribute's value with no options, and with all of them. */
const FIXED_LENGTH: u32 = 6;
const FULL_LENGTH: u32 = 22;
export const LONGEST_POP_COUNT: u32 = 2 + FULL_LENGTH;
/** Values of the options bitmap. */
const ALL_OPTIONS: u32 = 0xff00;
const ALL_BUT_SPEEDS: u32 = 0xcf00;
/** Section 3.1.1: a speed is a decimal exponent above a significand of this many bits. */
const SIGNIFICAND_BITS: u32 = 10;

/** The result of `takeCensus`. */
const total = carve<Census>(CENSUS_SIZE);

/** Whether our joins to a neighbour on the current link may carry a Pop-Count. */
export function sendsCountsTo(peer: Peer): bool {
  return (
    settings().popCount && peer.offers(HelloOption.PopCount) && allOffer(HelloOption.JoinAttribute)
  );
}

/** The bytes that an option takes on the wire. */
function widthOf(field: CensusField): u32 {
  return field <= CensusField.Stub ? 4 : field <= CensusField.Fastest ? 2 : 1;
}

/** One speed has several codes. This normalises a code, so that speeds can be compared. */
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

/** Section 3.1: merges the value of one option into `total`. */
function include(field: CensusField, value: u32): void {
  if (field == CensusField.Diameter) total.put(field, max(value, total.get(field)));
  else if (field == CensusField.Slowest || field == CensusField.Fastest) includeSpeed(field, value);
  else includeCount(field, value);
}

/** A count stops at the largest value that its option holds. */
function includeCount(field: CensusField, count: u32): void {
  const known = total.get(field);
  const largest = u32.MAX_VALUE >> (32 - 8 * widthOf(field));
  total.put(field, known + min(count, largest - known));
}

/** A speed of zero is unknown, and is left out. */
function includeSpeed(field: CensusField, speed: u32): void {
  const magnitude = magnitudeOf(speed);
  if (!magnitude) return;
  const known = total.get(field);
  const isSlower = magnitude < magnitudeOf(known);
  if (!known || (field == CensusField.Slowest ? isSlower : !isSlower)) total.put(field, speed);
}

/**
 * Reads the attribute at an offset of the inbox. An option that is absent or cut off counts as 0.
 */
export function readPopCount(census: Census, offset: u32): void {
  const end = offset + 2 + inbox.byte(offset + 1);
  if (end < offset + 2 + FIXED_LENGTH) return;
  census.mtu = u16(inbox.word(offset + 2));
  census.flags = u16(inbox.word(offset + 4));
  const bitmap = inbox.byte(offset + 6);
  offset += 2 + FIXED_LENGTH;
  for (let field: u32 = 0; field < CENSUS_FIELDS; field++) {
    const width = bitmap & (0x80 >> field) ? widthOf(field) : 0;
    census.put(field, width && offset + width <= end ? inbox.long(offset) >> (32 - 8 * width) : 0);
    offset += width;
  }
}

/** Section 3: counts the tree from this router down, into `total`. */
function takeCensus(tree: PimTree): void {
  memory.fill(changetype<usize>(total), 0, CENSUS_SIZE);
  total.mtu = u16.MAX_VALUE;
  let isComplete = true;
  for (let more = selectFirst(); more; more = selectNext()) {
    if (!tree.served.has(link)) continue;
    total.mtu = u16(min<u32>(total.mtu, link.mtu));
    const speed = speedCode(settings().linkSpeed);
    includeSpeed(CensusField.Slowest, speed);
    includeSpeed(CensusField.Fastest, speed);
    const membership = tree.stub.has(link) ? memberships.find(tree.address) : null;
    if (membership) total.flags |= u16(membership.exclude ? Flag.AnySource : Flag.SourceSpecific);
    if (tree.transit.has(link) && !includeJoiners(tree)) isComplete = false;
  }
  tree.link.select();
  includeCount(CensusField.Transit, tree.transit.size);
  includeCount(CensusField.Stub, tree.stub.size);
  includeCount(CensusField.Nodes, 1);
  includeCount(CensusField.Diameter, 1);
  total.flags = u16(isComplete ? total.flags | Flag.Complete : total.flags & ~Flag.Complete);
}

/**
 * Adds the current link's joiners. Returns true if there are some and all their counts are
 * complete.
 */
function includeJoiners(tree: PimTree): bool {
  let hasJoiners = false;
  let isComplete = true;
  for (let joiner = tree.joiners.first; joiner; joiner = tree.joiners.after(joiner)) {
    if (joiner.peer.link != link) continue;
    const below = joiner.census;
    hasJoiners = true;
    if (!(below.flags & Flag.Complete)) isComplete = false;
    total.flags |= below.flags;
    if (below.mtu) total.mtu = min(total.mtu, below.mtu);
    for (let field: u32 = 0; field < CENSUS_FIELDS; field++) include(field, below.get(field));
  }
  return hasJoiners && isComplete;
}

/** Writes the tree's census as the last attribute of a join. */
export function putPopCount(tree: PimTree): void {
  takeCensus(tree);
  includeCount(CensusField.Domains, u32(settings().domainBoundary));
  includeCount(CensusField.Zones, u32(settings().timeZoneBoundary));
  const knowsSpeed = total.get(CensusField.Slowest) != 0;
  putByte(LAST_ATTRIBUTE | POP_COUNT);
  putByte(knowsSpeed ? FULL_LENGTH : FULL_LENGTH - 4);
  putWord(total.mtu);
  putWord(total.flags);
  putWord(knowsSpeed ? ALL_OPTIONS : ALL_BUT_SPEEDS);
  for (let field: u32 = 0; field < CENSUS_FIELDS; field++) {
    if (widthOf(field) == 4) putLong(total.get(field));
    else if (widthOf(field) == 1) putByte(total.get(field));
    else if (knowsSpeed) putWord(total.get(field));
  }
}

export function writeCensusRow(row: CensusRow, cursor: u32): u32 {
  let tree = trees.fromSlot(cursor);
  while (tree && tree.served.isEmpty) tree = trees.fromSlot(trees.slotAfter(tree));
  if (!tree) return 0;
  takeCensus(tree);
  row.group.set(tree.address);
  row.source.set(tree.source);
  row.link = link.id;
  row.routers = total.get(CensusField.Nodes);
  row.diameter = total.get(CensusField.Diameter);
  row.transit = total.get(CensusField.Transit);
  row.stub = total.get(CensusField.Stub);
  row.mtu = total.mtu;
  row.slowest = total.get(CensusField.Slowest);
  row.fastest = total.get(CensusField.Fastest);
  row.domains = total.get(CensusField.Domains);
  row.zones = total.get(CensusField.Zones);
  row.flags = total.flags;
  return trees.slotAfter(tree);
}
