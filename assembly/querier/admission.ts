// Creates and removes the records of groups and sources, within the link's lists and the tables' limits.

import { Drop } from "../abi";
import { Address } from "../core/address";
import { link } from "../core/link";
import { Membership, memberships, sourcePool } from "./membership";
import { hasShare, owner } from "./shares";
import { SourceRecord } from "./source-record";

/** Every IPv6 host has a link-scope group of its own. They must leave room for forwarded groups. */
let linkScopeRoom: u32 = (MAX_GROUPS + 1) / 2;

/** Whether the link's lists forbid a group or, with a source, a channel. A refusal is counted. */
export function isDenied(group: Address, source: Address | null): bool {
  const denied = link.check(group, source) == Drop.Denied;
  if (denied) link.count(Drop.Denied);
  return denied;
}

/** Returns null, and counts the reason, if the group may not have a record. */
export function addMembership(group: Address): Membership | null {
  if (!hasShare(changetype<usize>(memberships.pool), MAX_GROUPS)) return null;
  const membership = !group.isLinkScope || linkScopeRoom > 0 ? memberships.add(group) : null;
  if (!membership) {
    link.count(Drop.GroupsFull);
    return null;
  }
  if (group.isLinkScope) linkScopeRoom--;
  membership.owner = owner;
  return membership;
}

export function removeMembership(membership: Membership): void {
  if (membership.address.isLinkScope) linkScopeRoom++;
  memberships.remove(membership);
}

/** Returns null, and counts the reason, if the source may not have a record. */
export function addSource(membership: Membership, address: Address): SourceRecord | null {
  if (isDenied(membership.address, address)) return null;
  if (!hasShare(changetype<usize>(sourcePool), MAX_SOURCES)) return null;
  const source = membership.sources.add(sourcePool, address);
  if (source) source.owner = owner;
  else link.count(Drop.SourcesFull);
  return source;
}
