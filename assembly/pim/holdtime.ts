// The holdtimes of hellos and of Join/Prune messages, which are in seconds on the wire.

import { SECOND, STOPPED, Time, after } from "../core/clock";
import { HOLD_FOREVER } from "../wire/pim";

/** RFC 7761 section 4.11: a holdtime is three and a half periods. The period is in milliseconds. */
export function holdtimeFor(period: u32): u32 {
  return (7 * period + 2 * SECOND - 1) / (2 * SECOND);
}

export function timerFor(holdtime: u32): Time {
  return holdtime == HOLD_FOREVER ? STOPPED : after(holdtime * SECOND);
}
