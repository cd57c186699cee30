// Creates the records of groups and sources, within the link's lists and the tables' limits.

import { Drop } from "../abi";
import { Address } from "../core/address";
import { Time } from "../core/clock";
import { link } from "../core/link";
import { expel } from "./members";
import { Membership, addMembership, hasLinkScopeRoom, memberships, sourcePool } from "./membership";
import { Claim, Shares, hasStrictShares, isWithinShare, ownerFor } from "./shares";
import { SourceRecord } from "./source-record";
import { endMembership, endSource, update } from "./update";

const groupShares = Shares.of(changetype<usize>(memberships.pool), Drop.GroupsFull);
const sourceShares = Shares.of(changetype<usize>(sourcePool), Drop.SourcesFull);

/**
 * The group's record, brought up to date. `joins` says that the sender wants the group: a record is
 * then added if there is none, and one that was borrowed becomes the sender's if its share allows.
 */
export function membershipFor(group: Address, joins: bool): Membership | null {
  const verdict = check(group, null);
  if (verdict == Drop.Denied) return null;
  let membership = memberships.find(group);
  if (membership && membership.owesUpdate) {
    update(membership);
    membership = memberships.find(group);
  }
  if (!joins) return membership;

  const isIdle = isIdleGroup(group, verdict);
  if (membership && !isIdle && isWithinShare(membership.owner)) return membership;
  const claim = isIdle ? Claim.Idle : groupShares.claim();
  if (!membership && findsRoom(group, claim)) membership = addMembership(group);
  if (membership) membership.owner = ownerFor(claim);
  return membership;
}

/** What the link's lists say of a group or, with a source, of a channel. A denial is counted. */
function check(group: Address, source: Address | null): Drop {
  const verdict = link.check(group, source);
  if (verdict == Drop.Denied) link.count(Drop.Denied);
  return verdict;
}

/** No stream depends on its record: it never leaves the link, and MSNIP starts no source for it. */
function isIdleGroup(group: Address, verdict: Drop): bool {
  const staysOnLink = verdict == Drop.Scoped || group.isLinkScope;
  return staysOnLink && !link.ssmRange.contains(group) && !hasStrictShares();
}

function findsRoom(group: Address, claim: Claim): bool {
  if (group.isLinkScope && !hasLinkScopeRoom() && hasStrictShares()) {
    link.count(Drop.GroupsFull);
    return false;
  }
  const yielding = groupShares.yielding(claim);
  if (yielding) evict(changetype<Membership>(yielding), null);
  return groupShares.admits(claim);
}

/** Returns null, and counts the reason, if the source may not have a record. */
export function addSource(membership: Membership, address: Address): SourceRecord | null {
  if (check(membership.address, address) == Drop.Denied) return null;
  const claim = claimToSource(membership);
  const yielding = changetype<SourceRecord | null>(sourceShares.yielding(claim));
  if (yielding) evict(changetype<Membership>(groupOf(yielding)), yielding);
  if (!sourceShares.admits(claim)) return null;
  const source = changetype<SourceRecord>(membership.sources.add(sourcePool, address));
  assign(membership, source, claim);
  return source;
}

/** The record of a source that the sender wants. One that was borrowed becomes the sender's if its share allows. */
export function sourceFor(membership: Membership, address: Address): SourceRecord | null {
  const source = membership.sources.find(address);
  if (!source) return addSource(membership, address);
  if (!isWithinShare(source.owner)) assign(membership, source, claimToSource(membership));
  return source;
}

/** Adds a source that an upstream router wants, which it says in MSNIP and not in reports. */
export function includeSource(membership: Membership, address: Address, timer: Time): void {
  const source = sourceFor(membership, address);
  if (source) source.timer = timer;
  update(membership);
}

function claimToSource(membership: Membership): Claim {
  return membership.isIdle ? Claim.Idle : sourceShares.claim();
}

/** A source outside the shares counts for no host. Its `owner` has its group's slot in the host's place. */
function assign(membership: Membership, source: SourceRecord, claim: Claim): void {
  source.owner = ownerFor(claim);
  if (claim != Claim.Share) source.owner |= (memberships.slotAfter(membership) - 1) << 8;
}

function groupOf(source: SourceRecord): usize {
  return memberships.pool.start + (source.owner >> 8) * memberships.pool.stride;
}

/** Takes back the room of a source or, if it is null, of the group. */
function evict(membership: Membership, source: SourceRecord | null): void {
  const current = link;
  membership.link.select();
  if (!membership.isIdle) {
    link.count(Drop.OverShare);
    expel(membership, source ? source.audience : null);
  }
  if (source) endSource(membership, source);
  else endMembership(membership);
  current.select();
}
