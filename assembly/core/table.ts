import { Address } from "./address";
import { STOPPED } from "./clock";
import { Link, link } from "./link";
import { List, Pool, createPool, listAt } from "./list";
import { carve, strideOf } from "./memory";
import { Task, Kind, reserveTasks } from "./task";

const GOLDEN_RATIO: u32 = 0x9e3779b1;

/** Bits for at least half as many buckets as entries. */
export function bucketBits(capacity: u32): u32 {
  return 31 - clz<u32>(capacity | 2);
}

/** One of the lists whose heads lie in a row at `heads`. */
export function bucketAt<T>(heads: usize, bits: u32, key: u32): List<T> {
  const hash = ((key ^ (key >> 16)) * GOLDEN_RATIO) >> (32 - bits);
  return listAt<T, usize>(heads, hash * sizeof<usize>());
}

const BUCKET_BITS = bucketBits(MAX_GROUPS);

/**
 * Tasks found by link and address. The hash leaves the link out, so one bucket has an address's
 * records for all links.
 *
 *     | pool | kind | buckets ... |
 */
@unmanaged
export class Table<T> {
  pool: Pool<T>;
  private kind: Kind;

  static of<T>(kind: Kind, capacity: u32): Table<T> {
    return changetype<Table<T>>(Table.sized(kind, capacity, strideOf<T>()));
  }

  static sized(kind: Kind, capacity: u32, stride: u32): Table<Task> {
    const table = carve<Table<Task>>(offsetof<Table<Task>>() + (sizeof<usize>() << BUCKET_BITS));
    table.pool = changetype<Pool<Task>>(createPool(capacity, stride));
    table.kind = kind;
    reserveTasks(capacity);
    return table;
  }

  bucket(address: Address): List<T> {
    const heads = changetype<usize>(this) + offsetof<Table<T>>();
    return bucketAt<T>(heads, BUCKET_BITS, address.lastWord);
  }

  find(address: Address): T | null {
    let task = changetype<Task | null>(this.bucket(address).first);
    while (task) {
      if (task.link == link && task.address.equals(address)) return changetype<T>(task);
      task = changetype<Task | null>(task.next);
    }
    return null;
  }

  /** Null if the table is full. */
  add(address: Address): T | null {
    const task = changetype<Task | null>(this.bucket(address).add(this.pool, address));
    if (task) {
      task.link = link;
      task.kind = u8(this.kind);
    }
    return changetype<T | null>(task);
  }

  remove(record: T): void {
    const task = changetype<Task>(record);
    task.wakeAt(STOPPED);
    this.bucket(task.address).remove(this.pool, record);
  }

  /** Walks the current link's records, starting from null. They may be removed on the way. */
  after(record: T | null): T | null {
    return this.seek(record, false);
  }

  afterOnAnyLink(record: T | null): T | null {
    return this.seek(record, true);
  }

  /** For a listing: the first record from a slot on, with its link selected. */
  fromSlot(slot: u32): T | null {
    const pool = this.pool;
    if (slot >= u32(pool.end - pool.start) / pool.stride) return null;
    const found = this.afterOnAnyLink(
      slot ? changetype<T>(pool.start + (slot - 1) * pool.stride) : null,
    );
    if (found) changetype<Task>(found).link.select();
    return found;
  }

  slotAfter(record: T): u32 {
    return u32(changetype<usize>(record) - this.pool.start) / this.pool.stride + 1;
  }

  private seek(record: T | null, anyLink: bool): T | null {
    const pool = this.pool;
    let slot = record ? changetype<usize>(record) + pool.stride : pool.start;
    for (; slot < pool.end; slot += pool.stride) {
      // A free slot has no link.
      const owner = changetype<Link | null>(changetype<Task>(slot).link);
      if (anyLink ? owner != null : owner == link) return changetype<T>(slot);
    }
    return null;
  }
}
