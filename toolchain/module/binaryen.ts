// Binaryen's API, and the commands that do what the API has no switch for.

import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import binaryen from "binaryen";
import { execute } from "../system/tools.js";

const { MutableGlobals, SignExt, BulkMemory, BulkMemoryOpt } = binaryen.Features;
export const FEATURES = MutableGlobals | SignExt | BulkMemory | BulkMemoryOpt;
const FEATURE_OPTIONS = ["--enable-mutable-globals", "--enable-sign-ext", "--enable-bulk-memory"];

export function toText(binary: Uint8Array): string {
  const module = binaryen.readBinary(binary);
  module.setFeatures(FEATURES);
  const text = module.emitText();
  module.dispose();
  return text;
}

export function fromText(
  text: string,
  edit?: (module: binaryen.Module) => void,
): Uint8Array<ArrayBuffer> {
  const module = binaryen.parseText(text);
  module.setFeatures(FEATURES);
  edit?.(module);
  if (!module.validate()) throw new Error("Binaryen produced an invalid module");
  const binary = Uint8Array.from(module.emitBinary());
  module.dispose();
  return binary;
}

export async function transform(
  tool: string,
  options: string[],
  binary: Uint8Array,
): Promise<Uint8Array> {
  const script = fileURLToPath(new URL(`bin/${tool}`, import.meta.resolve("binaryen")));
  const folder = await mkdtemp(join(tmpdir(), "mcgate-"));
  const file = join(folder, "module.wasm");
  try {
    await writeFile(file, binary);
    // The tools are themselves WebAssembly, and finish too soon to gain from V8's optimising
    // compiler.
    const command = ["--liftoff-only", script, file, "-o", file];
    await execute(process.execPath, [...command, ...FEATURE_OPTIONS, ...options]);
    return await readFile(file);
  } finally {
    await rm(folder, { recursive: true });
  }
}
