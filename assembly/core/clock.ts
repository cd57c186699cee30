/**
 * An instant: the host's milliseconds shifted left, with the low bit set. No instant is zero, so
 * zero can stand for a stopped timer. Instants wrap, and compare rightly within 12 days.
 */
export type Time = u32;

export const STOPPED: Time = 0;
export const SECOND: u32 = 1000;

export let now: Time = 1;

export function setClock(milliseconds: u32): void {
  now = (milliseconds << 1) | 1;
}

export function after(milliseconds: u32): Time {
  return now + (milliseconds << 1);
}

/** Milliseconds left; zero for a timer that is due or stopped. */
export function remaining(timer: Time): u32 {
  return timer == STOPPED ? 0 : max(i32(timer - now) >> 1, 0);
}

export function isBefore(a: Time, b: Time): bool {
  return i32(a - b) < 0;
}

export function isDue(timer: Time): bool {
  return timer != STOPPED && !isBefore(now, timer);
}

/** For a timer whose expiry has no action but to stop. */
export function unlessDue(timer: Time): Time {
  return isDue(timer) ? STOPPED : timer;
}

/** The timer that expires first; stopped only if both are. */
export function earlier(a: Time, b: Time): Time {
  return a == STOPPED || (b != STOPPED && isBefore(b, a)) ? b : a;
}
