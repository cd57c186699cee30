// Sections 3.9 and 3.10: non-membership reports, which prune a tree, and their cancellations.
//
// A report names a group and no source. It holds only for the trees that exist when it arrives, so
// that a new source still reaches members that the report's sender has not heard of.

import { Address } from "../core/address";
import { SECOND, STOPPED, Time, after, isDue, unlessDue } from "../core/clock";
import { settings } from "../core/routing-settings";
import { Neighbour } from "../routing/neighbour";
import { sendNonMembership } from "../wire/dvmrp";
import { DvmrpTree, nextOfGroup, nextTree } from "./records";

// Nothing is acknowledged, so a report or a cancellation is repeated until the datagrams stop or
// start.
const FIRST_REPEAT: u32 = SECOND;
const LONGEST_REPEAT: u32 = 16 * SECOND;

/**
 * Section 3.9: "The hold down time indicates, in seconds, how long the NMR is valid." We cap it.
 */
export function onReport(from: Neighbour, group: Address, holdTime: u32): void {
  const seconds = min(holdTime, settings().dvmrpHoldTime / SECOND);
  setReports(from, group, seconds != 0 ? after(seconds * SECOND) : STOPPED);
}

/** Section 3.10: "any previous corresponding non-membership reports are canceled". */
export function onCancel(from: Neighbour, group: Address): void {
  setReports(from, group, STOPPED);
}

function setReports(from: Neighbour, group: Address, timer: Time): void {
  for (let tree = nextOfGroup(group, null); tree; tree = nextOfGroup(group, tree)) {
    tree.setReportFrom(from, timer);
    tree.wake();
  }
}

/** The neighbour has failed or restarted, so neither its reports nor ours to it still hold. */
export function forgetReports(neighbour: Neighbour): void {
  for (let tree = nextTree(null); tree; tree = nextTree(tree)) {
    tree.setReportFrom(neighbour, STOPPED);
    if (tree.upstream == neighbour) tree.upstream = null;
    tree.wake();
  }
}

/** The hold down time of our own reports, in seconds. With 0 we send none. */
function ourHoldTime(): u32 {
  return (settings().dvmrpHoldTime + SECOND - 1) / SECOND;
}

/**
 * A report would prune every source of the group, so all trees with this upstream router must
 * agree.
 */
function isGroupWanted(tree: DvmrpTree): bool {
  const group = tree.address;
  for (let each = nextOfGroup(group, null); each; each = nextOfGroup(group, each)) {
    if (!each.outputs.isEmpty && each.upstream == tree.upstream) return true;
  }
  return false;
}

/**
 * Sends the report or cancellation that is due. `idle` is the time since the tree's last datagram.
 */
export function tellUpstream(tree: DvmrpTree, upstream: Neighbour | null, idle: u32): void {
  const isNewUpstream = upstream != tree.upstream;
  // A new upstream router may still hold a report of ours from an earlier time.
  if (isNewUpstream && tree.repeatGap != 0) tree.reportTimer = after(ourHoldTime() * SECOND);
  tree.upstream = upstream;
  tree.reportTimer = unlessDue(tree.reportTimer);

  const wantsPrune = ourHoldTime() != 0 && !isGroupWanted(tree);
  const hasChanged = isNewUpstream || wantsPrune != tree.isReported;
  tree.isReported = wantsPrune;
  // The gap is doubled before each use.
  if (hasChanged) tree.repeatGap = FIRST_REPEAT / 2;

  if (!upstream || (!wantsPrune && tree.reportTimer == STOPPED)) {
    stopRepeating(tree);
  } else if (hasChanged) {
    sendReportOrCancel(tree, upstream);
    scheduleRepeat(tree);
  } else if (isDue(tree.repeatTimer)) {
    const isFlowing = idle < tree.repeatGap / 2;
    if (wantsPrune) checkReport(tree, upstream, isFlowing);
    else checkCancel(tree, upstream, isFlowing);
  }
}

/** If datagrams still arrive, our report was lost. We keep watching in case they resume. */
function checkReport(tree: DvmrpTree, upstream: Neighbour, isFlowing: bool): void {
  if (isFlowing) sendReportOrCancel(tree, upstream);
  scheduleRepeat(tree);
}

/** Once datagrams arrive, our cancellation has worked. Until then it may have been lost. */
function checkCancel(tree: DvmrpTree, upstream: Neighbour, isFlowing: bool): void {
  if (isFlowing) {
    stopRepeating(tree);
  } else {
    sendReportOrCancel(tree, upstream);
    scheduleRepeat(tree);
  }
}

function sendReportOrCancel(tree: DvmrpTree, upstream: Neighbour): void {
  sendNonMembership(upstream.address, tree.address, tree.isReported ? ourHoldTime() : 0);
  if (tree.isReported) tree.reportTimer = after(ourHoldTime() * SECOND);
}

function scheduleRepeat(tree: DvmrpTree): void {
  tree.repeatGap = min(2 * tree.repeatGap, LONGEST_REPEAT);
  tree.repeatTimer = after(tree.repeatGap);
}

/** No upstream router holds a report of ours, so there is nothing to repeat or to cancel. */
function stopRepeating(tree: DvmrpTree): void {
  tree.repeatTimer = tree.reportTimer = STOPPED;
}
