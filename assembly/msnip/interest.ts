import { Drop, Role } from "../abi";
import { Address } from "../core/address";
import { STOPPED, Time, after, earlier, isDue, now, remaining } from "../core/clock";
import { RECORD_EFFORT, spend } from "../core/effort";
import { Link, MAX_LINKS, link, linkAt, upstreamLink } from "../core/link";
import { Entry, List, Pool, listAt } from "../core/list";
import { Table } from "../core/table";
import { Kind, Task } from "../core/task";
import { carriesToEach, carry, isUndecided, offeredRange } from "../mrd/advertiser";
import { Membership, memberships } from "../querier/membership";
import { Claim, Shares, ownerFor } from "../querier/shares";
import { ReceiverReport, Solicitation, Verdict, solicitationType } from "../wire/msnip";
import { claim, outbox } from "../wire/outbox";

/** An unsolicited report that is still being repeated. Its address is the group. */
@unmanaged
class Notice extends Entry {
  timer: Time;
  left: u32;
}

// One slot more than is ever kept, so that a source that finds the table full is still answered.
const interests = Table.of<Interest>(Kind.Interest, MAX_PUBLISHERS + 1);
const shares = Shares.of(changetype<usize>(interests.pool), Drop.PublishersFull);
const noticePool = Pool.of<Notice>(MAX_PUBLISHERS);

/** The record that is being polled has begun a report. */
let isReporting = false;

/** Walks the groups that a routing protocol forwards from a source, starting from null. */
export type Demand = (source: Address, after: Address | null) => Address | null;

function nextRouted(source: Address, after: Address | null): Address | null {
  if (isDefined(Hooks.demand)) return Hooks.demand(source, after);
  return null;
}

function isRouted(source: Address, group: Address): bool {
  let each = nextRouted(source, null);
  while (each && !each.equals(group)) each = nextRouted(source, each);
  return each != null;
}

/** The routing protocol has begun or ceased to forward a channel whose source is on this link. */
export function onDemandChange(source: Address, group: Address): void {
  const interest = interests.find(source);
  if (interest && isManaged(group) && !findReceivers(link, source, group, null))
    interest.notify(group);
}

/**
 * The router's record of one source system (sections 5 and 7). A source is in the Tracking state
 * exactly while it has one. Each event of the table in section 7 has a function:
 *
 *     Receive HIS                       onSolicitation
 *     HIS timeout                       stopTracking
 *     Receivers for new destination G   notify
 *     Receivers of G leave              notify
 */
@unmanaged
export class Interest extends Task {
  private firstNotice: Notice | null;
  holdTimer: Time;
  /** Runs from each Router Advertisement that offers the source MSNIP until the next. */
  private offerTimer: Time;
  owesAnswer: bool;
  /** The table has no room for the source, so the record lasts only until it has been answered. */
  isGuest: bool;
  private owesRelay: bool;
  needsRouterAdvertisement: bool;
  /** This must be the last field: see querier/shares.ts. */
  owner: u32;

  private get notices(): List<Notice> {
    return listAt<Notice, Interest>(this, offsetof<Interest>("firstNotice"));
  }

  /** "Send TRANSMIT for G" or "Send HOLD for G". A further change restarts the repeats (section 5.2). */
  notify(group: Address): void {
    const notice = this.notices.find(group) || this.notices.add(noticePool, group);
    if (notice) {
      notice.timer = now;
      notice.left = link.robustness;
    } else {
      // A full answer carries every TRANSMIT. A lost HOLD is made good by the holdtime.
      link.count(Drop.NoticesFull);
      this.owesAnswer = true;
    }
    this.wake();
  }

  /** Schedules a solicitation in this source's name on the upstream link (section 11). */
  relay(): void {
    this.owesRelay = true;
    this.wake();
  }

  private solicitUpstream(): void {
    const upstream = upstreamLink();
    if (!upstream || !upstream.isReady || !upstream.usesMsnip || link.role != Role.Downstream)
      return;
    upstream.select();
    Solicitation.send(this.address, remaining(this.holdTimer));
    outbox.flush();
    this.link.select();
  }

  poll(): void {
    const isLive = !isDue(this.holdTimer) && link.isReady && link.isRouter && link.usesMsnip;
    isReporting = false;
    if (isLive && this.owesRelay) this.solicitUpstream();
    if (isLive && this.owesAnswer) this.answer();
    // The offer follows the answer, so that a channel that has receivers does not stop in between.
    if (isLive) this.renewOffer();
    this.owesRelay = false;
    this.owesAnswer = false;
    if (!isLive || this.isGuest) this.stopTracking();
    else this.wakeAt(earlier(this.sendNotices(), this.offerTimer));
  }

  /** Section 4.1, for this source alone. It may have restarted if it has just solicited. */
  private renewOffer(): void {
    if (!this.needsRouterAdvertisement || !carriesToEach() || isUndecided()) {
      this.offerTimer = STOPPED;
      return;
    }
    const offers = offeredRange() != null;
    const hasOffered = this.offerTimer != STOPPED;
    if (offers == hasOffered && !(offers && (this.owesAnswer || isDue(this.offerTimer)))) return;
    carry(this.address, offers);
    isReporting = false;
    this.offerTimer = offers ? after(link.advertisementInterval) : STOPPED;
  }

