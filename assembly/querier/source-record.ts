import { Time } from "../core/clock";
import { Entry } from "../core/list";

/** What a source means for the link's filter. */
export const enum Standing {
  /** Not part of it: gone, or wanted like any other while the group is in EXCLUDE mode. */
  None,
  Included,
  Blocked,
}

/** RFC 3376 section 6.2. In EXCLUDE mode a stopped timer puts it in the set called Y. */
@unmanaged
export class SourceRecord extends Entry {
  timer: Time;
  queriesLeft: u8;
  standing: u8;
  /** Set while a group record that names it is being applied. */
  named: bool;
  deleted: bool;
}
