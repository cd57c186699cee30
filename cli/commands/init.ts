import { existsSync, mkdirSync, readFileSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { InputError, fileError } from "../../toolchain/system/errors.js";
import { ROOT } from "../../toolchain/system/paths.js";
import type { Starter } from "../board/names.js";
import { keygen } from "./keygen.js";

/** The relative path by which an example refers to the package's root. */
const WAY_UP = "../../..";

export function init(folder = ".", { board }: { board: Starter }): void {
  const example = join(ROOT, "boards", board, "example");
  const wayToPackage = relative(resolve(folder), ROOT).replaceAll(sep, "/") || ".";
  const files = readdirSync(example, { recursive: true, encoding: "utf8" })
    .filter((name) => statSync(join(example, name)).isFile())
    .map((name): [string, string] => [
      name,
      readFileSync(join(example, name), "utf8").replaceAll(WAY_UP, () => wayToPackage),
    ]);
  if (!existsSync(join(folder, ".gitignore")))
    files.push([".gitignore", "build/\n*.key\nflash.bin\n"]);

  const taken = [...files.map(([name]) => name), "release.key", "release.pub"].find((name) =>
    existsSync(join(folder, name)),
  );
  if (taken)
    throw new InputError(`${join(folder, taken)} exists already, and init overwrites nothing`);
  for (const [name, text] of files) {
    const path = join(folder, name);
    try {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text);
    } catch (error) {
      throw fileError("write", path, error);
    }
    console.log(path);
  }
  keygen(join(folder, "release"));
  console.log(`\n${join(folder, "README.md")} has the next steps.`);
}
