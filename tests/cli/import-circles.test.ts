// The linter's rule on imports, on small trees of files.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { it } from "node:test";
import { ROOT } from "../../toolchain/system/paths.js";
import { scratchFolder } from "../support/waiting.js";

it("the linter names each circle of files or folders, and nothing else", () => {
  const files = {
    "files/a.ts": 'import type { B } from "./b.js";',
    "files/b.ts": 'export * from "./c";',
    "files/c.ts": 'await import("./a.js");',
    // No file here is in a circle, and neither is any folder below the two.
    "left/x/importer.ts": 'import "../../right/p/leaf.js";',
    "left/y/leaf.ts": "",
    "right/p/leaf.ts": "",
    "right/q/importer.ts": 'import "../../left/y/leaf.js";',
    // A folder's own files may lie both above and below its subfolders.
    "sound/main.ts": 'import "./middle"; import "./base.js"; import "node:fs";',
    "sound/middle/index.ts": 'import "../base.js";',
    "sound/base.ts": '// import "./main.js";',
  };
  const folder = scratchFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  const { status, stderr } = spawnSync(
    process.execPath,
    ["--import", "tsx", "tools/import-circles.ts", folder],
    { cwd: ROOT, encoding: "utf8" },
  );
  assert.equal(status, 1);
  assert.deepEqual(stderr.match(/(?<=^A circle of imports: ).*/gm), [
    "files/a.ts -> files/b.ts -> files/c.ts -> files/a.ts",
    "left -> right -> left",
  ]);
  assert.match(stderr, /right\/q\/importer.ts imports left\/y\/leaf.ts/);
});
