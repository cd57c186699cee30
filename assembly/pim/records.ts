// PIM's records and their tables. The rules that change them are in the files above this one.

import { LinkSet } from "../core/link-set";
import { NeighbourState } from "../abi";
import { Address } from "../core/address";
import { STOPPED, Time, earlier } from "../core/clock";
import { Entry, List, Pool, createPool, listAt } from "../core/list";
import { inside, strideOf } from "../core/memory";
import { Kind, PerLink, Task } from "../core/task";
import { interfaceIndex } from "../routing/links";
import { Metric } from "../routing/metric";
import { Neighbour, createNeighbours } from "../routing/neighbour";
import { NeighbourSet } from "../routing/neighbour-set";
import { Tree, createTrees } from "../routing/tree";
import { HelloOption } from "../wire/pim";

/** AssemblyScript cannot embed a record in another, so embedded records follow their owner. */
function behind<T, Previous>(previous: Previous): T {
  return inside<T, Previous>(previous, strideOf<Previous>());
}

/** PIM's state on one link. The task's address is the one from which our hellos come. */
@unmanaged
export class PimLink extends Task {
  /** Our Generation ID. */
  generation: u32;
  helloTimer: Time;
  /** This timer runs while a triggered hello is owed, because a neighbour may not know us. */
  triggeredHelloTimer: Time;
  /** The effective values of RFC 7761 section 4.3.3. */
  propagationDelay: u32;
  overrideInterval: u32;
  /** A hash of the settings that our hellos announce. A change triggers a hello. */
  helloDigest: u32;
  /** The neighbours at the last election. A change wakes the trees. */
  electors: NeighbourSet;
  isDesignated: bool;
  active: bool;
}

export const pimLinks = PerLink.of<PimLink>(Kind.Routing);

/** The PORT connection with a neighbour (RFC 6559). */
@unmanaged
export class Connection {
  /** When we next try to open the connection, and the milliseconds between the last two tries. */
  retryTimer: Time;
  retryGap: u32;
  keepAliveTimer: Time;
  /** The Connection Expiry Timer, and the milliseconds that each message sets it to. */
  expiryTimer: Time;
  holdtime: u32;
  /** This timer runs from the end of a connection until the joins that came over it expire. */
  staleTimer: Time;
  /** The number of bytes still to skip of a message that is too long for the inbox. */
  bytesToSkip: u32;
  /** This timer runs after a join found no room. Only a new connection brings that join again. */
  resendTimer: Time;
}

/**
 * A PIM neighbour, as its last hello describes it (RFC 7761 section 4.3).
 *
 *     | Neighbour | these fields | secondary | endpoint | Connection |
 */
@unmanaged
export class Peer extends Neighbour {
  /** The options in its last hello. Option n has bit n - 1. */
  private options: u32;
  generation: u32;
  priority: u32;
  propagationDelay: u32;
  overrideInterval: u32;
  /** The two halves of its Interface ID (RFC 6395). */
  routerId: u32;
  localId: u32;

  /** The first address in its Address List option, or the unspecified address. */
  get secondary(): Address {
    return behind<Address, Peer>(this);
  }

  /** The address at which it accepts PORT connections. */
  get endpoint(): Address {
    return behind<Address, Address>(this.secondary);
  }

  get connection(): Connection {
    return behind<Connection, Address>(this.endpoint);
  }

  get usesPort(): bool {
    return this.state != NeighbourState.Up;
  }

  offers(option: HelloOption): bool {
    return bool((this.options >> (option - 1)) & 1);
  }

  addOption(option: HelloOption): void {
    this.options |= 1 << (option - 1);
  }

  clearOptions(): void {
    this.options = 0;
  }

  isSameRouter(other: Peer): bool {
    return this == other || (this.routerId != 0 && this.routerId == other.routerId);
  }
}

export const peers = createNeighbours<Peer>(2 * strideOf<Address>() + strideOf<Connection>());

/** Finds a neighbour on the current link by its primary or its secondary address. */
export function findPeer(address: Address): Peer | null {
  let peer = peers.after(null);
  while (peer && !peer.equals(address) && !peer.secondary.equals(address)) peer = peers.after(peer);
  return peer;
}

/** Whether every neighbour on the current link has sent the option. */
export function allOffer(option: HelloOption): bool {
  let peer = peers.after(null);
  while (peer && peer.offers(option)) peer = peers.after(peer);
  return !peer;
}

/** The options of a Pop-Count attribute, from the top bit of its bitmap down. */
export const enum CensusField {
  Transit,
  Stub,
  Slowest,
  Fastest,
  Domains,
  Nodes,
  Diameter,
  Zones,
}
export const CENSUS_FIELDS: u32 = 8;

/**
 * The values of a Pop-Count attribute (RFC 6807 section 3).
 *
 *     | these fields | a u32 for each CensusField |
 */
@unmanaged
export class Census {
  mtu: u16;
  flags: u16;

  get(field: CensusField): u32 {
    return load<u32>(changetype<usize>(this) + 4 * usize(field), offsetof<Census>());
  }

  put(field: CensusField, value: u32): void {
    store<u32>(changetype<usize>(this) + 4 * usize(field), value, offsetof<Census>());
  }
}
export const CENSUS_SIZE: u32 = u32(offsetof<Census>()) + 4 * CENSUS_FIELDS;

