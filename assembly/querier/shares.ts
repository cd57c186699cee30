// No one host, and no one link, may fill a table. The last field of each record is its `owner`,
// which names the host and the interface whose message created it.

import { Drop } from "../abi";
import { Address } from "../core/address";
import { link } from "../core/link";
import { LinkSet } from "../core/link-set";
import { Entry, Pool } from "../core/list";

/** The current message's sender: the last three bytes of its address, and in the low byte its interface, from 1. */
export let owner: u32 = 0;
/** The table that last refused the current message. It need not be counted again. */
let refusing: usize = 0;
/** The links that keep memberships. An interface's two families count as one. */
let routerLinks = LinkSet.empty;

export function configureShares(): void {
  routerLinks = link.keepsMemberships ? routerLinks.with(link) : routerLinks.without(link);
}

export function noteSender(sender: Address): void {
  owner = (sender.lastWord & ~0xff) | ((link.id >> 1) + 1);
  refusing = 0;
}

/** Returns false, and counts a drop, if the sender or its link has used up its share of a pool. */
export function hasShare(table: usize, capacity: u32): bool {
  const pool = changetype<Pool<Entry>>(table);
  // Shares are percentages, so both allowances are in hundredths of a record.
  const hasSeveralLinks = routerLinks.size > 1;
  let forHost = i32(capacity * link.hostShare);
  let forLink = i32(capacity * (hasSeveralLinks ? link.linkShare : 100));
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
