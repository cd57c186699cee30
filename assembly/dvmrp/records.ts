// The state of DVMRP: a record for each link, neighbour, route and tree. The section numbers in
// this folder are those of RFC 1075.

import { Drop, Role } from "../abi";
import { Address, WellKnown } from "../core/address";
import { Time } from "../core/clock";
import { link } from "../core/link";
import { LinkSet } from "../core/link-set";
import { carve, strideOf } from "../core/memory";
import { Table } from "../core/table";
import { Kind, PerLink, Task } from "../core/task";
import { OwnGroup } from "../listener/own-groups";
import { Neighbour, createNeighbours } from "../routing/neighbour";
import { NeighbourSet } from "../routing/neighbour-set";
import { Tree, createTrees } from "../routing/tree";
import { DVMRP } from "../wire/dvmrp";
import { claim } from "../wire/outbox";

/**
 * A virtual interface: an IPv4 link or a tunnel. Its address is the one that neighbours know us by.
 */
@unmanaged
export class DvmrpLink extends Task {
  updateTimer: Time;
  /** Runs after a triggered update, and holds the next one back. */
  quietTimer: Time;
  /** The far end of the tunnel when DVMRP started on the link, or 0 if it is no tunnel. */
  tunnel: u32;
  /** The length of the link's prefix when DVMRP started on it. */
  prefixLength: u32;
  /** How many more full updates are to come with a request for all routes. */
  requestsLeft: u8;
  /** The next triggered update is to carry the routes that have changed. */
  owesChanges: bool;
  /** The next triggered update is to carry all routes. */
  owesAll: bool;
  active: bool;

  configure(): void {
    allRouters.listen(link.role == Role.Router && link.isUp);
    if (link.role == Role.Router) claim(DVMRP);
    this.wake();
  }
}

/**
 * A route. Its address is the network's, and its link is the next-hop virtual interface. The RFC
 * keeps one dominant and one subordinate router for each interface. This keeps what every neighbour
 * last said, so that no change has to wait for the next update.
 *
 *     | Task | these fields | for each neighbour, a byte for its metric |
 */
@unmanaged
export class Path extends Task {
  length: u32;
  /** The next hop. It is null for a network of our own, and while the route is unreachable. */
  via: Neighbour | null;
  metric: u32;
  infinity: u32;
  /** Expires a reachable route, and deletes an unreachable one. */
  timer: Time;
  /** While this runs, a neighbour that has not advertised the route is taken to depend on us. */
  holdDownTimer: Time;
  /** The neighbours that have advertised the route, with any metric. */
  advertisers: NeighbourSet;
  /**
   * The neighbours that have advertised it as poisoned, because their route uses the shared link.
   */
  subordinates: NeighbourSet;
  /** The links that have not been sent the route since it changed. */
  untold: LinkSet;

  get isReachable(): bool {
    return this.metric < this.infinity;
  }

  get isOwn(): bool {
    return this.isReachable && !this.via;
  }

  /** The metric that a neighbour advertises, or 0 if it has advertised none below infinity. */
  offerOf(neighbour: Neighbour): u32 {
    return load<u8>(this.offerAt(neighbour));
  }

  setOffer(neighbour: Neighbour, metric: u32): void {
    store<u8>(this.offerAt(neighbour), metric);
  }

  private offerAt(neighbour: Neighbour): usize {
    return changetype<usize>(this) + strideOf<Path>() + neighbour.index;
  }
}

/**
 * The forwarding state of one source and group.
 *
 *     | Tree | these fields | for each neighbour, the timer of its non-membership report |
 */
@unmanaged
export class DvmrpTree extends Tree {
  /** When to look again whether the source has fallen silent. */
  idleTimer: Time;
  /** Runs while the upstream router may be holding a non-membership report of ours. */
  reportTimer: Time;
  /** When to check whether our last report or cancellation has had its effect. */
  repeatTimer: Time;
  /** The period of `repeatTimer` in milliseconds, or 0 if there has been nothing to say yet. */
  repeatGap: u32;
  /** We want the upstream router to hold a report, rather than to cancel it. */
  isReported: bool;

  /** The timer runs while the neighbour's non-membership report holds. */
  reportFrom(neighbour: Neighbour): Time {
    return load<Time>(this.reportAt(neighbour));
  }

  setReportFrom(neighbour: Neighbour, timer: Time): void {
    store<Time>(this.reportAt(neighbour), timer);
  }

  private reportAt(neighbour: Neighbour): usize {
    return changetype<usize>(this) + strideOf<DvmrpTree>() + neighbour.index * sizeof<Time>();
  }
}

export const dvmrpLinks = PerLink.of<DvmrpLink>(Kind.Routing);
const allRouters = OwnGroup.of(WellKnown.DvmrpRouters);
export const routers = createNeighbours<Neighbour>();
export const paths = changetype<Table<Path>>(
  Table.sized(Kind.Path, MAX_PATHS, strideOf<Path>() + ((MAX_NEIGHBOURS + 3) & ~3)),
);
createTrees<DvmrpTree>(MAX_NEIGHBOURS * sizeof<Time>());

/** Holds the last answer of `networkOf`. */
const network = carve<Address>(4);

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

/**
 * Adds a route that is as yet unreachable. If the table is full, counts a drop and returns null.
 */
export function addPath(address: Address, length: u32): Path | null {
  const path = paths.add(networkOf(address, length));
  if (path) path.length = length;
  else link.count(Drop.PathsFull);
  return path;
}

/** The reachable route with the longest prefix that covers the source. */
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

/** Walks the trees, starting from null. */
export function nextTree(tree: DvmrpTree | null): DvmrpTree | null {
  return changetype<DvmrpTree | null>(Tree.following(tree));
}

/** Walks a group's trees, starting from null. */
export function nextOfGroup(group: Address, tree: DvmrpTree | null): DvmrpTree | null {
  return changetype<DvmrpTree | null>(Tree.nextOfGroup(group, tree));
}
