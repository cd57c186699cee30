// RFC 1075 section 6 for one channel, with the non-membership reports of section 3.9.

import { TreeState } from "../abi";
import { SECOND, STOPPED, Time, after, earlier, isDue, unlessDue } from "../core/clock";
import { link } from "../core/link";
import { strideOf } from "../core/memory";
import { counts, findCounts } from "../core/route";
import { linkBit, selectFirst, selectNext, settings } from "../routing/links";
import { Neighbour } from "../routing/neighbour";
import { LinkSet } from "../routing/sets";
import { Tree, createTrees, wakeGroup } from "../routing/tree";
import { sendNonMembership } from "../wire/dvmrp";
import { dvmrpLinks, routers } from "./dvmrp-link";
import { pathTo } from "./path";

/** Nothing is acknowledged, so a report or its cancellation is repeated until the datagrams bear it out. */
const FIRST_REPEAT: u32 = SECOND;
const LONGEST_REPEAT: u32 = 16 * SECOND;

createTrees<DvmrpTree>(MAX_NEIGHBOURS * sizeof<Time>());

export function nextTree(tree: DvmrpTree | null): DvmrpTree | null {
  return changetype<DvmrpTree | null>(Tree.following(tree));
}

/**
 * A report names a group and no source. It holds for the trees that there are when it arrives, so
 * that a new source still finds its way to members that the sender has not heard of.
 *
 *     | Tree | these fields | for each neighbour, the timer of its report |
 */
@unmanaged
export class DvmrpTree extends Tree {
  private idleTimer: Time;
  /** Runs while the upstream router may be holding a report of ours. */
  private reportTimer: Time;
  private repeatTimer: Time;
  private repeatGap: u32;
  /** The last that we sent was a report, and no cancellation. */
  private isReported: bool;

  private timerOf(neighbour: Neighbour): usize {
    return changetype<usize>(this) + strideOf<DvmrpTree>() + neighbour.index * sizeof<Time>();
  }

  /** A stopped timer cancels it. */
  onReport(from: Neighbour, timer: Time): void {
    store<Time>(this.timerOf(from), timer);
    this.wake();
  }

  /** The neighbour has gone, or has restarted. */
  forget(neighbour: Neighbour): void {
    this.onReport(neighbour, STOPPED);
    if (this.upstream == neighbour) this.upstream = null;
  }

  poll(): void {
    const path = pathTo(this.source);
    if (!path) {
      this.free();
      return;
    }
    let next = STOPPED;
    let outputs: u32 = 0;
    this.lost = LinkSet.empty;
    for (let more = selectFirst(); more; more = selectNext()) {
      let wanting = path.dependants;
      for (let each = routers.after(null); each; each = routers.after(each)) {
        const timer = unlessDue(load<Time>(this.timerOf(each)));
        store<Time>(this.timerOf(each), timer);
        if (timer != STOPPED) wanting &= ~each.bit;
        next = earlier(next, timer);
      }
      if (!path.isChild)
        this.lost =
          dvmrpLinks.current.active && link != path.link ? this.lost.with(link) : this.lost;
      else if ((wanting || this.hasMembers) && this.mayCross) outputs |= linkBit();
    }
    (this.link = path.link).select();
    const wasForwarding = !this.outputs.isEmpty;
    this.install(LinkSet.of(link), LinkSet.fromBits(outputs));
    if (wasForwarding != !this.outputs.isEmpty) wakeGroup(this.address);
    this.state = outputs ? TreeState.Joined : TreeState.Pruned;

    // When our report lapses, the next datagram makes a new tree and a new report.
    const hasLapsed = isDue(this.reportTimer) && this.isReported && !outputs;
    findCounts(link, this.address, this.source);
    const lifetime: u32 = 4 * settings().dvmrpUpdateInterval;
    const isIdle = this.idleTimer != STOPPED && (counts.entry != 2 || counts.idle >= lifetime);
    if (hasLapsed || (isIdle && next == STOPPED && unlessDue(this.reportTimer) == STOPPED)) {
      this.free();
      return;
    }
    this.idleTimer = after(lifetime - (isIdle ? 0 : min(counts.idle, lifetime - 1)));
    this.tellUpstream(path.dominant);
    this.wakeAt(
      earlier(earlier(next, this.idleTimer), earlier(this.reportTimer, this.repeatTimer)),
    );
  }

  private get isGroupWanted(): bool {
    for (
      let tree = Tree.nextOfGroup(this.address, null);
      tree;
      tree = Tree.nextOfGroup(this.address, tree)
    ) {
      if (!tree.outputs.isEmpty && tree.upstream == this.upstream) return true;
    }
    return false;
  }

  private tellUpstream(upstream: Neighbour | null): void {
    const holdTime = (settings().dvmrpHoldTime + SECOND - 1) / SECOND;
    // A new upstream router may hold a report from an earlier time.
    const isNew = upstream != this.upstream;
    if (isNew && this.repeatGap) this.reportTimer = after(holdTime * SECOND);
    this.upstream = upstream;
    this.reportTimer = unlessDue(this.reportTimer);
    const reports = holdTime != 0 && !this.isGroupWanted;
    const hasChanged = isNew || reports != this.isReported;
    const isFlowing = counts.idle < this.repeatGap / 2;
    this.isReported = reports;
    if (hasChanged) this.repeatGap = FIRST_REPEAT / 2;
    if (
      !upstream ||
      (!reports &&
        (this.reportTimer == STOPPED || (!hasChanged && isDue(this.repeatTimer) && isFlowing)))
    ) {
      this.repeatTimer = this.reportTimer = STOPPED;
    } else if (hasChanged || isDue(this.repeatTimer)) {
      if (hasChanged || reports == isFlowing) {
        sendNonMembership(upstream.address, this.address, reports ? holdTime : 0);
        if (reports) this.reportTimer = after(holdTime * SECOND);
      }
      this.repeatGap = min(2 * this.repeatGap, LONGEST_REPEAT);
      this.repeatTimer = after(this.repeatGap);
    }
  }
}
