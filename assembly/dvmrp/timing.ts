// Section 7: the timeouts, in milliseconds, that follow from the current link's FULL_UPDATE_RATE.

import { SECOND } from "../core/clock";
import { settings } from "../core/routing-settings";

/** "LEAF_TIMEOUT = 2 * FULL_UPDATE_RATE + 5" */
export function leafTimeout(): u32 {
  return 2 * settings().dvmrpUpdateInterval + 5 * SECOND;
}

/** "NEIGHBOR_TIMEOUT = 4 * FULL_UPDATE_RATE" */
export function neighbourTimeout(): u32 {
  return 4 * settings().dvmrpUpdateInterval;
}

/** "EXPIRATION_TIMEOUT = 2 * FULL_UPDATE_RATE" */
export function expirationTimeout(): u32 {
  return 2 * settings().dvmrpUpdateInterval;
}

/** "GARBAGE_TIMEOUT = 4 * FULL_UPDATE_RATE" */
export function garbageTimeout(): u32 {
  return 4 * settings().dvmrpUpdateInterval;
}
