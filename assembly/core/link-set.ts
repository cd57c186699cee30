// A set is a value: the "pointer" is the bits, so a set takes no memory, zeroed memory holds the
// empty set, and `==` compares members. Test one with `isEmpty`.

import { Link } from "./link";

/** Links of one family. Each has the bit of its interface, as in the ABI's rows. */
@unmanaged
export class LinkSet {
  static get empty(): LinkSet {
    return LinkSet.fromBits(0);
  }

  static of(member: Link): LinkSet {
    return LinkSet.fromBits(1 << (member.id >> 1));
  }

  static fromBits(bits: u32): LinkSet {
    return changetype<LinkSet>(bits);
  }

  get bits(): u32 {
    return changetype<u32>(this);
  }

  get isEmpty(): bool {
    return this.bits == 0;
  }

  get size(): u32 {
    return popcnt(this.bits);
  }

  has(member: Link): bool {
    return (this.bits & LinkSet.of(member).bits) != 0;
  }

  with(member: Link): LinkSet {
    return this.union(LinkSet.of(member));
  }

  without(member: Link): LinkSet {
    return LinkSet.fromBits(this.bits & ~LinkSet.of(member).bits);
  }

  union(other: LinkSet): LinkSet {
    return LinkSet.fromBits(this.bits | other.bits);
  }

  /** The links that are in one of the two sets but not in both. */
  symmetricDifference(other: LinkSet): LinkSet {
    return LinkSet.fromBits(this.bits ^ other.bits);
  }
}
