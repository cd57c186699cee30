import { Drop, EventKind, NeighbourState } from "../abi";
import { Address } from "../core/address";
import { Time, remaining } from "../core/clock";
import { MAX_LINKS, link } from "../core/link";
import { carve, strideOf } from "../core/memory";
import { NeighbourRow } from "../core/structs";
import { Table } from "../core/table";
import { Kind, Task } from "../core/task";

let table = changetype<Table<Neighbour>>(0);
/** Each link has a word here, with the bits of its neighbours set. */
const sets = carve<usize>(MAX_LINKS * sizeof<u32>());

/**
 * Creates the profile's one table. Each record is a T, followed by `extra` bytes of embedded
 * records.
 */
export function createNeighbours<T>(extra: u32 = 0): Table<T> {
  table = changetype<Table<Neighbour>>(
    Table.sized(Kind.Neighbour, MAX_NEIGHBOURS, strideOf<T>() + extra),
  );
  return changetype<Table<T>>(table);
}

/** Protocols see these bits as `NeighbourSet.here`. */
export function neighbourBitsHere(): u32 {
  return load<u32>(sets + link.id * sizeof<u32>());
}

function toggle(neighbour: Neighbour): void {
  store<u32>(sets + link.id * sizeof<u32>(), neighbourBitsHere() ^ neighbour.bit);
}

/** Another router on a link. Trees refer to it by its slot in the table, which is `index`. */
@unmanaged
export class Neighbour extends Task {
  index: u32;
  deadTimer: Time;
  state: NeighbourState;
  isDesignated: bool;
  private isAnnounced: bool;

  /** If the table is full, this counts a drop and returns null. */
  static add(address: Address): Neighbour | null {
    const added = table.add(address);
    if (added) {
      added.index = table.slotAfter(added) - 1;
      toggle(added);
    } else {
      link.count(Drop.NeighboursFull);
    }
    return added;
  }

  /** Its bit in a NeighbourSet. */
  get bit(): u32 {
    return 1 << this.index;
  }

  /** Emits an event if the router has become a neighbour, or has ceased to be one. */
  announce(isNeighbour: bool): void {
    if (isNeighbour != this.isAnnounced)
      link.emit(
        isNeighbour ? EventKind.NeighbourAdded : EventKind.NeighbourRemoved,
        null,
        this.address,
      );
    this.isAnnounced = isNeighbour;
  }

  /** The caller must first remove the neighbour from every tree, as its slot will be reused. */
  free(): void {
    this.announce(false);
    toggle(this);
    table.remove(this);
  }
}

export function writeNeighbourRow(row: NeighbourRow, cursor: u32): u32 {
  const neighbour = table.fromSlot(cursor);
  if (!neighbour) return 0;
  row.link = link.id;
  row.address.set(neighbour.address);
  row.state = neighbour.state;
  row.timer = remaining(neighbour.deadTimer);
  row.designated = u32(neighbour.isDesignated);
  return table.slotAfter(neighbour);
}
