import { Address } from "./address";
import { carve, inside, strideOf } from "./memory";

/**
 * The start of every record that tables hold.
 *
 *     | address, 16 bytes | next | the subclass's fields
 */
@unmanaged
export class Entry extends Address {
  next: Entry | null;

  get address(): Address {
    return this;
  }
}

/**
 * A field that heads a list. It is handled as the `next` of an imaginary entry, so that the first
 * entry is no special case.
 */
@unmanaged
export class List<T> {
  get first(): T | null {
    return this.after(changetype<T>(this));
  }

  after(entry: T | null): T | null {
    return changetype<T | null>(changetype<Entry>(entry).next);
  }

  find(address: Address): T | null {
    // One word rules most entries out, without a call.
    const key = address.lastWord;
    let entry = changetype<Entry>(this).next;
    while (entry) {
      if (entry.lastWord == key && entry.equals(address)) return changetype<T>(entry);
      entry = entry.next;
    }
    return null;
  }

  /** A zeroed entry at the end, or null if the pool is empty. */
  add(pool: Pool<T>, address: Address): T | null {
    const entry = changetype<Pool<Entry>>(pool).take();
    if (entry) {
      entry.set(address);
      before(changetype<Entry>(this), null).next = entry;
    }
    return changetype<T | null>(entry);
  }

  /** Zeroes the entry, so a loop takes the one after it first. */
  remove(pool: Pool<T>, record: T): void {
    const entry = changetype<Entry>(record);
    before(changetype<Entry>(this), entry).next = entry.next;
    changetype<Pool<Entry>>(pool).give(entry);
  }

  clear(pool: Pool<T>): void {
    for (let entry = this.first; entry; entry = this.first) this.remove(pool, entry);
  }
}

function before(head: Entry, target: Entry | null): Entry {
  while (head.next != target) head = changetype<Entry>(head.next);
  return head;
}

/**
 * Equal slots, handed out in order and then reused.
 *
 *     | this header | slots used so far ... | end: slots never used ... |
 */
@unmanaged
export class Pool<T> {
  /** Slots that may still be taken. */
  available: i32;
  stride: u32;
  end: usize;
  private freed: Entry | null;

  static of<T>(capacity: u32): Pool<T> {
    return changetype<Pool<T>>(createPool(capacity, strideOf<T>()));
  }

  get start(): usize {
    return changetype<usize>(this) + offsetof<Pool<T>>();
  }

  take(): Entry | null {
    if (this.available <= 0) return null;
    this.available--;
    let entry = this.freed;
    if (entry) {
      this.freed = entry.next;
      entry.next = null;
    } else {
      entry = changetype<Entry>(this.end);
      this.end += this.stride;
    }
    return entry;
  }

  give(entry: Entry): void {
    memory.fill(changetype<usize>(entry), 0, this.stride);
    entry.next = this.freed;
    this.freed = entry;
    this.available++;
  }
}

export function createPool(capacity: u32, stride: u32): Pool<Entry> {
  const pool = carve<Pool<Entry>>(offsetof<Pool<Entry>>() + capacity * stride);
  pool.available = capacity;
  pool.stride = stride;
  pool.end = pool.start;
  return pool;
}

/** The list that a record's field heads. */
export function listAt<T, Owner>(owner: Owner, fieldOffset: usize): List<T> {
  return inside<List<T>, Owner>(owner, fieldOffset - offsetof<Entry>("next"));
}
