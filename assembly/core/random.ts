import { Time, after } from "./clock";

let state: u32 = 0;

export function seedRandom(entropy: u32): void {
  state = entropy;
}

/** A Weyl sequence through a multiply-xorshift mixer: neighbouring seeds give unrelated delays. */
export function randomWord(): u32 {
  state += 0x9e3779b9;
  const mixed = (state ^ (state >> 16)) * 0x21f0aaad;
  return mixed ^ (mixed >> 15);
}

/** A random instant from `least` milliseconds away to just short of `limit`. */
export function afterRandom(least: u32, limit: u32): Time {
  return after(limit > least ? least + (randomWord() % (limit - least)) : least);
}
