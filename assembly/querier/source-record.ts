import { Time } from "../core/clock";
import { Entry } from "../core/list";
import { inside } from "../core/memory";
import { Audience } from "./audience";

/** What a source, or all sources together, mean for the link's filter. The values are Action's. */
export const enum Standing {
  /** The filter does not name the source: it is gone, or the group is in EXCLUDE mode and wants it. */
  None,
  Included,
  Blocked,
}

/** One source of a membership (RFC 3376 section 6.2). In EXCLUDE mode, those with stopped timers are the set Y. */
@unmanaged
export class SourceRecord extends Entry {
  timer: Time;
  private members: u16;
  queriesLeft: u8;
  standing: u8;
  /** The standing that the follower has carried out in full. */
  followed: u8;
  /** Set while a group record that lists the source is being applied. */
  listed: bool;
  /** The next update removes the record. */
  deleted: bool;
  /** A Departure. */
  departure: u8;
  /** This must be the last field: see shares.ts. */
  owner: u32;

  get audience(): Audience {
    return inside<Audience, SourceRecord>(this, offsetof<SourceRecord>("members"));
  }
}
