// RFC 7761 section 4.6.1, figure 8: the per-interface (S,G) assert state machine, on the current
// link. Its states are NoInfo (NI), I am Assert Winner (W) and I am Assert Loser (L).

import { SECOND, STOPPED, after, isDue, now } from "../core/clock";
import { link } from "../core/link";
import { settings } from "../core/routing-settings";
import { Metric } from "../routing/metric";
import { putLong } from "../wire/cursor";
import { PimType, beginPim, putGroup, putUnicast, sendPim } from "../wire/pim";
import { sendOwedHello } from "./hello";
import { Branch, Peer, PimTree } from "./records";

const ASSERT_OVERRIDE_INTERVAL: u32 = 3 * SECOND;
/** The top bit of an assert's preference. */
export const RPT_BIT: u32 = 0x80000000;

/** The preference in `heard` includes the RPT bit, as on the wire. */
export function onAssert(tree: PimTree, from: Peer, heard: Metric): void {
  const branch = tree.branch;
  const winner = branch.winner;
  // An AssertCancel has the RPT bit set, so it is inferior too.
  const isInferior = (heard.preference & RPT_BIT) != 0 || weBeat(tree, branch, heard, from);
  if (branch.isWinner) {
    if (isInferior) onInferiorAssertAsWinner(branch);
    else onPreferredAssert(branch, from, heard);
  } else if (!winner) {
    if (isInferior) onInferiorAssertInNoInfo(branch);
    else onAcceptableAssertInNoInfo(branch, from, heard);
  } else if (from == winner) {
    if (isInferior) onInferiorAssertFromWinner(branch);
    else onAcceptableAssertFromWinner(branch, from, heard);
  } else if (heard.beats(from.address, branch.winnerMetric, winner.address)) {
    onPreferredAssert(branch, from, heard);
  }
}

/** Takes the tree's new view of the link, and makes the transitions that follow from it. */
export function reviewAssert(
  tree: PimTree,
  branch: Branch,
  isTrackingDesired: bool,
  couldAssert: bool,
): void {
  const winner = branch.winner;
  branch.tracksAsserts = isTrackingDesired;
  branch.couldAssert = couldAssert;
  if (winner) {
    if (!isTrackingDesired) onTrackingUndesired(branch);
    else if (weBeat(tree, branch, branch.winnerMetric, winner)) onOurMetricBetter(branch);
  } else if (branch.isWinner) {
    if (!couldAssert) onCouldAssertFalse(tree, branch);
    else if (isDue(branch.assertTimer)) onAssertTimerAsWinner(tree, branch);
  }
}

/** Our metric is infinite unless CouldAssert(S,G,I). */
function weBeat(tree: PimTree, branch: Branch, metric: Metric, rival: Peer): bool {
  return branch.couldAssert && tree.metric.beats(link.address, metric, rival.address);
}

/**
 * NI | Receive Inferior Assert with RPTbit clear             | -> W state [Actions A1]
 * NI | Receive Assert with RPTbit set and CouldAssert(S,G,I) | -> W state [Actions A1]
 */
function onInferiorAssertInNoInfo(branch: Branch): void {
  if (branch.couldAssert) win(branch);
}

/** NI | Data arrives from S to G on I and CouldAssert(S,G,I) | -> W state [Actions A1] */
export function onDataArrival(branch: Branch): void {
  if (branch.couldAssert && !branch.winner && !branch.isWinner) win(branch);
}

/**
 * NI | Receive Acceptable Assert with RPTbit clear and AssTrDes(S,G,I) | -> L state [Actions A6]
 */
function onAcceptableAssertInNoInfo(branch: Branch, from: Peer, heard: Metric): void {
  if (branch.tracksAsserts) lose(branch, from, heard);
}

/** W | Assert Timer Expires | -> W state [Actions A3] */
function onAssertTimerAsWinner(tree: PimTree, branch: Branch): void {
  sendAssert(tree, tree.metric.preference, tree.metric.cost);
  branch.assertTimer = after(settings().pimAssertTime - ASSERT_OVERRIDE_INTERVAL);
}

/** W | Receive Inferior Assert | -> W state [Actions A3] */
function onInferiorAssertAsWinner(branch: Branch): void {
  win(branch);
}

/** W, L | Receive Preferred Assert | -> L state [Actions A2] */
function onPreferredAssert(branch: Branch, from: Peer, heard: Metric): void {
  lose(branch, from, heard);
}

/**
 * W | CouldAssert(S,G,I) -> FALSE | -> NI state [Actions A4]
 *
 * An AssertCancel is an assert with an infinite metric (section 4.6.4).
 */
function onCouldAssertFalse(tree: PimTree, branch: Branch): void {
  sendAssert(tree, u32.MAX_VALUE, u32.MAX_VALUE);
  forgetAssert(branch);
}

/** L | Receive Acceptable Assert with RPTbit clear from Current Winner | -> L state [Actions A2] */
function onAcceptableAssertFromWinner(branch: Branch, from: Peer, heard: Metric): void {
  lose(branch, from, heard);
}

/** L | Receive Inferior Assert or Assert Cancel from Current Winner | -> NI state [Actions A5] */
function onInferiorAssertFromWinner(branch: Branch): void {
  forgetAssert(branch);
}

/** L | Assert Timer Expires | -> NI state [Actions A5] */
export function expireLostAssert(branch: Branch): void {
  if (branch.winner && isDue(branch.assertTimer)) forgetAssert(branch);
}

/** L | Current Winner's GenID Changes or NLT Expires | -> NI state [Actions A5] */
export function onNeighbourLost(branch: Branch, peer: Peer): void {
  if (branch.winner == peer) forgetAssert(branch);
}

/** L | AssTrDes(S,G,I) -> FALSE | -> NI state [Actions A5] */
function onTrackingUndesired(branch: Branch): void {
  forgetAssert(branch);
}

/** L | my_metric -> better than winner's metric | -> NI state [Actions A5] */
function onOurMetricBetter(branch: Branch): void {
  forgetAssert(branch);
}

/** L | RPF_interface(S) stops being I | -> NI state [Actions A5] */
export function onRpfInterfaceLeft(branch: Branch): void {
  if (branch.winner) forgetAssert(branch);
}

/** L | Receive Join(S,G) on interface I | -> NI State [Actions A5] */
export function onJoinAsLoser(branch: Branch): void {
  if (branch.winner) forgetAssert(branch);
}

/** Actions A1 and A3. Only a woken task may send, so the timer is made due and the poll sends. */
function win(branch: Branch): void {
  branch.isWinner = true;
  branch.assertTimer = now;
}

/** Actions A2 and A6: store the winner and its metric, and set the Assert Timer to Assert_Time. */
function lose(branch: Branch, winner: Peer, metric: Metric): void {
  branch.winner = winner;
  branch.isWinner = false;
  branch.winnerMetric.set(metric.preference, metric.cost);
  branch.assertTimer = after(settings().pimAssertTime);
}

/** Actions A5: delete the assert information. */
export function forgetAssert(branch: Branch): void {
  branch.winner = null;
  branch.isWinner = false;
  branch.assertTimer = STOPPED;
}

function sendAssert(tree: PimTree, preference: u32, cost: u32): void {
  sendOwedHello();
  beginPim(PimType.Assert);
  putGroup(tree.address);
  putUnicast(tree.source);
  putLong(preference);
  putLong(cost);
  sendPim();
}
