import assert from "node:assert/strict";
import { it } from "node:test";
import { stripVTControlCharacters } from "node:util";
import spawn from "cross-spawn";
import { ROOT } from "../../toolchain/system/paths.js";

it("the module's building blocks pass their specs", (t) => {
  const options = [
    "--config",
    "tests/unit/as-pect.config.js",
    "--as-config",
    "tests/unit/as-pect.asconfig.json",
    "--no-logo",
  ];
  const { status, stdout, stderr } = spawn.sync("node_modules/.bin/asp", options, {
    cwd: ROOT,
    encoding: "utf8",
  });
  const output = stripVTControlCharacters(stdout + stderr);
  assert.equal(status, 0, output);
  const [, passed, all] = /\[Tests\]: (\d+) \/ (\d+)/.exec(output) ?? assert.fail(output);
  assert.ok(passed === all && all > 0, output);
  t.diagnostic(`as-pect: ${passed} specs`);
});
