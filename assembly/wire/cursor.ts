// Reading the inbox and writing the outbox in order, for formats whose fields have no fixed place.

import { Address, addressSize } from "../core/address";
import { inbox } from "./message";
import { outbox } from "./outbox";

export let position: u32 = 0;
let end: u32 = 0;
/** A read has passed the end. It returned the payload's first bytes instead, which the caller must ignore. */
export let overran: bool = false;

export function beginReading(from: u32, to: u32): void {
  position = from;
  end = to;
  overran = false;
}

export function left(): u32 {
  return end - position;
}

/** Returns where the bytes begin. */
export function skip(bytes: u32): u32 {
  if (bytes > left()) {
    overran = true;
    position = end;
    return 0;
  }
  position += bytes;
  return position - bytes;
}

export function readByte(): u32 {
  return inbox.byte(skip(1));
}

export function readWord(): u32 {
  return inbox.word(skip(2));
}

export function readLong(): u32 {
  return inbox.long(skip(4));
}

export function readAddress(): Address {
  return inbox.addressAt(skip(addressSize));
}

/** The option that `nextOption` has found: | type, 2 bytes | length, 2 bytes | value | */
export let optionType: u32 = 0;
export let optionLength: u32 = 0;
export let optionValue: u32 = 0;

export function nextOption(): bool {
  if (left() == 0) return false;
  optionType = readWord();
  optionLength = readWord();
  optionValue = skip(optionLength);
  return !overran;
}

export function putByte(value: u32): void {
  outbox.setByte(outbox.append(1), value);
}

export function putWord(value: u32): void {
  outbox.setWord(outbox.append(2), value);
}

export function putLong(value: u32): void {
  outbox.setLong(outbox.append(4), value);
}

export function putOption(type: u32, length: u32): void {
  putLong((type << 16) | length);
}
