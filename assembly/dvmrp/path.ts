// RFC 1075 sections 5.2 and 6: the route to a network, and where we forward from it.

import { Drop, PathRow } from "../abi";
import { Address } from "../core/address";
import { SECOND, STOPPED, Time, after, earlier, isDue, remaining } from "../core/clock";
import { link } from "../core/link";
import { carve, strideOf } from "../core/memory";
import { Table } from "../core/table";
import { Kind, Task } from "../core/task";
import { linkBit, selectFirst, selectNext, settings } from "../routing/links";
import { Neighbour, neighboursHere } from "../routing/neighbour";
import { wakeTrees } from "../routing/tree";
import { SPLIT_HORIZON, UNREACHABLE, putRoute } from "../wire/dvmrp";
import { dvmrpLinks, routers } from "./dvmrp-link";

/** Each record is followed by a byte for each neighbour. */
export const paths = changetype<Table<Path>>(
  Table.sized(Kind.Path, MAX_PATHS, strideOf<Path>() + ((MAX_NEIGHBOURS + 3) & ~3)),
);
const network = carve<Address>(4);

/** Section 7: EXPIRATION_TIMEOUT. The route is deleted after as long again. */
function lifetime(): u32 {
  return 2 * settings().dvmrpUpdateInterval;
}

function networkOf(address: Address, length: u32): Address {
  network.head = address.head & bswap(u32.MAX_VALUE << (32 - length));
  return network;
}

export function findPath(address: Address, length: u32): Path | null {
  const bucket = paths.bucket(networkOf(address, length));
  let path = bucket.first;
  while (path && !(path.length == length && path.equals(network))) path = bucket.after(path);
  return path;
}

/** It is unreachable until it is given a way. Null, and counted, if there is no room. */
export function addPath(address: Address, length: u32): Path | null {
  const path = paths.add(networkOf(address, length));
  if (path) path.length = length;
  else link.count(Drop.PathsFull);
  return path;
}

/** The longest that covers the source and is reachable. */
export function pathTo(source: Address): Path | null {
  let best: Path | null = null;
  for (let path = paths.afterOnAnyLink(null); path; path = paths.afterOnAnyLink(path)) {
    if (
      path.isReachable &&
      path.equals(networkOf(source, path.length)) &&
      (!best || path.length > best.length)
    )
      best = path;
  }
  return best;
}

/**
 * Its address is the network's, and its link the one towards it. Where the RFC keeps one dominant and
 * one subordinate router for each interface, this has what every neighbour last said, so that no
 * change has to wait for the next update.
 */
@unmanaged
export class Path extends Task {
  length: u32;
  /** Null for a network of our own, and while it is unreachable. */
  via: Neighbour | null;
  metric: u32;
  infinity: u32;
  private timer: Time;
  /** While it runs, a neighbour that has not spoken of the route may depend on us. */
  private holdDownTimer: Time;
  /** Sets of neighbours: those that have spoken, and those that have poisoned it. */
  private voters: u32;
  private subordinates: u32;
  /** The interfaces that are owed a triggered update. */
  untold: u32;

  get isReachable(): bool {
    return this.metric < this.infinity;
  }

  get isOwn(): bool {
    return this.isReachable && !this.via;
  }

  /** The metric that a neighbour advertises; 0 unless it has a way that is not through us. */
  private offerOf(neighbour: Neighbour): usize {
    return changetype<usize>(this) + strideOf<Path>() + neighbour.index;
  }

  /** Whether we are the parent of the current link: it has no dominant router. */
  get isChild(): bool {
    if (link == this.link || !this.isReachable || !dvmrpLinks.current.active) return false;
    for (let each = routers.after(null); each; each = routers.after(each)) {
      const offer: u32 = load<u8>(this.offerOf(each));
      if (offer && (offer != this.metric ? offer < this.metric : each.isLowerThan(link.address)))
        return false;
    }
    return true;
  }

