// Set-up checks that a tool can do its work, and not only that there is a program of that name.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { chmodSync } from "node:fs";
import { join } from "node:path";
import { it } from "node:test";
import { pathToFileURL } from "node:url";
import { BUILD } from "../../toolchain/system/paths.js";
import { file, folder } from "../support/command.js";

const TOOLS = pathToFileURL(join(BUILD, "js/toolchain/system/tools.js"));

/** With a `clang` that ends with this status, as one does that cannot find its runtime. */
function missingWith(status) {
  chmodSync(file("clang", `#!/bin/sh\ncat >/dev/null\nexit ${status}\n`), 0o755);
  const script = `console.log((await import("${TOOLS}")).missingPackages(["clang"]).join())`;
  return spawnSync(process.execPath, ["--input-type=module", "-e", script], {
    env: { PATH: `${folder}:${process.env.PATH}` },
    encoding: "utf8",
  }).stdout;
}

it("a compiler that cannot link counts as missing, with the package of its libraries", () =>
  assert.deepEqual([missingWith(1), missingWith(0)], ["clang,libclang-rt-dev\n", "\n"]));
