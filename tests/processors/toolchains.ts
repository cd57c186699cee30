// Cross compilers that only a later Debian has. Each is unpacked into the cache with the libraries
// that it needs. Debian drops old builds, so the pin is a suite, whose signature apt checks.

import assert from "node:assert/strict";
import { chmodSync, readdirSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { privateApt } from "../../toolchain/native/debian.js";
import { cachedFolder } from "../../toolchain/native/fetch.js";
import { progress } from "../../toolchain/system/errors.js";
import { execute } from "../../toolchain/system/tools.js";

/** The first suite that has a package gives it. Until its release, forky may drop one for a while. */
export const GCC_13 = { suites: ["trixie"], versions: [13, 13] };
export const GCC_WITH_MUSTTAIL = { suites: ["forky", "sid"], versions: [15, Infinity] };

async function unpackPackages(suites, packages, scratch) {
  const apt = await privateApt("deb", suites, scratch);
  const options = ["--yes", "--download-only", "--no-install-recommends", "-t", suites[0]];
  await apt("install", ...options, "-o", `Dir::Cache::archives=${scratch}`, ...packages);
  const archives = readdirSync(scratch).filter((name) => name.endsWith(".deb"));
  for (const name of archives) await execute("dpkg-deb", ["-x", name, "root"], scratch);
}

/** The programs start each other by path, so each gives way to a script that brings its libraries. */
function useOwnLibraries(root, target) {
  const paths = readdirSync(root, { recursive: true }).map((path) => join(root, path));
  const loader = paths.find((path) => /-linux-gnu\w*\/ld-linux[^/]*$/.test(path));
  const programs = new RegExp(`/(${target}-gcc|cc1|collect2|${target}/bin/(as|ld))$`);
  for (const path of paths.filter((each) => programs.test(each))) {
    const beside = (other) => `"\${0%/*}/${relative(dirname(path), other)}"`;
    renameSync(path, `${path}.real`);
    writeFileSync(
      path,
      `#!/bin/sh\nexec ${beside(loader)} --library-path ${beside(dirname(loader))} --argv0 "$0" "$0.real" "$@"\n`,
    );
    chmodSync(path, 0o755);
  }
}

/** `target` is the compiler's prefix. Returns the compiler, and the folder that stands for `/`. */
export async function debianGcc({ suites, versions: [least, most] }, target, packages) {
  const root = await cachedFolder(`${target}-${suites[0]}`, async (scratch) => {
    progress(`Fetching ${packages[0]} from ${suites[0]}`);
    await unpackPackages(suites, packages, scratch);
    useOwnLibraries(join(scratch, "root"), target);
    return "root";
  });
  const compiler = join(root, `usr/bin/${target}-gcc`);
  const version = parseInt(await execute(compiler, ["-dumpversion"]));
  assert.ok(version >= least && version <= most, `${suites[0]} has GCC ${version} for ${target}`);
  return { compiler, root };
}
