// What `mcgate init` writes, and its copy of mcgate on a machine without Node.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { createHash, createPublicKey } from "node:crypto";
import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { STARTERS } from "../../cli/board/names.js";
import { namesIn } from "../../cli/starter/contents.js";
import { profileModule } from "../../toolchain/module/modules.js";
import { sourceFolder } from "../../toolchain/native/sources.js";
import { CACHE, ROOT } from "../../toolchain/system/paths.js";
import { execute } from "../../toolchain/system/tools.js";
import { MAIN, fails, folder, succeeds } from "../support/command.js";
import { packed } from "../support/packer.js";

const read = (...path) => readFileSync(join(...path), "utf8");
const contentsOf = (project) =>
  new Map(namesIn(project).map((name) => [name, read(project, name)]));

function started(name, board, options) {
  succeeds(["init", name, "--board", board], options);
  return join(folder, name);
}

it("no starter names a path outside itself, and init needs no compiler or shell", () => {
  for (const board of STARTERS) {
    const project = started(board, board, { env: { PATH: "", MCGATE_CACHE: CACHE } });
    for (const [name, text] of contentsOf(project)) {
      for (const path of [ROOT, CACHE, folder, "../.."])
        assert.ok(!text.includes(path), `${board}/${name} names ${path}`);
      if (name.endsWith(".md"))
        for (const [, link] of text.matchAll(/\]\(([^)#:]+)[)#]/g))
          assert.ok(existsSync(join(project, name, "..", link)), `${board}/${name}: ${link}`);
      for (const [, schema] of text.matchAll(/^#:schema (.*)/gm))
        assert.equal(read(project, schema), read(ROOT, "docs/config.schema.json"));
      if (/modules\/\w+\.c$/.test(name)) assert.match(text, /MCG_PACKED_FORMAT ==/, name);
    }
  }
  assert.match(read(folder, "cmake/mcgate/wasm3/LICENSE"), /^MIT.*Massey.*hereby granted/s);
});

/** CMake would look in /usr/bin too. */
const NO_SYSTEM_PATH = "-DCMAKE_FIND_USE_CMAKE_SYSTEM_PATH=OFF";

describe("without Node", async () => {
  const bin = join(folder, "bin");
  mkdirSync(bin);
  for (const tool of ["cmake", "make", "cc", "as", "ld", "ar", "ranlib"])
    symlinkSync((await execute("which", [tool])).trim(), join(bin, tool));
  const project = join(folder, "moved project");
  renameSync(started("alone", "cmake"), project);
  const lwip = await sourceFolder("lwip-2.2.1");

  const cmake = (...words) =>
    spawnSync("cmake", words, { cwd: project, env: { PATH: bin }, encoding: "utf8" });
  function configure(options, ...more) {
    const { status, stderr } = cmake(
      "-Bbuild",
      `-DLWIP_DIR=${lwip}`,
      `-DMCGATE_OPTIONS=PROFILE;listener;${options}`,
      NO_SYSTEM_PATH,
      ...more,
    );
    return status === 0 ? "configured" : stderr.replace(/\s+/g, " ");
  }

  it("a project builds with the packed module, and with its key", async () => {
    appendFileSync(join(project, "CMakeLists.txt"), "mcgate_trust(listener release.pub)\n");
    assert.equal(configure("", "-DCMAKE_C_FLAGS=-DMCG_MAX_INTERFACES=2"), "configured");
    const { status, stderr } = cmake("--build", "build", "--parallel", "2");
    assert.equal(status, 0, stderr);
    const program = join(project, "build/listener");
    assert.equal(await execute(program, []), "mcgate: ok\n40 bytes to 224.0.0.22\n");

    const key = createPublicKey(read(project, "release.pub"));
    const point = key.export({ type: "spki", format: "der" }).subarray(-65);
    const image = readFileSync(program);
    assert.ok(image.includes(point), "the key is in the program");
    assert.ok(image.includes(packed(await profileModule("listener"))), "so is the module");
  });

  it("a key is read however an editor saved it, and no other file is taken for one", () => {
    const pem = read(project, "release.pub");
    const generated = () => read(project, "build/mcgate-listener/key.c");
    const expected = generated();
    for (const text of [pem.replaceAll("\n", "\r\n"), `\ufeff${pem}`, pem.replace(/^/gm, "  ")]) {
      writeFileSync(join(project, "release.pub"), text);
      assert.equal(configure(""), "configured");
      assert.equal(generated(), expected);
    }
    for (const text of [read(project, "release.key"), pem.replace(/.==/, "=="), ""]) {
      writeFileSync(join(project, "release.pub"), text);
      assert.match(configure(""), /release.pub, which is not a P-256 public key/);
    }
    writeFileSync(join(project, "release.pub"), pem);
  });

  it("the STM32 starter finds its files from the project above it", () => {
    started("cube/multicast", "stm32");
    const cube = join(folder, "cube");
    writeFileSync(
      join(cube, "CMakeLists.txt"),
      `cmake_minimum_required(VERSION 3.22)
      project(cube C)
      add_executable(cube)
      include(multicast/multicast.cmake)\n`,
    );
    const out = join(cube, "build");
    const { status, stderr } = cmake(`-S${cube}`, `-B${out}`, NO_SYSTEM_PATH);
    assert.equal(status, 0, stderr);
    assert.match(read(out, "Makefile"), /multicast\/mcgate\/boards\/stm32\/mcg_stm32/);
  });

  it("what needs Node says so", () => {
    const needed = "Node and the mcgate command are needed for a module with --profile listener";
    assert.match(configure("AHEAD_OF_TIME"), RegExp(`${needed} --aot`));
    assert.match(configure("CAPACITIES;--groups;16"), RegExp(`${needed} --groups 16`));
    assert.match(
      configure("", "-DCMAKE_C_FLAGS=-DMCG_MAX_GROUPS=100"),
      RegExp(`${needed} --groups 100`),
    );
  });

  it("a command of the same release is found among the project's packages, and used", () => {
    mkdirSync(join(project, "node_modules/.bin"), { recursive: true });
    const install = (script) =>
      writeFileSync(join(project, "node_modules/.bin/mcgate"), `#!/bin/sh\n${script}\n`, {
        mode: 0o755,
      });
    install("echo 99.0.0");
    assert.match(configure("AHEAD_OF_TIME"), /is mcgate 99.0.0.*mcgate init --refresh/);
    install(`PATH="${process.env.PATH}" MCGATE_CACHE="${CACHE}" exec node "${MAIN}" "$@"`);
    assert.equal(configure("AHEAD_OF_TIME", "-DCMAKE_C_FLAGS="), "configured");
    assert.match(read(project, "build/mcgate-lwip/modules/listener.aot.c"), /mcg_/);
  });
});

describe("init --refresh", () => {
  const project = started("refreshed", "esp32");
  const copy = join(project, "components/mcgate");
  const refresh = ["init", "refreshed", "--refresh"];

  /** Leaves these files as an older release would have. */
  function age(files) {
    const record = JSON.parse(read(copy, "mcgate-copy.json"));
    for (const [name, text] of Object.entries(files)) {
      writeFileSync(join(copy, name), text.replaceAll("\n", "\r\n"));
      record.files[name] = createHash("sha256").update(text).digest("hex");
    }
    writeFileSync(join(copy, "mcgate-copy.json"), JSON.stringify({ ...record, version: "0.0.1" }));
  }

  it("replaces, removes and restores our files, and leaves the user's", () => {
    appendFileSync(join(project, "main/main.c"), "// Mine.\n");
    writeFileSync(join(copy, "notes.txt"), "Mine too.");
    const expected = contentsOf(project);
    age({ "host/core/mcg_arena.c": "old\n", "host/core/mcg_gone.c": "old\n" });
    rmSync(join(copy, "modules/pim.c"));
    succeeds(refresh);
    assert.deepEqual(contentsOf(project), expected);
  });

  it("changes nothing if one of our files was edited", () => {
    age({ "host/core/mcg_arena.c": "old\n" });
    appendFileSync(join(copy, "Kconfig"), "# Mine.\n");
    const before = contentsOf(project);
    fails(refresh, 2, /not as mcgate wrote them.*\n.*mcgate\/Kconfig\n$/);
    assert.deepEqual(contentsOf(project), before);
  });

  it("refuses a damaged record", () => {
    for (const text of ["", "null", "{}", '{"board":"esp32"}', "<<<<<<< HEAD"]) {
      writeFileSync(join(copy, "mcgate-copy.json"), text);
      fails(refresh, 2, /is damaged/);
    }
  });

  it("adds a copy to a project that has none only for a board that is named", () => {
    fails(["init", "older", "--refresh"], 2, /holds no copy of mcgate/);
    succeeds(["init", "older", "--refresh", "--board", "stm32"]);
    assert.deepEqual(
      namesIn(join(folder, "older")).filter((name) => !/^mcgate\/(host|wasm3|modules)/.test(name)),
      [
        "LICENSE",
        "boards/stm32/mcg_stm32.c",
        "boards/stm32/mcgate_stm32.h",
        "mcgate-copy.json",
      ].map((name) => `mcgate/${name}`),
    );
  });
});
