// Builds and runs a release's two programs against this checkout.

import { copyFileSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cachedFile } from "../../toolchain/system/embed.js";
import { buildProgram, inProject } from "../../toolchain/native/native.js";
import { ROOT } from "../../toolchain/system/paths.js";
import { managedStack } from "../../toolchain/native/stack.js";
import { execute } from "../../toolchain/system/tools.js";
import { folder, succeeds } from "../support/command.js";

/** By the recipe of docs/porting.md for builds without CMake. */
export async function outputOfC(release) {
  const base = await managedStack();
  succeeds(["build", "--profile", "gateway"]);
  const key = cachedFile("key.c", succeeds(["embed-key", join(release, "release.pub")]));
  const program = await buildProgram({
    title: "a released program",
    compiler: "cc",
    flags: ["-O1"],
    includes: [...inProject("boards/desktop"), ...base.includes],
    systemIncludes: base.systemIncludes,
    ours: [
      ...base.ours.filter((each) => each.startsWith(join(ROOT, "host"))),
      ...inProject("boards/common/crypto.c"),
      join(release, "program.c"),
    ],
    theirs: [...base.theirs, key, join(folder, "build/modules/gateway.c")],
  });
  return execute(program, [join(release, "gateway.img"), join(release, "pim.img")]);
}

/** It must also pass the type checker. */
export async function outputOfTypeScript(release) {
  const project = join(folder, "typescript");
  mkdirSync(join(project, "node_modules"), { recursive: true });
  symlinkSync(ROOT, join(project, "node_modules/mcgate"));
  writeFileSync(join(project, "package.json"), '{"type":"module"}');
  copyFileSync(join(release, "program.ts"), join(project, "program.ts"));
  const options = "--strict --module nodenext --target es2023 --skipLibCheck --types node".split(
    " ",
  );
  const types = ["--typeRoots", join(ROOT, "node_modules/@types")];
  await execute(join(ROOT, "node_modules/.bin/tsc"), [...options, ...types, "program.ts"], project);
  return execute(process.execPath, ["program.js"], project);
}
