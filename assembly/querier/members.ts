// Explicit tracking (draft-asaeda-mboned-explicit-tracking-02 section 4): who wants each channel.

import { Drop, EventKind } from "../abi";
import { Address } from "../core/address";
import { STOPPED, Time, after, earlier, remaining } from "../core/clock";
import { link } from "../core/link";
import { Entry, List, Pool } from "../core/list";
import { carve } from "../core/memory";
import { bucketAt, bucketBits } from "../core/table";
import { Kind, Task, reserveTasks } from "../core/task";
import { Audience } from "./audience";
import { Membership } from "./membership";
import { queriers } from "./querier";
import { Shares, isWithinShare, ownerFor } from "./shares";

/** The least time between two passes of `ageMembers`, because each pass visits every member. */
let batch: u32 = 0;

/** One host in one audience. Its address is the host's. */
@unmanaged
export class Member extends Entry {
  /** Null in a free slot. */
  group: Membership | null;
  audience: Audience;
  timer: Time;
  owner: u32;
}

const BUCKET_BITS = bucketBits(MAX_MEMBERS);
const buckets = carve<usize>(sizeof<usize>() << BUCKET_BITS);
export const memberPool = Pool.of<Member>(MAX_MEMBERS);
const shares = Shares.of(changetype<usize>(memberPool), Drop.MembersFull);

/** One task ages all members, so that a report moves nothing in the queue. */
const ageing = carve<Task>(offsetof<Task>());
ageing.kind = u8(Kind.Members);
reserveTasks(1);

function bucketOf(audience: Audience, host: Address): List<Member> {
  return bucketAt<Member>(buckets, BUCKET_BITS, host.lastWord ^ u32(changetype<usize>(audience)));
}

function find(audience: Audience, host: Address): Member | null {
  if (audience.size == 0) return null;
  const bucket = bucketOf(audience, host);
  for (let member = bucket.first; member; member = bucket.after(member)) {
    if (member.audience == audience && member.equals(host)) return member;
  }
  return null;
}

function remove(member: Member): void {
  member.audience.size--;
  bucketOf(member.audience, member).remove(memberPool, member);
}

/** Takes back a borrowed record. Its host is still a member, so the group gets ordinary queries. */
function evict(member: Member): void {
  const group = changetype<Membership>(member.group);
  group.untrackedTimer = after(queriers.on(group.link).membershipInterval);
  remove(member);
}

/** Makes the host a member for `lifetime` milliseconds. Returns false, and counts a drop, if there is no room. */
export function addMember(
  group: Membership,
  audience: Audience,
  host: Address,
  lifetime: u32,
): bool {
  let member = find(audience, host);
  if (!member) {
    const claim = shares.claim();
    const yielding = shares.yielding(claim);
    if (yielding) evict(changetype<Member>(yielding));
    if (!shares.admits(claim)) return false;
    member = changetype<Member>(bucketOf(audience, host).add(memberPool, host));
    member.owner = ownerFor(claim);
    member.group = group;
    member.audience = audience;
    audience.size++;
  } else if (!isWithinShare(member.owner)) {
    member.owner = ownerFor(shares.claim());
  }
  batch = lifetime >> 9;
  member.timer = after(lifetime);
  ageing.link = link;
  ageing.wakeBy(member.timer);
  return true;
}

/** Returns false if the host was not a member. */
export function removeMember(audience: Audience, host: Address): bool {
  const member = find(audience, host);
  if (member) remove(member);
  return member != null;
}

/** Removes the members of a channel that ends. It has some only if they went silent without leaving. */
export function dismiss(audience: Audience): void {
  if (audience.size > 0) ageMembers(audience);
}

/** Removes the members of one audience or, if it is null, of the whole group. It is quicker than `dismiss`, as it ages nobody. */
export function expel(group: Membership, audience: Audience | null): void {
  const stride = memberPool.stride;
  for (let slot = memberPool.start, end = memberPool.end; slot < end; slot += stride) {
    const member = changetype<Member>(slot);
    if (member.group == group && (!audience || member.audience == audience)) remove(member);
  }
}

/** Removes the members whose timers have expired, and all those of `dismissed`. */
export function ageMembers(dismissed: Audience | null): void {
  const current = link;
  // Channels often end one after another, so the first also removes members that are about to expire.
  const early = dismissed ? batch : 0;
  let next = STOPPED;
  for (let slot = memberPool.start; slot < memberPool.end; slot += memberPool.stride) {
    const member = changetype<Member>(slot);
    const group = member.group;
    if (!group) continue;
    const left = remaining(member.timer);
    if (left > early && member.audience != dismissed) {
      next = earlier(next, after(max(left, batch)));
      continue;
    }
    group.link.select();
    if (left <= early && group.isTracked)
      link.emit(EventKind.MemberExpired, group.address, member.address);
    remove(member);
  }
  current.select();
  ageing.wakeAt(next);
}
