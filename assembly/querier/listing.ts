import { remaining } from "../core/clock";
import { link, versionNumber } from "../core/link";
import { MemberRow, MembershipRow } from "../core/structs";
import { Member, memberPool } from "./members";
import { Membership, memberships } from "./membership";

const ROW_BITS: u32 = 16;

/** A cursor holds the group's slot, and in its low bits a row: 0 for the group, then one for each source. */
export function writeMembershipRow(row: MembershipRow, cursor: u32): u32 {
  const pool = memberships.pool;
  let index = cursor & ((1 << ROW_BITS) - 1);
  for (
    let slot = cursor >> ROW_BITS;
    pool.start + slot * pool.stride < pool.end;
    slot++, index = 0
  ) {
    const membership = changetype<Membership>(pool.start + slot * pool.stride);
    if (changetype<usize>(membership.link) && writeRow(row, membership, index)) {
      return (slot << ROW_BITS) + index + 1;
    }
  }
  return 0;
}

function writeRow(row: MembershipRow, membership: Membership, index: u32): bool {
  const sources = membership.sources;
  let source = sources.first;
  for (; source != null && index > 1; index--) source = sources.after(source);
  if (index != 0 && !source) return false;

  membership.link.select();
  row.group.set(membership.address);
  row.link = link.id;
  row.exclude = u32(membership.exclude);
  row.version = versionNumber(membership.version);
  row.timer = remaining(membership.groupTimer);
  row.members = u32(membership.open.size) + membership.selective.size;
  if (source != null && index != 0) {
    row.source.set(source.address);
    row.timer = remaining(source.timer);
    row.members = source.audience.size;
  }
  return true;
}

/** A cursor is a slot of the pool. */
export function writeMemberRow(row: MemberRow, slot: u32): u32 {
  for (; memberPool.start + slot * memberPool.stride < memberPool.end; slot++) {
    const member = changetype<Member>(memberPool.start + slot * memberPool.stride);
    const group = member.group;
    if (!group) continue;
    group.link.select();
    row.group.set(group.address);
    row.link = link.id;
    row.host.set(member.address);
    row.timer = remaining(member.timer);
    for (let source = group.sources.first; source; source = group.sources.after(source)) {
      if (source.audience == member.audience) row.source.set(source.address);
    }
    return slot + 1;
  }
  return 0;
}