/** The most bytes of an unknown join attribute that we pass on, with its type and length. */
export const LONGEST_CARRIED: u32 = 16;

/**
 * The attributes of one neighbour's last join for a tree. A joiner needs no address, so the 16
 * bytes of its entry's address hold the unknown transitive attribute that it carried.
 *
 *     | Entry | these fields | Census |
 */
@unmanaged
export class Joiner extends Entry {
  peer: Peer;
  expiryTimer: Time;

  get census(): Census {
    return behind<Census, Joiner>(this);
  }

  /** Where the carried attribute is: | flags and type | length | value | */
  get carried(): usize {
    return changetype<usize>(this);
  }

  /** The size is zero if the join carried no such attribute. */
  get carriedSize(): u32 {
    return this.head ? 2 + u32(load<u8>(this.carried, 1)) : 0;
  }
}

export const joinerPool = changetype<Pool<Joiner>>(
  createPool(2 * MAX_TREES, strideOf<Joiner>() + CENSUS_SIZE),
);

/**
 * A tree's state on one interface: that of the downstream machine and that of the assert machine.
 *
 *     | these fields | winnerMetric |
 */
@unmanaged
export class Branch {
  /** If this timer is stopped while `isJoined`, the join never expires. */
  expiryTimer: Time;
  prunePendingTimer: Time;
  assertTimer: Time;
  /** AssertWinner(S,G,I) in the state "I am Assert Loser", and otherwise null. */
  winner: Peer | null;
  /** The downstream state is Join or Prune-Pending. */
  isJoined: bool;
  /** The assert state is "I am Assert Winner". */
  isWinner: bool;
  /** CouldAssert(S,G,I) and AssertTrackingDesired(S,G,I), as of the tree's last poll. */
  couldAssert: bool;
  tracksAsserts: bool;

  get isPrunePending(): bool {
    return this.prunePendingTimer != STOPPED;
  }

  /** AssertWinnerMetric(S,G,I), which is valid while `winner` is set. */
  get winnerMetric(): Metric {
    return behind<Metric, Branch>(this);
  }

  get deadline(): Time {
    return earlier(earlier(this.expiryTimer, this.prunePendingTimer), this.assertTimer);
  }
}

function branchSize(): u32 {
  return strideOf<Branch>() + strideOf<Metric>();
}

/**
 * A tree's state for ECMP Redirects (RFC 6754): the best that it has received, and a rate limit.
 */
@unmanaged
export class Redirect {
  /** The neighbour that the redirect tells us to join, and the neighbour that sent it. */
  target: Peer | null;
  sender: Peer | null;
  preference: u32;
  metricHigh: u32;
  metricLow: u32;
  /** While this timer runs, we send no further redirect. */
  quietTimer: Time;
}

/**
 * The (S,G) state of a router that does only source-specific multicast (RFC 7761 section 4.8).
 *
 *     | Tree | these fields | metric | Redirect | a Branch for each interface |
 */
@unmanaged
export class PimTree extends Tree {
  private firstJoiner: Joiner | null;
  joinTimer: Time;
  /** The next hop of the unicast route. After an assert, `upstream` may be another router. */
  nextHop: Peer | null;
  /** The Router ID of the last next hop, which is remembered after that neighbour has gone. */
  nextHopId: u32;
  /** The neighbours that have joined this tree over PORT. */
  portJoins: NeighbourSet;
  /** The neighbours whose PORT connection has broken, and that have not joined this tree since. */
  staleJoins: NeighbourSet;
  /** The links on which we serve downstream routers. */
  transit: LinkSet;
  /** The links on which we serve local members. */
  stub: LinkSet;
  /** We have sent a join to the present `upstream`. */
  hasJoined: bool;
  hasRoute: bool;
  /** The source is directly connected. */
  isFirstHop: bool;
  /** There is a route to the source, and the channel is allowed in on that route's link. */
  isSupplied: bool;

  /** The metric of our route to the source. */
  get metric(): Metric {
    return behind<Metric, PimTree>(this);
  }

  get redirect(): Redirect {
    return behind<Redirect, Metric>(this.metric);
  }

  /** The branch on the current link. */
  get branch(): Branch {
    return inside<Branch, Redirect>(
      this.redirect,
      strideOf<Redirect>() + interfaceIndex() * branchSize(),
    );
  }

  get joiners(): List<Joiner> {
    return listAt<Joiner, PimTree>(this, offsetof<PimTree>("firstJoiner"));
  }

  /** RPF'(S,G) while the upstream state is Joined, and otherwise null. */
  get upstreamPeer(): Peer | null {
    return changetype<Peer | null>(this.upstream);
  }

  /** immediate_olist(S,G) */
  get served(): LinkSet {
    return this.transit.union(this.stub);
  }
}

export const trees = createTrees<PimTree>(
  strideOf<Metric>() + strideOf<Redirect>() + MAX_INTERFACES * branchSize(),
);

/** The group may be null, as the codec gives it for an entry that names no (S,G). */
export function findTree(group: Address | null, source: Address): PimTree | null {
  return group ? changetype<PimTree | null>(Tree.find(group, source)) : null;
}

/** Walks the current family's trees, starting from null. */
export function nextTree(tree: PimTree | null): PimTree | null {
  return changetype<PimTree | null>(Tree.following(tree));
}
