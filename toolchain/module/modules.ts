// Finds modules: files that the user names, or profiles, which come with the package or are built
// once and kept in the cache.

import { createHash } from "node:crypto";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { basename, join, sep } from "node:path";
import { Refusal } from "../../host/node/errors.js";
import { compileModule } from "../../host/node/instance.js";
import { cacheFolder } from "../system/cache.js";
import { writeWhole } from "../system/embed.js";
import { InputError, progress } from "../system/errors.js";
import { readInput } from "../system/files.js";
import { BUILD, CACHE, ROOT } from "../system/paths.js";
import type { ModuleOptions } from "./module.js";
import { type Profile, isProfile } from "./profiles.js";

/** The files that decide a module's bytes, besides its sources and the compilers' versions. */
const INGREDIENTS = [
  "asconfig.json",
  "abi/definition.ts",
  "toolchain/module/module.ts",
  "toolchain/module/inlining.ts",
  "toolchain/module/meter.ts",
  "toolchain/module/binaryen.ts",
  ...["branches", "stack-size", "tree"].map((name) => `toolchain/module/wasm3/${name}.ts`),
];

function fingerprint(profile: Profile, { capacities, entry }: ModuleOptions): string {
  const sources = readdirSync(join(ROOT, "assembly"), { recursive: true, encoding: "utf8" }).filter(
    (name) => name.endsWith(".ts"),
  );
  // The order must be the same on the system that made the package and on the user's.
  const names = sources.map((name) => `assembly/${name.replaceAll(sep, "/")}`).sort();
  const files = [...INGREDIENTS, ...names].map((name) => join(ROOT, name));
  const { dependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")) as {
    dependencies: Record<string, string>;
  };
  const compilers = [dependencies.assemblyscript, dependencies.binaryen];
  const hash = createHash("sha256").update(JSON.stringify([compilers, capacities ?? {}]));
  for (const file of entry ? [...files, entry] : files) hash.update(readFileSync(file));
  return `${profile}-${hash.digest("hex").slice(0, 16)}.wasm`;
}

export function shippedPath(profile: Profile, options: ModuleOptions): string {
  return join(BUILD, "shipped", fingerprint(profile, options));
}

export async function profileModule(
  profile: Profile,
  options: ModuleOptions = {},
): Promise<Uint8Array> {
  const shipped = shippedPath(profile, options);
  if (existsSync(shipped)) return readFileSync(shipped);
  const file = join(CACHE, "modules", basename(shipped));
  if (!existsSync(file)) {
    cacheFolder("modules");
    progress(`Compiling the ${profile} module`);
    // The compiler takes a second to load, which most runs can save.
    const { buildModule } = await import("./module.js");
    writeWhole(file, await buildModule(profile, options));
  }
  return readFileSync(file);
}

/** A profile's name, or the path of a .wasm file. */
export async function namedModule(name: string): Promise<Uint8Array> {
  if (isProfile(name)) return profileModule(name);
  const bytes = readInput(name, 1);
  try {
    compileModule(bytes);
  } catch (error) {
    throw error instanceof Refusal
      ? new InputError(`${name} is no mcgate module for this release: ${error.detail}`)
      : error;
  }
  return bytes;
}
