// No one host, and no one link, may fill a table. A record's last word says who brought it.

import { Drop } from "../abi";
import { Address } from "../core/address";
import { link } from "../core/link";
import { Entry, Pool } from "../core/list";

/** The last three bytes of the sender's address, above its interface's number counted from 1. */
export let owner: u32 = 0;
/** The table that has last refused that message. */
let refusing: usize = 0;
/** A bit for each interface that keeps memberships. */
let routerInterfaces: u32 = 0;

export function configureShares(): void {
  const bit: u32 = 1 << (link.id >> 1);
  routerInterfaces = link.keepsMemberships ? routerInterfaces | bit : routerInterfaces & ~bit;
}

export function noteSender(sender: Address): void {
  owner = (sender.lastWord & ~0xff) | ((link.id >> 1) + 1);
  refusing = 0;
}

/** False, and counted, if the sender or its link has had its share. Nothing is ever evicted. */
export function hasShare(table: usize, capacity: u32): bool {
  const pool = changetype<Pool<Entry>>(table);
  let forHost = i32(capacity * link.hostShare);
  let forLink = i32(capacity * (routerInterfaces & (routerInterfaces - 1) ? link.linkShare : 100));
  // The count is needed only when the table is fuller than a share.
  if (pool.available <= 0 || i32(capacity - pool.available) * 100 < min(forHost, forLink))
    return true;
  for (let next = pool.start; next < pool.end && table != refusing;) {
    next += pool.stride;
    const difference = load<u32>(next - sizeof<u32>()) ^ owner;
    if (difference == 0) forHost -= 100;
    if (u8(difference) == 0) forLink -= 100;
  }
  if (table != refusing && min(forHost, forLink) > 0) return true;
  refusing = table;
  link.count(Drop.OverShare);
  return false;
}