  /** The router that forwards to our own link, which must be selected. Between equals it need not be `via`. */
  get dominant(): Neighbour | null {
    let best = this.via;
    for (let each = routers.after(null); each; each = routers.after(each)) {
      if (!best) break;
      const offer: u32 = load<u8>(this.offerOf(each));
      const least: u32 = load<u8>(this.offerOf(best));
      if (offer && (offer != least ? offer < least : each.isLowerThan(best))) best = each;
    }
    return best;
  }

  /** The neighbours on the current link that get the network's datagrams from it. With none it is a leaf. */
  get dependants(): u32 {
    return (
      (this.subordinates | (this.holdDownTimer != STOPPED ? ~this.voters : 0)) & neighboursHere()
    );
  }

  noteVote(from: Neighbour, offer: u32, isPoisoned: bool): void {
    const subordinates = isPoisoned ? this.subordinates | from.bit : this.subordinates & ~from.bit;
    if (
      subordinates != this.subordinates ||
      !(this.voters & from.bit) ||
      offer != u32(load<u8>(this.offerOf(from)))
    )
      wakeTrees();
    store<u8>(this.offerOf(from), offer);
    this.subordinates = subordinates;
    this.voters |= from.bit;
  }

  forget(gone: Neighbour): void {
    this.noteVote(gone, 0, false);
    this.voters &= ~gone.bit;
    if (this.via == gone) this.lose();
  }

  /** Section 5.2, with the interface's own metric added already. */
  consider(from: Neighbour, metric: u32, infinity: u32): void {
    const isStale = remaining(this.timer) <= lifetime() / 2;
    if (this.via == from && metric >= infinity) this.lose();
    else if (
      metric < infinity &&
      !this.isOwn &&
      (this.via == from ||
        !this.isReachable ||
        metric < this.metric ||
        (isStale && metric == this.metric))
    )
      this.take(from, metric, infinity);
  }

  /** By way of the current link. */
  take(via: Neighbour | null, metric: u32, infinity: u32): void {
    if (!this.isReachable) this.holdDownTimer = after(lifetime() + 5 * SECOND);
    if (via != this.via || link != this.link || metric != this.metric || infinity != this.infinity)
      this.noteChange();
    this.link = link;
    this.via = via;
    this.metric = metric;
    this.infinity = infinity;
    this.timer = via ? after(lifetime()) : STOPPED;
    if (this.timer | this.holdDownTimer) this.wakeBy(earlier(this.timer, this.holdDownTimer));
  }

  lose(): void {
    if (!this.isReachable) return;
    this.via = null;
    this.metric = this.infinity;
    this.timer = after(lifetime());
    this.noteChange();
  }

  private noteChange(): void {
    this.untold = u32.MAX_VALUE;
    this.wake();
    wakeTrees();
  }

  poll(): void {
    if (isDue(this.timer) && !this.isReachable) {
      paths.remove(this);
      return;
    }
    if (isDue(this.timer)) this.lose();
    if (isDue(this.holdDownTimer)) {
      this.holdDownTimer = STOPPED;
      wakeTrees();
    }
    this.wakeAt(earlier(this.timer, this.holdDownTimer));
    for (let more = selectFirst(); more; more = selectNext()) {
      if (this.untold & linkBit()) dvmrpLinks.current.trigger();
    }
  }

  /** Section 5.1. An answer to one router's own question is not poisoned. */
  advertise(to: Address | null, isWithdrawn: bool): void {
    const flags =
      isWithdrawn || !this.isReachable ? UNREACHABLE : link == this.link && !to ? SPLIT_HORIZON : 0;
    putRoute(
      to,
      this.address,
      this.length,
      flags ? this.infinity : this.metric,
      this.infinity,
      flags,
    );
  }
}

export function writePathRow(row: PathRow, cursor: u32): u32 {
  const path = paths.fromSlot(cursor);
  if (!path) return 0;
  const via = path.via;
  row.link = link.id;
  row.prefix.set(path.address);
  row.length = path.length;
  if (via) row.via.set(via.address);
  row.metric = path.metric;
  for (let more = selectFirst(); more; more = selectNext()) {
    if (path.isChild) row.children |= linkBit();
    if (!path.dependants) row.leaves |= row.children & linkBit();
  }
  return paths.slotAfter(path);
}
