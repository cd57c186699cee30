import { Address } from "../core/address";
import { STOPPED, Time, after, remaining } from "../core/clock";
import { Version, link } from "../core/link";
import { List, Pool, listAt } from "../core/list";
import { inside } from "../core/memory";
import { Table } from "../core/table";
import { Kind, Task } from "../core/task";
import { Audience } from "./audience";
import { queriers } from "./querier";
import { Claim } from "./shares";
import { SourceRecord, Standing } from "./source-record";

export const memberships = Table.of<Membership>(Kind.Membership, MAX_GROUPS);
export const sourcePool = Pool.of<SourceRecord>(MAX_SOURCES);

let linkScopeGroups: u32 = 0;

/** A router's state for one group on one link (RFC 3376 section 6.2). */
@unmanaged
export class Membership extends Task {
  /** A group record has been applied, but there was no time left to call `update`. */
  owesUpdate: bool;
  private firstSource: SourceRecord | null;
  /** Runs exactly while the filter mode is EXCLUDE. */
  groupTimer: Time;
  /** The Older Host Present timers of RFC 3376 section 7.3.2. */
  v1HostTimer: Time;
  v2HostTimer: Time;
  /** Expires when the next specific query is due. */
  queryTimer: Time;
  /** Runs while the group may have members that are not tracked. */
  untrackedTimer: Time;
  private openMembers: u16;
  private selectiveMembers: u16;
  /** Group-specific queries that are still to be sent. */
  queriesLeft: u8;
  /** The filter mode as last announced. */
  exclude: bool;
  /** The Standing of all sources together, as far as the follower has carried it out. */
  followed: u8;
  /** The Departure of members in EXCLUDE mode. */
  departure: u8;
  /** This must be the last field: see shares.ts. */
  owner: u32;

  get sources(): List<SourceRecord> {
    return listAt<SourceRecord, Membership>(this, offsetof<Membership>("firstSource"));
  }

  /** Members in EXCLUDE mode that exclude nothing. */
  get open(): Audience {
    return inside<Audience, Membership>(this, offsetof<Membership>("openMembers"));
  }

  /** Members in EXCLUDE mode that exclude some sources. Which sources is not kept. */
  get selective(): Audience {
    return inside<Audience, Membership>(this, offsetof<Membership>("selectiveMembers"));
  }

  get hasExcludeMembers(): bool {
    return this.openMembers > 0 || this.selectiveMembers > 0;
  }

  /** No stream depends on the record. */
  get isIdle(): bool {
    return this.owner == Claim.Idle;
  }

  /** Explicit tracking knows every member of the group. */
  get isTracked(): bool {
    return this.untrackedTimer == STOPPED && queriers.current.deafTimer == STOPPED;
  }

  /**
   * Group Compatibility Mode (RFC 3376 section 7.3.2). It is never newer than the link's version.
   *
   *     IGMPv3 (default)   IGMPv2 Host Present not running and IGMPv1 Host Present not running
   *     IGMPv2             IGMPv2 Host Present running and IGMPv1 Host Present not running
   *     IGMPv1             IGMPv1 Host Present running
   */
  get version(): Version {
    if (this.v1HostTimer != STOPPED) return Version.V1;
    return min(link.newestVersion, this.v2HostTimer != STOPPED ? Version.V2 : Version.V3);
  }

  noteOlderHost(version: Version): void {
    const timer = after(queriers.current.membershipInterval);
    if (version == Version.V1) this.v1HostTimer = timer;
    else this.v2HostTimer = timer;
  }

  /** Whether a source's traffic should be forwarded to the link (RFC 3376 section 6.3). */
  wants(address: Address): bool {
    const source = this.sources.find(address);
    const standing = source ? i32(source.standing) : Standing.None;
    return this.exclude ? standing != Standing.Blocked : standing == Standing.Included;
  }

  /** The Checking Membership state of RFC 2236 section 7. */
  get isChecking(): bool {
    return this.exclude && isLowered(this.groupTimer);
  }
}

export function addMembership(group: Address): Membership | null {
  const membership = memberships.add(group);
  if (membership && group.isLinkScope) linkScopeGroups++;
  return membership;
}

export function removeMembership(membership: Membership): void {
  if (membership.address.isLinkScope) linkScopeGroups--;
  memberships.remove(membership);
}

/** Every IPv6 host has a link-scope group of its own. Where those do not give way, they get half of the table. */
export function hasLinkScopeRoom(): bool {
  return 2 * linkScopeGroups < MAX_GROUPS;
}

/** Whether a timer is at or below the Last Member Query Time. A stopped timer is. */
export function isLowered(timer: Time): bool {
  return remaining(timer) <= queriers.current.lastMemberTime;
}
