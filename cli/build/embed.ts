import { createHash } from "node:crypto";
import { existsSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { CACHE } from "./paths.js";

/** C that defines `NAME` and `NAME_size`. */
export function asC(name: string, bytes: Uint8Array): string {
  const lines = [...bytes, 0].join(",").match(/.{1,96}(,|$)/g) ?? [];
  return `#include <stddef.h>
_Alignas(4) const unsigned char ${name}[] = {\n${lines.join("\n")}\n};
const size_t ${name}_size = ${bytes.length};\n`;
}

/** A file in the cache with this text. It is named after the text, so it is compiled only once. */
export function cachedFile(name: string, text: string): string {
  const file = join(
    CACHE,
    "generated",
    createHash("sha256").update(text).digest("hex").slice(0, 16),
    name,
  );
  if (!existsSync(file)) {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(`${file}.${process.pid}`, text);
    renameSync(`${file}.${process.pid}`, file);
  }
  return file;
}

export const embedded = (name: string, bytes: Uint8Array): string =>
  cachedFile(`${name}.c`, asC(name, bytes));
