/**
 * The hosts that explicit tracking knows to want one channel. Only their number is kept here, as a
 * field of the channel's record. Each `Member` points back to that field.
 */
@unmanaged
export class Audience {
  size: u16;
}
