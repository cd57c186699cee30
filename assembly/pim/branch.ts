// A tree's state on one interface: the downstream machine of RFC 7761 section 4.5.2, and the assert
// machine of section 4.6.1.

import { SECOND, STOPPED, Time, after, earlier, isBefore, isDue, now } from "../core/clock";
import { link } from "../core/link";
import { carve, inside } from "../core/memory";
import { settings } from "../routing/links";
import { Metric } from "../routing/metric";
import { neighboursHere } from "../routing/neighbour";
import { putLong } from "../wire/cursor";
import { PimType, beginPim, putGroup, putUnicast, sendPim } from "../wire/pim";
import { sendPrune } from "./joins";
import { Peer } from "./peer";
import { pimLinks } from "./pim-link";
import { PimTree } from "./tree";

const ASSERT_OVERRIDE_INTERVAL: u32 = 3 * SECOND;
const SHARED_TREE: u32 = 0x80000000;

/** That of the assert in hand. Its preference has the RPT bit on top, as on the wire. */
export const heard = carve<Metric>(offsetof<Metric>());

@unmanaged
export class Branch {
  /** Stopped while `isJoined`, the join is for ever. */
  private expiryTimer: Time;
  private prunePendingTimer: Time;
  private assertTimer: Time;
  /** Set while we are the loser. */
  winner: Peer | null;
  private winning0: u64;
  isJoined: bool;
  isWinner: bool;
  /** CouldAssert and AssertTrackingDesired, as the tree last worked them out. */
  private couldAssert: bool;
  private tracks: bool;

  private get winning(): Metric {
    return inside<Metric, Branch>(this, offsetof<Branch>("winning0"));
  }

  get deadline(): Time {
    return earlier(earlier(this.expiryTimer, this.prunePendingTimer), this.assertTimer);
  }

  onJoin(timer: Time): void {
    if (
      !this.isJoined ||
      timer == STOPPED ||
      (this.expiryTimer != STOPPED && isBefore(this.expiryTimer, timer))
    )
      this.expiryTimer = timer;
    this.isJoined = true;
    this.prunePendingTimer = STOPPED;
  }

  onPrune(): void {
    const pim = pimLinks.current;
    if (this.isJoined && this.prunePendingTimer == STOPPED)
      this.prunePendingTimer = after(
        popcnt(neighboursHere()) > 1 ? pim.propagationDelay + pim.overrideInterval : 0,
      );
  }

  /** A datagram of the channel has arrived here. */
  onData(): void {
    if (this.couldAssert && !this.winner && !this.isWinner) this.win();
  }

  onAssert(tree: PimTree, from: Peer): void {
    const winner = this.winner;
    const isShared = (heard.preference & SHARED_TREE) != 0;
    const isInferior =
      isShared || (this.couldAssert && tree.metric.beats(link.address, heard, from.address));
    if (winner) {
      if (from == winner && isInferior) this.forgetAssert();
      else if (from == winner || heard.beats(from.address, this.winning, winner.address))
        this.lose(from);
    } else if (!isInferior) {
      if (this.tracks) this.lose(from);
    } else if (this.couldAssert) {
      this.win();
    }
  }

  forgetAssert(): void {
    this.winner = null;
    this.isWinner = false;
    this.assertTimer = STOPPED;
  }

  forgetDefeat(): void {
    if (this.winner) this.forgetAssert();
  }

  private win(): void {
    this.isWinner = true;
    this.assertTimer = now;
  }

  private lose(to: Peer): void {
    this.winner = to;
    this.isWinner = false;
    this.winning.set(heard.preference, heard.cost);
    this.assertTimer = after(settings().pimAssertTime);
  }

  expire(tree: PimTree): void {
    const isActive = pimLinks.current.active;
    const isPruned = isDue(this.prunePendingTimer);
    // The echo gives a lost override a second chance.
    if (isActive && isPruned && popcnt(neighboursHere()) > 1) sendPrune(tree, null);
    if (!isActive || isPruned || isDue(this.expiryTimer)) {
      this.isJoined = false;
      this.expiryTimer = this.prunePendingTimer = STOPPED;
    }
    if (!isActive || (this.winner && isDue(this.assertTimer))) this.forgetAssert();
  }

  /** `isWanted` is whether routers or members here want the channel of us. */
  review(tree: PimTree, isWanted: bool, isRoot: bool): void {
    const winner = this.winner;
    this.tracks = isWanted;
    this.couldAssert = isWanted && !isRoot && tree.isSupplied;
    if (
      winner &&
      (!isWanted ||
        (this.couldAssert && tree.metric.beats(link.address, this.winning, winner.address)))
    )
      this.forgetAssert();
    if (!this.isWinner || (this.couldAssert && !isDue(this.assertTimer))) return;

    pimLinks.current.greetFirst();
    beginPim(PimType.Assert);
    putGroup(tree.address);
    putUnicast(tree.source);
    // With the worst metric it cancels our claim (section 4.6.4).
    putLong(this.couldAssert ? tree.metric.preference : u32.MAX_VALUE);
    putLong(this.couldAssert ? tree.metric.cost : u32.MAX_VALUE);
    sendPim();
    this.assertTimer = after(settings().pimAssertTime - ASSERT_OVERRIDE_INTERVAL);
    if (!this.couldAssert) this.forgetAssert();
  }
}
