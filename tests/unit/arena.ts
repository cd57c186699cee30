// as-pect needs a heap, which begins where the module's tables do. They move into a block of it.

import { Address } from "../../assembly/core/address";
import { carve, memoryUsed } from "../../assembly/core/memory";

const SIZE: usize = 1 << 16;
const block = heap.alloc(SIZE);
memory.fill(block, 0, SIZE);
carve<usize>(block - memoryUsed());

export function writeHex(at: usize, hex: string): u32 {
  const digits = hex.replaceAll(" ", "");
  for (let index = 0; index < digits.length / 2; index++) {
    store<u8>(at + index, u8.parse(digits.substr(2 * index, 2), 16));
  }
  return digits.length / 2;
}

export function readHex(at: usize, length: u32): string {
  let hex = "";
  for (let index: u32 = 0; index < length; index++)
    hex += load<u8>(at + index)
      .toString(16)
      .padStart(2, "0");
  return hex;
}

export function address(hex: string): Address {
  const made = carve<Address>(offsetof<Address>());
  writeHex(changetype<usize>(made), hex);
  return made;
}
