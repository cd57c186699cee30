import { MAX_FILTER_SOURCES } from "../abi";
import { Address } from "../core/address";
import { Time, after } from "../core/clock";
import { link } from "../core/link";
import { carve } from "../core/memory";
import { RecordType, isExcludeMode } from "../wire/report";
import { addSource, sourceFor } from "./admission";
import { Audience, Departure } from "./audience";
import { addMember, removeMember } from "./members";
import { Membership } from "./membership";
import { queriers } from "./querier";
import { querySource } from "./specific-queries";

/**
 * A group record while it is applied to a membership. Its methods are the actions in the tables of
 * RFC 3376 section 6.4. A row first finds or adds the sources that the record lists, which marks
 * them as `listed`. The later actions go by that mark, and keep explicit tracking up to date.
 */
@unmanaged
export class ReceivedRecord {
  membership: Membership;
  /** When a timer that is set to the Group Membership Interval will expire. */
  gmi: Time;
  private firstSource: Address;
  private count: u32;
  /** The sender, or null if it is not tracked. */
  private host: Address | null;

  begin(
    membership: Membership,
    type: RecordType,
    firstSource: Address,
    count: u32,
    host: Address | null,
  ): void {
    if (host && (host.isUnspecified || !link.explicitTracking || membership.isIdle)) host = null;
    this.membership = membership;
    this.gmi = after(queriers.current.membershipInterval);
    this.firstSource = firstSource;
    this.count = count;
    this.host = host;
    // A list this long may go on in another report, so it does not say what the host has left.
    if (!host || count >= MAX_FILTER_SOURCES) membership.untrackedTimer = this.gmi;
    if (host) this.trackFilterMode(type, host);
  }

  end(): void {
    const sources = this.membership.sources;
    for (let source = sources.first; source; source = sources.after(source)) source.listed = false;
  }

  /** Marks the listed sources that have a record, and adds none. */
  findListed(): void {
    let address = this.firstSource;
    for (let left = this.count; left > 0; left--, address = address.following) {
      const source = this.membership.sources.find(address);
      if (source) source.listed = true;
    }
  }

  /** Adds the listed sources that have no record, with `timer`. The others keep their timers. */
  addListed(timer: Time): void {
    let address = this.firstSource;
    for (let left = this.count; left > 0; left--, address = address.following) {
      let source = this.membership.sources.find(address);
      if (!source) {
        source = addSource(this.membership, address);
        if (!source) continue;
        source.timer = timer;
      }
      source.listed = true;
    }
  }

  /** Sets the timers of all listed sources to GMI, and adds those that have no record. */
  refreshListed(): void {
    const membership = this.membership;
    let address = this.firstSource;
    for (let left = this.count; left > 0; left--, address = address.following) {
      const source = sourceFor(membership, address);
      if (!source) continue;
      source.listed = true;
      source.timer = this.gmi;
      source.departure = u8(Departure.None);
    }
  }

  /** Tracks the sender as a member of the listed sources. */
  trackListed(): void {
    const sources = this.membership.sources;
    for (let source = sources.first; source; source = sources.after(source)) {
      if (source.listed) this.track(source.audience, true);
    }
  }

  /** Queries the listed sources, which the sender has left. */
  queryListed(): void {
    const sources = this.membership.sources;
    for (let source = sources.first; source; source = sources.after(source)) {
      if (!source.listed) continue;
      this.track(source.audience, false);
      querySource(this.membership, source);
    }
  }

  /** Queries the sources that are not listed. The sender is now a member of the listed ones only. */
  queryUnlisted(): void {
    const sources = this.membership.sources;
    for (let source = sources.first; source; source = sources.after(source)) {
      this.track(source.audience, source.listed);
      if (!source.listed) querySource(this.membership, source);
    }
  }

  /** Deletes the sources that are not listed. The sender is in EXCLUDE mode, and includes none. */
  deleteUnlisted(): void {
    const sources = this.membership.sources;
    for (let source = sources.first; source; source = sources.after(source)) {
      this.track(source.audience, false);
      if (source.listed) continue;
      // Unlike the RFC, we keep a source with tracked members, for when the group returns to INCLUDE.
      source.deleted = source.audience.size == 0;
      source.timer = this.gmi;
    }
  }

  /** Sets the group timer to GMI, which puts the group in EXCLUDE mode. */
  refreshGroupTimer(): void {
    this.membership.groupTimer = this.gmi;
    this.membership.departure = u8(Departure.None);
  }

  private trackFilterMode(type: RecordType, host: Address): void {
    const membership = this.membership;
    if (isExcludeMode(type) || type == RecordType.ToInclude) {
      this.track(membership.open, isExcludeMode(type) && this.count == 0);
      this.track(membership.selective, isExcludeMode(type) && this.count > 0);
    } else if (type == RecordType.Block && removeMember(membership.open, host)) {
      this.track(membership.selective, true);
    }
  }

  private track(audience: Audience, isMember: bool): void {
    const host = this.host;
    if (!host) return;
    if (!isMember) {
      removeMember(audience, host);
    } else if (!addMember(this.membership, audience, host, queriers.current.membershipInterval)) {
      this.membership.untrackedTimer = this.gmi;
    }
  }
}

/** Records are applied one at a time. */
export const record = carve<ReceivedRecord>(offsetof<ReceivedRecord>());