  private stopTracking(): void {
    this.notices.clear(noticePool);
    interests.remove(this);
  }

  /** Sends the unsolicited reports that are due. Returns when the record's next timer expires. */
  private sendNotices(): Time {
    let next = this.holdTimer;
    for (let notice = this.notices.first; notice;) {
      const following = this.notices.after(notice);
      if (isDue(notice.timer)) {
        const isWanted =
          findReceivers(link, this.address, notice.address, null) != null ||
          (ROUTING ? isRouted(this.address, notice.address) : false);
        this.write(isWanted ? Verdict.Transmit : Verdict.Hold, notice.address);
        notice.left--;
        notice.timer = notice.left > 0 ? after(link.msnipReportInterval) : STOPPED;
      }
      next = earlier(next, notice.timer);
      if (notice.timer == STOPPED) this.notices.remove(noticePool, notice);
      notice = following;
    }
    return next;
  }

  /** "Send ALL existing TRANSMITs". The report is sent even if it is empty. */
  private answer(): void {
    this.beginReport();
    for (
      let each = memberships.afterOnAnyLink(null);
      each;
      each = memberships.afterOnAnyLink(each)
    ) {
      if (!each.link.isSameFamily(link) || !isManaged(each.address)) continue;
      // Of the links that want the channel, the first speaks for all.
      if (findReceivers(link, this.address, each.address, null) == each) {
        this.write(Verdict.Transmit, each.address);
      }
    }
    if (!ROUTING) return;
    for (
      let group = nextRouted(this.address, null);
      group;
      group = nextRouted(this.address, group)
    ) {
      if (isManaged(group) && !findReceivers(link, this.address, group, null))
        this.write(Verdict.Transmit, group);
    }
  }

  private beginReport(): void {
    ReceiverReport.begin(this.address, remaining(this.holdTimer));
    isReporting = true;
  }

  private write(verdict: Verdict, group: Address): void {
    spend(RECORD_EFFORT);
    while (!isReporting || !ReceiverReport.add(verdict, group)) this.beginReport();
  }
}

export function configureInterests(): void {
  if (link.isRouter && link.usesMsnip) claim(solicitationType());
  for (let each = interests.after(null); each; each = interests.after(each)) each.wake();
}

/** Lets the sources that need a Router Advertisement follow a change of the offer. */
export function reviewOffers(): void {
  if (!carriesToEach()) return;
  for (let each = interests.after(null); each; each = interests.after(each)) {
    if (each.needsRouterAdvertisement) each.wake();
  }
}

/** "Set HT to message holdtime; Send ALL existing TRANSMITs", in either state. */
export function onSolicitation(solicitation: Solicitation): void {
  let interest = interests.find(solicitation.source);
  if (!interest) {
    const isFair = interests.pool.available == 0 || shares.claim() == Claim.Share;
    if (!isFair) link.count(Drop.OverShare);
    interest = interests.add(solicitation.source);
    if (interests.pool.available == 0) link.count(Drop.PublishersFull);
    if (!interest) return;
    interest.owner = ownerFor(Claim.Share);
    interest.isGuest = !isFair || interests.pool.available == 0;
  }
  interest.holdTimer = after(solicitation.holdtime);
  interest.needsRouterAdvertisement = solicitation.needsRouterAdvertisement;
  interest.owesAnswer = true;
  interest.relay();
}

export function relayInterests(): void {
  for (let each = interests.afterOnAnyLink(null); each; each = interests.afterOnAnyLink(each)) {
    if (each.link.isSameFamily(link)) each.relay();
  }
}

/** The source's record, on whichever link. */
export function anyInterest(source: Address): Interest | null {
  const bucket = interests.bucket(source);
  let each = bucket.first;
  while (each && !(each.link.isSameFamily(link) && each.address.equals(source)))
    each = bucket.after(each);
  return each;
}

/** The querier's Watcher: `membership` has begun or ceased to want `source`. */
export function onChannelChange(membership: Membership, source: Address): void {
  const group = membership.address;
  for (let id = link.id & 1; id < MAX_LINKS; id += 2) {
    const home = linkAt(id);
    if (!reaches(home, membership.link)) continue;
    home.select();
    const interest = interests.find(source);
    if (interest && isManaged(group) && !findReceivers(home, source, group, membership)) {
      interest.notify(group);
    }
  }
  membership.link.select();
}

/** An offer that is undecided or withdrawn may come back, so sources are kept informed meanwhile. */
function isManaged(group: Address): bool {
  return (offeredRange() || link.ssmRange).contains(group);
}

/** Whether a datagram sent on one link arrives on another. */
function reaches(from: Link, to: Link): bool {
  if (from == to) return true;
  return !ROUTING && from.isSameFamily(to) && from.role == Role.Downstream && to.isForwarding;
}

/** A membership other than `except` that wants the channel, on a link that `home` reaches. */
function findReceivers(
  home: Link,
  source: Address,
  group: Address,
  except: Membership | null,
): Membership | null {
  const bucket = memberships.bucket(group);
  for (let each = bucket.first; each; each = bucket.after(each)) {
    if (
      each != except &&
      reaches(home, each.link) &&
      each.address.equals(group) &&
      each.wants(source)
    ) {
      return each;
    }
  }
  return null;
}
