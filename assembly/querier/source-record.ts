import { Time } from "../core/clock";
import { Entry } from "../core/list";
import { inside } from "../core/memory";
import { Audience } from "./members";

/** What a source, or all sources together, mean for the link's filter. Each is also an Action. */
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
  private members: u16;
  queriesLeft: u8;
  standing: u8;
  /** The standing that the follower has carried out in full. */
  followed: u8;
  /** Set while a group record that names it is being applied. */
  named: bool;
  deleted: bool;
  /** A leave has shortened the timer. */
  left: bool;
  owner: u32;

  get audience(): Audience {
    return inside<Audience, SourceRecord>(this, offsetof<SourceRecord>("members"));
  }
}
