// RFC 4286 sections 3.1 and 6.

import { SECOND, Time } from "../core/clock";
import { link } from "../core/link";
import { afterRandom } from "../core/random";

export const MAX_RESPONSE_DELAY: u32 = 2 * SECOND;
export const MAX_SOLICITATION_DELAY: u32 = SECOND;
export const MAX_SOLICITATIONS: u8 = 3;

export function jitterOf(interval: u32): u32 {
  return interval / 40;
}

/**
 * The least gap between messages of one kind and family. Advertisements and solicitations of both
 * families each get a quarter of MaxMessageRate, and none is more frequent than section 4.3 allows.
 */
export function messageGap(): u32 {
  return max<u32>((4 * SECOND) / link.maxMessageRate, SECOND / u32(MAX_SOLICITATIONS) + 1);
}

export function afterRandomGap(limit: u32): Time {
  return afterRandom(messageGap(), limit);
}
