// The package as users get it, in empty folders outside the checkout.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { pathToFileURL } from "node:url";
import { compileModule } from "../../host/node/instance.js";
import { ROOT } from "../../toolchain/system/paths.js";
import { execute } from "../../toolchain/system/tools.js";
import { folder } from "../support/command.js";
import { blocksOf } from "../support/manual.js";

async function installed(name, source) {
  const project = join(folder, name);
  mkdirSync(project);
  writeFileSync(join(project, "package.json"), '{"type":"module"}');
  await execute("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", source], project);
  const mcgate = (...args) => execute(join(project, "node_modules/.bin/mcgate"), args, project);
  const contents = () => readdirSync(join(project, "node_modules/mcgate"), { recursive: true });
  const before = contents();

  assert.match(await mcgate("demo"), /MSNIP saved \d+ of \d+/);
  await mcgate("build", "--profile", "listener", "--groups", "12");
  assert.equal(
    compileModule(readFileSync(join(project, "build/modules/listener.wasm"))).manifest.groups,
    12,
  );
  assert.deepEqual(contents(), before, "nothing is written into the package");
  return { project, mcgate };
}

describe("installed", { concurrency: 2 }, () => {
  it("from a git URL", async () => {
    // A copy of the working tree, so that it is these files that are tested.
    const repository = join(folder, "repository");
    await execute("git", ["init", "-q", repository]);
    const git = (...args) =>
      execute(
        "git",
        [
          `--git-dir=${repository}/.git`,
          `--work-tree=${ROOT}`,
          "-c",
          "user.name=test",
          "-c",
          "user.email=test@example.org",
          ...args,
        ],
        ROOT,
      );
    await git("add", "-A");
    await git("commit", "-qm", "Test");
    await installed("from git", `git+${pathToFileURL(repository)}`);
  });

  it("from npm pack's tarball", async (t) => {
    const tarball = (
      await execute(
        "npm",
        ["pack", "--silent", "--ignore-scripts", "--pack-destination", folder],
        ROOT,
      )
    ).trim();
    const { project, mcgate } = await installed("from a tarball", join(folder, tarball));

    await t.test("the manual's TypeScript checks against its types, and runs", async () => {
      writeFileSync(join(project, "example.ts"), blocksOf("ts")[0].text);
      const options = [
        "--strict",
        "--module",
        "nodenext",
        "--target",
        "es2023",
        "--skipLibCheck",
        "--types",
        "node",
        "--typeRoots",
        join(ROOT, "node_modules/@types"),
      ];
      await execute(join(ROOT, "node_modules/.bin/tsc"), [...options, "example.ts"], project);
      assert.equal(await execute(process.execPath, ["example.js"], project), "[ '239.1.1.1' ]\n");
    });

    await t.test(
      "with Node alone the operator's commands work, and the others name what they lack",
      () => {
        mkdirSync(join(folder, "bin"));
        symlinkSync(process.execPath, join(folder, "bin/node"));
        const env = { PATH: join(folder, "bin"), XDG_CACHE_HOME: join(folder, "cache") };
        const alone = (line) =>
          spawnSync("node_modules/.bin/mcgate", line.split(" "), {
            cwd: project,
            env,
            encoding: "utf8",
          });
        writeFileSync(
          join(project, "site.toml"),
          'duration = 5\n[node.a]\nmodule = "listener"\ninterface.lan = { join = "239.1.1.1" }',
        );
        for (const line of [
          "sim site.toml --pcap site.pcap",
          "replay site.pcap",
          "keygen k",
          "sign listener --key k.key --counter 1 -o a.img",
        ])
          assert.equal(alone(line).status, 0, line);
        assert.ok(!existsSync(join(folder, "cache/mcgate/modules")), "a module was not shipped");
        const demo = alone("demo");
        assert.match(demo.stderr, /cc not found. On Debian: sudo apt-get install gcc/);
        assert.match(demo.stdout, /TypeScript host.*MSNIP saved/s);
        assert.match(alone("source wasm3").stderr, /Set WASM3_DIR/);
      },
    );

    await t.test("init writes a project that builds", async () => {
      await mcgate("init", "own", "--board", "cmake");
      await execute("cmake", ["-B", "build"], join(project, "own"));
      await execute("cmake", ["--build", "build"], join(project, "own"));
      assert.match(
        await execute(join(project, "own/build/listener"), []),
        /40 bytes to 224.0.0.22/,
      );
    });
  });
});
