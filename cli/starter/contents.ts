// The files of a starter, and of the copy of mcgate that a C starter holds.

import { existsSync, readFileSync, readdirSync, statSync } from "node:fs";
import { join, sep } from "node:path";
import { profileModule } from "../../toolchain/module/modules.js";
import { PROFILES, type Profile } from "../../toolchain/module/profiles.js";
import { builtInModule, packIfPossible } from "../../toolchain/native/pack.js";
import { sourceFolder } from "../../toolchain/native/sources.js";
import { asC } from "../../toolchain/system/embed.js";
import { BUILD, ROOT } from "../../toolchain/system/paths.js";
import type { Starter } from "../board/names.js";

/** Texts by their paths, which have forward slashes on any system. */
export type Files = Map<string, string>;

const SCHEMA = "config.schema.json";
const SCHEMA_IN_PACKAGE = `../../../docs/${SCHEMA}`;

const read = (...path: string[]): string => readFileSync(join(...path), "utf8");

export function namesIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => statSync(join(folder, name), { throwIfNoEntry: false })?.isFile())
    .map((name) => name.replaceAll(sep, "/"))
    .sort();
}

function filesIn(folder: string, prefix: string, pattern = /./): [string, string][] {
  return namesIn(folder)
    .filter((name) => pattern.test(name))
    .map((name) => [prefix + name, read(folder, name)]);
}

export function exampleOf(board: Starter): Files {
  const files: Files = new Map(filesIn(join(ROOT, "boards", board, "example"), ""));
  // Editors check a configuration by the schema that it names, so that comes along.
  for (const [name, text] of files) {
    if (!text.includes(SCHEMA_IN_PACKAGE)) continue;
    files.set(name, text.replace(SCHEMA_IN_PACKAGE, `./${SCHEMA}`));
    files.set(SCHEMA, read(ROOT, "docs", SCHEMA));
  }
  return files;
}

/** The package's own, unless a `mcgate build` there has left another or could not pack it. */
async function packedModule(profile: Profile): Promise<string> {
  const module = await profileModule(profile);
  const path = join(BUILD, "modules", `${profile}.c`);
  const shipped = existsSync(path) ? read(path) : "";
  if (shipped.includes(asC("mcg_module", module)) && shipped.includes("MCG_PACKED_FORMAT =="))
    return shipped;
  return builtInModule(module, await packIfPossible(module));
}

/** wasm3 is under the MIT licence, as we are. The archive that we take it from lacks the text. */
const wasm3Licence = (): string =>
  read(ROOT, "LICENSE").replace(
    /^Copyright.*/m,
    "Copyright (c) 2019 Steven Massey, Volodymyr Shymanskyy",
  );

function boardFiles(board: Starter): [string, string][] {
  if (board === "esp32") return filesIn(join(ROOT, "boards/esp32/mcgate"), "");
  return filesIn(join(ROOT, "boards", board), `boards/${board}/`, /^(?!example\/)/);
}

export async function copyFor(board: Starter): Promise<Files> {
  const files: Files = new Map([
    ["LICENSE", read(ROOT, "LICENSE")],
    ...boardFiles(board),
    ...filesIn(join(ROOT, "host"), "host/", /^(mcgate\.cmake$|(cmake|core|lwip|update)\/)/),
    ...filesIn(await sourceFolder("wasm3"), "wasm3/", /^(m3_(?!api_)\w+|wasm3|wasm3_defs)\.[ch]$/),
    ["wasm3/LICENSE", wasm3Licence()],
  ]);
  for (const profile of PROFILES) files.set(`modules/${profile}.c`, await packedModule(profile));
  return files;
}
