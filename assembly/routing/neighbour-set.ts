import { Neighbour, neighbourBitsHere } from "./neighbour";

/** Neighbours on any links, as a value like `LinkSet`. Each has the bit of its slot in the table. */
@unmanaged
export class NeighbourSet {
  static get empty(): NeighbourSet {
    return changetype<NeighbourSet>(0);
  }

  /** All the neighbours on the current link. */
  static get here(): NeighbourSet {
    return changetype<NeighbourSet>(neighbourBitsHere());
  }

  static of(member: Neighbour): NeighbourSet {
    return changetype<NeighbourSet>(member.bit);
  }

  private get bits(): u32 {
    return changetype<u32>(this);
  }

  get isEmpty(): bool {
    return this.bits == 0;
  }

  get size(): u32 {
    return popcnt(this.bits);
  }

  has(member: Neighbour): bool {
    return (this.bits & member.bit) != 0;
  }

  with(member: Neighbour): NeighbourSet {
    return this.union(NeighbourSet.of(member));
  }

  without(member: Neighbour): NeighbourSet {
    return this.difference(NeighbourSet.of(member));
  }

  union(other: NeighbourSet): NeighbourSet {
    return changetype<NeighbourSet>(this.bits | other.bits);
  }

  intersection(other: NeighbourSet): NeighbourSet {
    return changetype<NeighbourSet>(this.bits & other.bits);
  }

  difference(other: NeighbourSet): NeighbourSet {
    return changetype<NeighbourSet>(this.bits & ~other.bits);
  }
}
