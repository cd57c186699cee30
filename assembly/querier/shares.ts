// No one host, and no one link, may keep others out of a table. Each has a share of it. Room beyond
// that is only borrowed, and is taken back when the table is full and another has a better claim.
//
// The last field of each record is its `owner`. Within a share, it names the host and the interface
// whose message created the record. Otherwise its low byte is a Claim.

import { Drop, Role } from "../abi";
import { Address } from "../core/address";
import { link } from "../core/link";
import { LinkSet } from "../core/link-set";
import { Entry, Pool } from "../core/list";
import { carve } from "../core/memory";
import { later } from "./later-settings";

/** A record's right to its room. Each gives way to those before it. */
export const enum Claim {
  Share,
  Borrowed = 0xfe,
  /** Of a group that is never forwarded. */
  Idle = 0xff,
}

/** The current message's sender: the last three bytes of its address, and in the low byte its interface, from 1. */
let sender: u32 = 0;
/** Counts messages, so that what is found out about a table serves a whole report. */
let message: u32 = 0;
/** The links that keep memberships. An interface's two families count as one. */
let routerLinks = LinkSet.empty;

export function configureShares(): void {
  routerLinks = link.keepsMemberships ? routerLinks.with(link) : routerLinks.without(link);
}

export function noteSender(address: Address): void {
  sender = (address.lastWord & ~0xff) | ((link.id >> 1) + 1);
  message++;
}

/** Nothing is borrowed, and all groups are alike. An observer shows them all as they are. */
export function hasStrictShares(): bool {
  return later().strictShares || link.role == Role.Observer;
}

export function ownerFor(claim: Claim): u32 {
  return claim == Claim.Share ? sender : claim;
}

export function isWithinShare(owner: u32): bool {
  return i32(u8(owner)) < Claim.Borrowed;
}

/** The shares of one pool. */
@unmanaged
export class Shares {
  private pool: Pool<Entry>;
  private capacity: u32;
  private full: Drop;
  /** The message that the fields below hold for. */
  private message: u32;
  /** What is left of the sender's share. Shares are percentages, so it is in hundredths of a record. */
  private allowance: i32;
  /** Until the sender's records are counted, all that are there are taken to be its own. */
  private isCounted: bool;
  /** Where the searches for records that give way go on. */
  private nextIdle: usize;
  private nextBorrowed: usize;

  /** `full` is counted when a record finds no room. */
  static of(pool: usize, full: Drop): Shares {
    const shares = carve<Shares>(offsetof<Shares>());
    shares.pool = changetype<Pool<Entry>>(pool);
    shares.capacity = shares.pool.available;
    shares.full = full;
    return shares;
  }

  /** The sender's claim to one more record. */
  claim(): Claim {
    if (this.message != message) this.beginMessage();
    if (this.allowance <= 0 && !this.isCounted) this.count();
    if (this.allowance <= 0) return Claim.Borrowed;
    this.allowance -= 100;
    return Claim.Share;
  }

  /** If the pool is full, a record that must give way to the claim just made. The caller removes it. */
  yielding(claim: Claim): Entry | null {
    const pool = this.pool;
    if (pool.available > 0 || claim == Claim.Idle) return null;
    if (claim == Claim.Borrowed && hasStrictShares()) return null;
    let slot = (this.nextIdle = this.seek(this.nextIdle, Claim.Idle));
    if (slot == pool.end && claim == Claim.Share)
      slot = this.nextBorrowed = this.seek(this.nextBorrowed, Claim.Borrowed);
    return slot == pool.end ? null : changetype<Entry>(slot);
  }

  /** Whether a record may be added. A refusal is counted, unless nothing is lost by it. */
  admits(claim: Claim): bool {
    const hasRoom = this.pool.available > 0;
    if (hasRoom && (claim != Claim.Borrowed || !hasStrictShares())) return true;
    if (claim != Claim.Idle) link.count(hasRoom ? Drop.OverShare : this.full);
    return false;
  }

  private beginMessage(): void {
    this.message = message;
    this.allowance = 0;
    this.isCounted = false;
    this.nextIdle = this.nextBorrowed = this.pool.start;
  }

  private count(): void {
    const pool = this.pool;
    let forHost = i32(this.capacity * link.hostShare);
    let forLink = i32(this.capacity * (routerLinks.size > 1 ? link.linkShare : 100));
    // The count is needed only when the table is fuller than a share.
    this.allowance = min(forHost, forLink) - i32(this.capacity - pool.available) * 100;
    if (this.allowance > 0) return;
    const stride = pool.stride;
    for (let next = pool.start, end = pool.end; next < end;) {
      next += stride;
      const difference = load<u32>(next - sizeof<u32>()) ^ sender;
      if (difference == 0) forHost -= 100;
      if (u8(difference) == 0) forLink -= 100;
    }
    this.allowance = min(forHost, forLink);
    this.isCounted = true;
  }

  /** The first slot from `slot` on that is held by `claim`, or the pool's end. */
  private seek(slot: usize, claim: Claim): usize {
    const stride = this.pool.stride;
    const end = this.pool.end;
    while (slot < end && i32(load<u8>(slot + stride - sizeof<u32>())) != claim) slot += stride;
    return slot;
  }
}
