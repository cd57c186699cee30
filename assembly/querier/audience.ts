/**
 * The hosts that explicit tracking knows to want one channel. Only their number is kept here, as a
 * field of the channel's record. Each `Member` points back to that field.
 */
@unmanaged
export class Audience {
  size: u16;
}

/** Who has left a channel since a report last renewed its timer. */
export const enum Departure {
  None,
  /** A host, but others are known to want the channel. */
  Some,
  /** The last known member, so the timer's expiry is not reported as a timeout. */
  Last,
}
