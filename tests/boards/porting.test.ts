// mcgate in other people's builds: CMake, their lwipopts.h, and another processor.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { it } from "node:test";
import { profileModule } from "../../toolchain/module/modules.js";
import { compilerArguments, inParallel, inProject } from "../../toolchain/native/native.js";
import { managedStack } from "../../toolchain/native/stack.js";
import { ROOT } from "../../toolchain/system/paths.js";
import { execute } from "../../toolchain/system/tools.js";
import { file, folder } from "../support/command.js";
import { packed } from "../support/packer.js";

const base = await managedStack();
// The starter, with the package itself in the place of its copy.
const PROJECT = join(folder, "project");
cpSync(join(ROOT, "boards/cmake/example"), PROJECT, { recursive: true });
symlinkSync(ROOT, join(PROJECT, "mcgate"));

const PACKED_LISTENER = packed(await profileModule("listener"));
const [EXECUTOR, COMPILER, PACKER] = ["mcg_execute", "CompileFunction", "mcg_packer_step"];

for (const [how, options, parts, env = []] of [
  ["in place of lwIP's files", "PROFILE;listener", [EXECUTOR, COMPILER, PACKER, "packed"]],
  ["through --wrap, ahead of time", "PROFILE;listener;WRAP;AHEAD_OF_TIME", []],
  ["without a compiler", "PROFILE;listener;FIXED_MODULE", [EXECUTOR, "packed"]],
  ["with stock dispatch", "PROFILE;listener;STOCK_DISPATCH", [COMPILER]],
  [
    "where the build machine has no compiler of its own",
    "PROFILE;listener",
    [EXECUTOR, COMPILER, PACKER],
    ["CC_FOR_BUILD=false"],
  ],
]) {
  it(`a CMake project with IPv4 alone gets mcgate ${how}`, async () => {
    const out = join(folder, how.replace(/\W/g, "-"));
    await execute("env", [
      ...env,
      "cmake",
      "-S",
      PROJECT,
      "-B",
      out,
      `-DMCGATE_OPTIONS=${options}`,
    ]);
    await execute("cmake", ["--build", out, "--parallel", "2"]);
    // An IGMPv3 report of one record. Stock lwIP would send 32 bytes to the group.
    assert.equal(
      execFileSync(join(out, "listener"), { encoding: "utf8" }),
      "mcgate: ok\n40 bytes to 224.0.0.22\n",
    );
    const symbols = (await execute("nm", ["-j", join(out, "listener")])).split("\n");
    const isPacked = readFileSync(join(out, "listener")).includes(PACKED_LISTENER);
    assert.deepEqual(
      [
        ...[EXECUTOR, COMPILER, PACKER].filter((name) => symbols.includes(name)),
        ...(isPacked ? ["packed"] : []),
      ],
      parts,
    );
  });
}

it("an option that lwipopts.h lacks is a compile error that names it", () => {
  const options = `${readFileSync(join(PROJECT, "lwipopts.h"), "utf8")}#define LWIP_IPV6 1\n`;
  const compile = (change, source = "mcg_input.c") => {
    file("lwipopts.h", options + change);
    file("other_hooks.h", "");
    const includes = [
      folder,
      PROJECT,
      ...inProject("host/core", "host/lwip"),
      ...base.systemIncludes,
    ];
    return spawnSync(
      "cc",
      ["-fsyntax-only", ...includes.map((each) => `-I${each}`), join(ROOT, "host/lwip", source)],
      { encoding: "utf8" },
    );
  };
  assert.equal(compile("").stderr, "");
  assert.equal(compile("#define LWIP_SINGLE_NETIF 1", "mcg_seam.c").stderr, "");
  const changes = {
    LWIP_IGMP: "#undef LWIP_IGMP",
    LWIP_IPV6_MLD: "#define LWIP_IPV6_MLD 0",
    LWIP_NETIF_EXT_STATUS_CALLBACK: "#undef LWIP_NETIF_EXT_STATUS_CALLBACK",
    LWIP_TIMERS: "#define LWIP_TIMERS 0",
    LWIP_HOOK_FILENAME: "#undef LWIP_HOOK_FILENAME",
    LWIP_HOOK_IP4_INPUT: '#undef LWIP_HOOK_FILENAME\n#define LWIP_HOOK_FILENAME "other_hooks.h"',
    LWIP_RAND: "#undef LWIP_RAND",
    MEMP_NUM_SYS_TIMEOUT:
      "#undef MEMP_NUM_SYS_TIMEOUT\n#define MCG_WRAP_SEAM\n#define MEMP_OVERFLOW_CHECK 1",
  };
  for (const [name, change] of Object.entries(changes)) {
    const { status, stderr } = compile(`${change}\n`);
    assert.match(stderr, new RegExp(`error: .*mcgate needs ${name}\\b`));
    assert.notEqual(status, 0);
  }
});

it("files that disagree about LWIP_IPV6 do not link", () => {
  const compile = (name, ipv6) => {
    const object = join(folder, `${basename(name)}-${ipv6}.o`);
    const program = {
      ...base,
      flags: [`-DLWIP_IPV6=${ipv6}`],
      includes: [...inProject("boards/desktop"), ...base.includes],
    };
    const source = join(ROOT, "host", name);
    execFileSync("cc", [...compilerArguments(program, true), "-c", source, "-o", object]);
    return object;
  };
  const missing = (core, binding) =>
    spawnSync("cc", [compile("core/mcg_interfaces.c", core), compile("lwip/mcg_api.c", binding)], {
      cwd: folder,
      encoding: "utf8",
    }).stderr.match(/undefined reference to .mcg_interfaces(_without_ipv6)?\b/) !== null;
  assert.deepEqual([missing(0, 0), missing(0, 1), missing(1, 0)], [false, true, true]);
});

it("the portable host, wasm3 and the STM32 adapter compile for rv32imc", async () => {
  const target = ["--specs=picolibc.specs", "-march=rv32imc", "-mabi=ilp32", "-Os"];
  const program = {
    ...base,
    flags: target,
    includes: [...inProject("boards/mps2-an385"), ...base.includes],
  };
  const files = [...base.ours, ...inProject("boards/stm32/mcg_stm32.c")].map((each) => [
    each,
    true,
  ]);
  await inParallel(
    [[join(ROOT, "host/core/mcg_wasm3.c"), false], ...files],
    async ([source, isOurs]) => {
      const object = join(folder, `${basename(source)}.o`);
      await execute("riscv64-unknown-elf-gcc", [
        ...compilerArguments(program, isOurs),
        "-c",
        source,
        "-o",
        object,
      ]);
      // A 32-bit ELF file for machine 243.
      assert.deepEqual([readFileSync(object)[4], readFileSync(object).readUInt16LE(18)], [1, 243]);
    },
  );
});
