import { createHash } from "node:crypto";
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { cacheFolder } from "./cache.js";
import { CACHE } from "./paths.js";

/** C that defines `NAME` and `NAME_size`. */
export function asC(name: string, bytes: Uint8Array): string {
  const lines = [...bytes, 0].join(",").match(/.{1,96}(,|$)/g) ?? [];
  return `#include <stddef.h>
_Alignas(4) const unsigned char ${name}[] = {\n${lines.join("\n")}\n};
const size_t ${name}_size = ${bytes.length};\n`;
}

const pathFor = (name: string, key: string | Uint8Array): string =>
  join(CACHE, "generated", createHash("sha256").update(key).digest("hex").slice(0, 16), name);

/** Writes a file of the cache atomically, because another build may want the same one. */
export function writeWhole(file: string, contents: string | Uint8Array): void {
  cacheFolder(relative(CACHE, dirname(file)));
  writeFileSync(`${file}.${process.pid}`, contents);
  renameSync(`${file}.${process.pid}`, file);
}

/** A file in the cache with this text. It is named after the text, so it is compiled only once. */
export function cachedFile(name: string, text: string): string {
  const file = pathFor(name, text);
  if (!existsSync(file)) writeWhole(file, text);
  return file;
}

/** Caches the text that `make` returns, for each name and input. */
export async function cachedText(
  name: string,
  input: Uint8Array,
  make: () => Promise<string>,
): Promise<string> {
  const file = pathFor(name, input);
  if (!existsSync(file)) writeWhole(file, await make());
  return readFileSync(file, "utf8");
}

export const embedded = (name: string, bytes: Uint8Array): string =>
  cachedFile(`${name}.c`, asC(name, bytes));
