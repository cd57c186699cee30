// RFC 7761 section 4.5.2, figure 3: the downstream per-interface (S,G) state machine, on the
// current link. Its states are NoInfo (NI), Join (J) and Prune-Pending (PP).

import { STOPPED, Time, after, isBefore, isDue } from "../core/clock";
import { NeighbourSet } from "../routing/neighbour-set";
import { sendPruneEcho } from "./joins";
import { Branch, PimTree, pimLinks } from "./records";

/** `expiry` is when the message's holdtime ends, and is stopped for a join that never expires. */
export function onJoin(branch: Branch, expiry: Time): void {
  if (!branch.isJoined) onJoinInNoInfo(branch, expiry);
  else if (branch.isPrunePending) onJoinInPrunePending(branch, expiry);
  else onJoinInJoin(branch, expiry);
}

/** A prune changes nothing in NI or PP. */
export function onPrune(branch: Branch): void {
  if (branch.isJoined && !branch.isPrunePending) onPruneInJoin(branch);
}

export function expireDownstream(tree: PimTree, branch: Branch): void {
  if (isDue(branch.prunePendingTimer)) onPrunePendingTimer(tree, branch);
  else if (isDue(branch.expiryTimer)) onExpiryTimer(branch);
}

/** Returns to NI. */
export function forgetJoin(branch: Branch): void {
  branch.isJoined = false;
  branch.expiryTimer = branch.prunePendingTimer = STOPPED;
}

/** NI | Receive Join(S,G) | -> J state; start Expiry Timer */
function onJoinInNoInfo(branch: Branch, expiry: Time): void {
  branch.isJoined = true;
  branch.expiryTimer = expiry;
}

/**
 * J | Receive Join(S,G) | -> J state; restart Expiry Timer
 *
 * A shorter holdtime does not cut the timer.
 */
function onJoinInJoin(branch: Branch, expiry: Time): void {
  if (branch.expiryTimer == STOPPED) return;
  if (expiry == STOPPED || isBefore(branch.expiryTimer, expiry)) branch.expiryTimer = expiry;
}

/** PP | Receive Join(S,G) | -> J state; restart Expiry Timer */
function onJoinInPrunePending(branch: Branch, expiry: Time): void {
  branch.prunePendingTimer = STOPPED;
  onJoinInJoin(branch, expiry);
}

/** J | Receive Prune(S,G) | -> PP state; start Prune-Pending Timer */
function onPruneInJoin(branch: Branch): void {
  const pim = pimLinks.current;
  branch.prunePendingTimer = after(
    mayBeOverridden() ? pim.propagationDelay + pim.overrideInterval : 0,
  );
}

/**
 * PP | Prune-Pending Timer Expires | -> NI state; Send Prune-Echo(S,G)
 *
 * The echo gives a second chance to a router whose overriding join was lost.
 */
function onPrunePendingTimer(tree: PimTree, branch: Branch): void {
  if (mayBeOverridden()) sendPruneEcho(tree);
  forgetJoin(branch);
}

/** J, PP | Expiry Timer Expires | -> NI state */
function onExpiryTimer(branch: Branch): void {
  forgetJoin(branch);
}

/** A prune can be overridden only if its sender is not our only neighbour on the link. */
function mayBeOverridden(): bool {
  return NeighbourSet.here.size > 1;
}
