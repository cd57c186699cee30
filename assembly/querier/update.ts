// Draws the consequences of a membership's timers (RFC 3376 sections 6.3 and 6.5). Every change
// becomes an event, and is told to whatever the profile has named in its `Hooks`.

import { EventKind } from "../abi";
import { Address } from "../core/address";
import { STOPPED, Time, earlier, isDue, unlessDue } from "../core/clock";
import { CHANGE_EFFORT, RECORD_EFFORT, hasEffortLeft, spend } from "../core/effort";
import { link } from "../core/link";
import { Departure } from "./audience";
import { dismiss } from "./members";
import { Membership, memberships, removeMembership, sourcePool } from "./membership";
import { queriers } from "./querier";
import { SourceRecord, Standing } from "./source-record";

/**
 * Carries out the standing of a source or, if `source` is null, of all sources. It is given the
 * standing that it last reached, and returns the one that it has reached now. While that falls
 * short of `standing`, it is called again with each report.
 */
export type Follower = (
  membership: Membership,
  source: Address | null,
  followed: Standing,
  standing: Standing,
) => Standing;

/** Is told once, before the follower, when a source's standing changes. */
export type Watcher = (membership: Membership, source: Address) => void;

/** Updates the membership now if this call has time left, and in its next poll otherwise. */
export function updateSoon(membership: Membership): void {
  if (hasEffortLeft()) {
    update(membership);
  } else {
    spend(RECORD_EFFORT);
    membership.owesUpdate = true;
    membership.wake();
  }
}

/** Ends all memberships on the current link, and asks the hosts for them again. */
export function forgetMemberships(): void {
  for (let each = memberships.after(null); each; each = memberships.after(each)) {
    endMembership(each);
    queriers.current.beginRelearning();
  }
}

export function endMembership(membership: Membership): void {
  membership.groupTimer = STOPPED;
  membership.departure = u8(Departure.Last);
  const sources = membership.sources;
  for (let source = sources.first; source; source = sources.after(source)) source.deleted = true;
  update(membership);
}

/** The membership stays until its next poll, even if it is empty: a record may be being applied to it. */
export function endSource(membership: Membership, source: SourceRecord): void {
  source.deleted = true;
  updateSource(membership, source);
  membership.wake();
}

/** Applies expired timers and announces what has changed. An empty membership is removed. */
export function update(membership: Membership): void {
  membership.owesUpdate = false;
  const groupTimer = survive(membership, membership.groupTimer);
  membership.groupTimer = groupTimer;
  let next = earlier(earlier(groupTimer, membership.queryTimer), ageHostTimers(membership));

  // Section 6.5: the filter mode returns to INCLUDE when the group timer expires.
  const wasExclude = membership.exclude;
  const exclude = groupTimer != STOPPED;
  membership.exclude = exclude;

  // Additions come before removals, so that whoever follows the events never sees a gap.
  if (exclude && !wasExclude) link.emit(EventKind.GroupAdded, membership.address, null);
  if (exclude && !membership.followed) followAnySource(membership, Standing.Included);
  const sources = membership.sources;
  for (let source = sources.first; source;) {
    const following = sources.after(source);
    next = earlier(next, updateSource(membership, source));
    source = following;
  }
  if (wasExclude && !exclude) leaveExcludeMode(membership);

  if (exclude || sources.first) membership.wakeBy(next);
  else removeMembership(membership);
}

/**
 * The table of section 6.3. Returns the source's timer.
 *
 *     INCLUDE   TIMER > 0    Suggest to forward traffic from source
 *     INCLUDE   TIMER == 0   Suggest to stop forwarding traffic from source and remove source record
 *     EXCLUDE   TIMER > 0    Suggest to forward traffic from source
 *     EXCLUDE   TIMER == 0   Suggest to not forward traffic from source (DO NOT remove record)
 */
function updateSource(membership: Membership, source: SourceRecord): Time {
  const timer = source.deleted ? STOPPED : survive(membership, source.timer);
  source.timer = timer;
  if (timer != STOPPED) {
    announce(membership, source, membership.exclude ? Standing.None : Standing.Included);
  } else if (membership.exclude && !source.deleted) {
    announce(membership, source, Standing.Blocked);
  } else {
    announce(membership, source, Standing.None);
    dismiss(source.audience);
    membership.sources.remove(sourcePool, source);
  }
  return timer;
}

function leaveExcludeMode(membership: Membership): void {
  const timedOut = membership.departure != Departure.Last;
  link.emit(EventKind.GroupRemoved, membership.address, null, u32(timedOut));
  followAnySource(membership, Standing.None);
  dismiss(membership.open);
  dismiss(membership.selective);
}

/**
 * Stops a timer that is due, unless the host has lately been dropping reports. Silence then proves
 * nothing, not even after a leave, which may be forged. A fast leave waits for the poll that sends its query.
 */
function survive(membership: Membership, timer: Time): Time {
  if (!isDue(timer) || isDue(membership.queryTimer)) return timer;
  return unlessDue(queriers.current.deafTimer);
}

/** Stops the timers for older and untracked hosts that are due. Returns the next to expire. */
function ageHostTimers(membership: Membership): Time {
  const hasOlderHosts = membership.v1HostTimer != STOPPED || membership.v2HostTimer != STOPPED;
  if (!hasOlderHosts && membership.untrackedTimer == STOPPED) return STOPPED;
  membership.v1HostTimer = unlessDue(membership.v1HostTimer);
  membership.v2HostTimer = unlessDue(membership.v2HostTimer);
  membership.untrackedTimer = unlessDue(membership.untrackedTimer);
  const older = earlier(membership.v1HostTimer, membership.v2HostTimer);
  return earlier(older, membership.untrackedTimer);
}

function followAnySource(membership: Membership, standing: Standing): void {
  spend(CHANGE_EFFORT);
  membership.followed = u8(Hooks.follower(membership, null, membership.followed, standing));
}

function announce(membership: Membership, source: SourceRecord, standing: Standing): void {
  const before = i32(source.standing);
  if (standing == before && standing == i32(source.followed)) return;
  source.standing = u8(standing);
  if (standing != before) {
    emitChange(membership.address, source, before, standing);
    Hooks.watcher(membership, source.address);
  }
  spend(CHANGE_EFFORT);
  source.followed = u8(Hooks.follower(membership, source.address, source.followed, standing));
}

function emitChange(group: Address, source: SourceRecord, from: Standing, to: Standing): void {
  const timedOut = source.timer == STOPPED && source.departure != Departure.Last && !source.deleted;
  if (from == Standing.Included)
    link.emit(EventKind.GroupRemoved, group, source.address, u32(timedOut));
  if (from == Standing.Blocked) link.emit(EventKind.SourceUnblocked, group, source.address);
  if (to == Standing.Included) link.emit(EventKind.GroupAdded, group, source.address);
  if (to == Standing.Blocked) link.emit(EventKind.SourceBlocked, group, source.address);
}
