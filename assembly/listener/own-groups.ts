import { Address, WellKnown, wellKnown } from "../core/address";
import { MAX_LINKS, link } from "../core/link";
import { carve, inside } from "../core/memory";
import * as host from "../host";
import { groups } from "./group";
import { request } from "./requests";

// The group table has extra slots for these groups. Each slot is withheld until its group is joined.
groups.pool.available -= OWN_GROUPS * MAX_LINKS;

const address = carve<Address>(offsetof<Address>());

@unmanaged
class Joined {
  value: bool;
}

/** A well-known group that one of the module's protocols listens to. */
@unmanaged
export class OwnGroup {
  private id: WellKnown;

  static of(id: WellKnown): OwnGroup {
    const group = carve<OwnGroup>(offsetof<OwnGroup>() + MAX_LINKS);
    group.id = id;
    return group;
  }

  /** Joins or leaves on the current link. */
  listen(on: bool): void {
    const joined = inside<Joined, OwnGroup>(this, offsetof<OwnGroup>() + link.id);
    if (joined.value == on) return;
    joined.value = on;
    address.set(wellKnown(this.id));
    host.subscribe(link.id, changetype<usize>(address), u32(on));
    const change = on ? 1 : -1;
    groups.pool.available += change;
    request(address, true, address, 0, change);
  }
}
