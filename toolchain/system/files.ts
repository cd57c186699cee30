import { readFileSync, statSync, writeFileSync } from "node:fs";
import { InputError, fileError } from "./errors.js";

const MIB = 1 << 20;

/** Reads a file that the user named. The limit keeps a mistaken name from filling the memory. */
export function readInput(path: string, limitInMib: number): Buffer {
  try {
    if (statSync(path).size <= limitInMib * MIB) return readFileSync(path);
  } catch (error) {
    throw fileError("read", path, error);
  }
  throw new InputError(`${path} is larger than ${limitInMib} MiB`);
}

export function writeOutput(path: string, contents: string | Uint8Array): void {
  try {
    writeFileSync(path, contents);
  } catch (error) {
    throw fileError("write", path, error);
  }
}

/** Detects UTF-16 by its byte-order mark or, as our files begin with ASCII, by a zero byte. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : "utf-8";
}

/** Text as editors save it: with or without a byte-order mark, in UTF-8 or UTF-16, any line ends. */
export function readText(path: string): string {
  const bytes = readInput(path, 1);
  return new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, "\n");
}
