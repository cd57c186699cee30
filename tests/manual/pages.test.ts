// The manual's examples work, and its links lead somewhere.

import assert from "node:assert/strict";
import { existsSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, it } from "node:test";
import { inProject } from "../../toolchain/native/native.js";
import { ROOT } from "../../toolchain/system/paths.js";
import { stack } from "../../toolchain/native/stack.js";
import { execute } from "../../toolchain/system/tools.js";
import { readConfig } from "../../cli/config/config.js";
import { MAIN, fails, file, folder, succeeds } from "../support/command.js";
import "../support/images.js";
import { PAGES, blocksOf, textOf } from "../support/manual.js";
import { Namespace } from "../support/namespaces.js";
import { runIn } from "../support/update-suites.js";

const { systemIncludes } = await stack();
const compile = (compiler, flags, source, ...folders) =>
  execute(compiler, [
    "-fsyntax-only",
    "-Wall",
    "-Werror",
    ...flags,
    ...[
      ...folders,
      ...inProject(
        "boards/desktop",
        "boards/common",
        "boards/stm32",
        "host/core",
        "host/lwip",
        "host/update",
      ),
      ...systemIncludes,
    ].map((each) => `-I${each}`),
    source,
  ]);

it("every link leads to a file, and to a heading there", () => {
  const slug = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w\- ]/g, "")
      .replaceAll(" ", "-");
  for (const page of PAGES) {
    for (const [, path, anchor] of textOf(page).matchAll(/\]\(([^)#:]*)(?:#([^)]+))?\)/g)) {
      const target = path ? join(dirname(page), path) : page;
      assert.ok(existsSync(join(ROOT, target)), `${page}: ${path}`);
      if (anchor)
        assert.ok(
          [...textOf(target).matchAll(/^#+ (.*)/gm)].some(
            ([, heading]) => slug(heading) === anchor,
          ),
          `${page}: ${path}#${anchor}`,
        );
    }
    assert.ok(
      page === "README.md" || textOf("README.md").includes(`(${page})`),
      `the README lists ${page}`,
    );
  }
});

it("every C example compiles", async () => {
  assert.ok(blocksOf("c").length > 4);
  for (const { text } of blocksOf("c")) await compile("cc", [], file("example.c", text));
});

it("every configuration example is read", () => {
  for (const { text } of blocksOf("toml"))
    assert.ok(readConfig(file("example.toml", text)).interface);
});

describe("the commands of each page run, in a namespace of their own", { concurrency: 2 }, () => {
  const bin = join(folder, "bin");
  mkdirSync(bin);
  symlinkSync(
    file("mcgate", `#!/bin/sh\nexec "${process.execPath}" "${MAIN}" "$@"\n`),
    join(bin, "mcgate"),
  );
  writeFileSync(join(bin, "sudo"), '#!/bin/sh\nexec "$@"\n', { mode: 0o755 });
  // The README's are the ones that bring us here.
  for (const page of PAGES.slice(1).filter((each) => blocksOf("sh", [each]).length > 0)) {
    it(page, async (t) => {
      const script = blocksOf("sh", [page])
        .map(({ text }) => text)
        .join("");
      const namespace = new Namespace(t);
      namespace.ip("link set lo up");
      const setUp = `set -e; trap 'kill $(jobs -p) 2>/dev/null || true; wait' EXIT; chmod +x mcgate; cd "$(mktemp -d -p .)"`;
      const { status, stdout, stderr } = await runIn(
        namespace,
        "env",
        `PATH=${bin}:${process.env.PATH}`,
        `MCGATE=${ROOT}`,
        "bash",
        "-c",
        `${setUp}\n${script}`,
      );
      assert.equal(status, 0, stdout + stderr);
    });
  }
});

describe("init", () => {
  const started = (board) => (
    succeeds(["init", board, "--board", board]),
    (name) => join(folder, board, name)
  );

  it("writes configurations that are read, and overwrites nothing", () => {
    for (const board of ["desktop", "mps2-an385"])
      assert.equal(readConfig(started(board)("gateway.toml")).management.public_key.length, 1);
    assert.equal(readConfig(join(folder, "desktop/sensor.toml")).module, "sensor");
    fails(["init", "desktop"], 2, /exists already/);
  });

  it("writes STM32 code that compiles for both kinds of MAC", async () => {
    const path = started("stm32");
    writeFileSync(path("main.h"), "#define ETH ((void *)0x40028000)\n");
    for (const family of ["-DSTM32F4", "-DSTM32H7"])
      await compile("arm-none-eabi-gcc", ["-mcpu=cortex-m7", family], path("multicast.c"));
  });
});
