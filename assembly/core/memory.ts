// Every table is carved out of linear memory by top-level code, which runs when the module is built.

let top: usize = __heap_base;

/** Zeroed bytes, for the life of the instance. */
export function carve<T>(bytes: usize): T {
  return changetype<T>(advance(bytes));
}

function advance(bytes: usize): usize {
  const start = (top + 3) & ~3;
  top = start + bytes;
  return start;
}

export function memoryUsed(): usize {
  return top;
}

/** A record's size, rounded up so that records in a row stay aligned. */
export function strideOf<T>(): u32 {
  return (u32(offsetof<T>()) + 3) & ~3;
}

/** The struct that lies `offset` bytes into `base`. */
export function inside<T, Base>(base: Base, offset: usize): T {
  return changetype<T>(changetype<usize>(base) + offset);
}
