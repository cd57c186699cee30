// The C programs that the tests run, under sanitizers.

import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { profileModule } from "../../toolchain/module/modules.js";
import { nativeModule } from "../../toolchain/native/aot.js";
import { HOSTED_FILES, desktopProgram } from "../../toolchain/native/desktop.js";
import { firmwareProgram, switchProgram } from "../../toolchain/native/mps2.js";
import { type Program, cFiles, inProject } from "../../toolchain/native/native.js";
import { PACKER_FILES, packerProgram } from "../../toolchain/native/pack.js";
import {
  type LwipVersion,
  lwipFiles,
  managedStack,
  stack,
  withNativeModules,
} from "../../toolchain/native/stack.js";
import { asC, cachedFile } from "../../toolchain/system/embed.js";
import { ROOT } from "../../toolchain/system/paths.js";

const SANITIZED = {
  compiler: "cc",
  flags: ["-O2", "-g1", "-fsanitize=address"],
  ourFlags: ["-fsanitize=undefined", "-fno-sanitize-recover=all"],
};

/** The test board starts thousands of times. These leave less to load, and to search for leaks. */
const QUICK_TO_START = ["-static-libasan", "-static-libubsan", "-no-pie"];

async function harness(version: LwipVersion): Promise<Program> {
  const base = await managedStack(version);
  const folder = join(ROOT, "tests/harness");
  return {
    ...SANITIZED,
    title: `the test board on lwIP ${version}`,
    linkFlags: QUICK_TO_START,
    includes: [folder, ...base.includes],
    systemIncludes: base.systemIncludes,
    ours: [...base.ours, ...HOSTED_FILES, ...cFiles(folder)],
    theirs: [...base.theirs, ...cFiles(join(base.lwip, "src/apps/mdns"))],
  };
}

/** The host's tables have another layout there. */
async function harnessWithoutIpv6(): Promise<Program> {
  const board = await harness("2.2.1");
  return {
    ...board,
    title: "the test board without IPv6",
    flags: [...board.flags, "-DLWIP_IPV6=0"],
  };
}

/** With every test module compiled ahead of time. They are left unoptimised, to save the wait. */
async function nativeHarness(): Promise<Program> {
  const { MODULES } = await import("./modules.js");
  const files = await Promise.all(
    Object.entries<Uint8Array>(MODULES).map(async ([name, bytes]) =>
      cachedFile(
        `${name}.c`,
        `#pragma GCC optimize("O0")\n${await nativeModule(bytes, name, `bytes_${name}`, bytes.length)}${asC(`bytes_${name}`, bytes)}`,
      ),
    ),
  );
  const names = Object.keys(MODULES).map((name) => `mcg_native_${name}`);
  const list = `#include "mcg_native.h"
extern const struct mcg_native_module ${names.join(", ")};
const struct mcg_native_module *const mcg_native_modules[] = {&${names.join(", &")}, NULL};`;
  return {
    ...withNativeModules(await harness("2.1.3"), [...files, cachedFile("modules.c", list)]),
    title: "the test board, ahead of time",
    flags: ["-O2", "-DMCG_AHEAD_OF_TIME=1"],
    linkFlags: [...QUICK_TO_START, "-lm"],
  };
}

/** Without its modules, which tests/fuzz/fuzzer.ts adds. */
async function fuzzer(): Promise<Program> {
  const base = await managedStack();
  const [board, folder] = [join(ROOT, "tests/harness"), join(ROOT, "tests/fuzz")];
  const isLeftOut = (file: string): boolean => /harness\/main\.c|common\/crypto\.c/.test(file);
  return {
    ...SANITIZED,
    title: "the fuzzer",
    compiler: "clang",
    flags: [
      "-O1",
      "-gline-tables-only",
      "-fsanitize=address,fuzzer",
      "-DMCG_AHEAD_OF_TIME=1",
      "-DCONSOLE_CONFIGURATION_SIZE=8192",
    ],
    includes: [board, folder, ...base.includes],
    systemIncludes: base.systemIncludes,
    ours: [...base.ours, ...HOSTED_FILES, ...cFiles(board), ...cFiles(folder)].filter(
      (file) => !isLeftOut(file),
    ),
    theirs: [
      ...withNativeModules(await stack(), []).theirs,
      ...cFiles(join(base.lwip, "src/apps/mdns")),
    ],
    linkFlags: ["board_write", "console_frame", "harness_malloc", "harness_free"].map(
      (name) => `-Wl,--wrap=${name}`,
    ),
  };
}

/** The test board's objects, around a model of the STM32's registers. */
async function stm32Model(): Promise<Program> {
  const board = await harness("2.2.1");
  return {
    ...board,
    title: "the model of the STM32's filter",
    ours: [...(await stack()).ours, ...inProject("tests/boards/stm32.c")],
    theirs: (await stack()).theirs,
  };
}

async function threaded(version: LwipVersion, locksCore: boolean): Promise<Program> {
  const base = await stack(version);
  // Only the newer release comes with a port to POSIX threads.
  const port = join((await stack("2.2.1")).lwip, "contrib/ports/unix/port");
  return {
    ...SANITIZED,
    // Where the application's threads enter the stack themselves, it is races that are looked for.
    flags: [
      ...(locksCore ? ["-O2", "-g1", "-fsanitize=thread"] : SANITIZED.flags),
      `-DLWIP_TCPIP_CORE_LOCKING=${Number(locksCore)}`,
    ],
    title: `the socket test on lwIP ${version}`,
    includes: [join(ROOT, "tests/threaded"), ...base.includes],
    systemIncludes: [...base.systemIncludes, join(port, "include")],
    ours: [...base.ours, ...inProject("tests/threaded").flatMap(cFiles)],
    theirs: [...base.theirs, ...cFiles(join(base.lwip, "src/api")), join(port, "sys_arch.c")],
    linkFlags: ["-pthread"],
  };
}

/** Threads, and netifs that differ in what their hardware does, as a gateway's often do. */
async function dataPath(): Promise<Program> {
  const sockets = await threaded("2.2.1", true);
  const base = await stack();
  return {
    ...sockets,
    title: "the data path's cases",
    flags: [...SANITIZED.flags, "-DLWIP_CHECKSUM_CTRL_PER_NETIF=1"],
    ours: [...base.ours, ...inProject("tests/lwip/data-path").flatMap(cFiles)],
    linkFlags: ["-pthread", "-Wl,--wrap=mcg_engine_call"],
  };
}

/** A file with macros defined for it alone, so that programs which differ in it share the rest. */
function withMacros(file: string, ...macros: string[]): string {
  const definitions = macros.map((macro) => `#define ${macro} 1\n`).join("");
  return cachedFile(basename(file), `${definitions}#include "${file}"\n`);
}

/** What `mcgate_add(... WRAP)` has the linker divert. */
const DIVERTED = [
  ...["igmp_init", "igmp_start", "ip4_input", "ip6_input"],
  ...["stop", "report_groups", "lookfor_group", "input", "tmr"]
    .concat("joingroup", "joingroup_netif", "leavegroup", "leavegroup_netif")
    .flatMap((name) => [`igmp_${name}`, `mld6_${name}`]),
];

/** mcgate in place of igmp.c and mld6.c; beside them; and beside an lwIP that has no hooks. */
export type Linking = "replaced" | "wrapped" | "hookless";

/** The application of tests/differential: on stock lwIP, or with mcgate linked in one of its ways. */
export async function application(
  version: LwipVersion,
  linking: Linking | "stock",
): Promise<Program> {
  const base = await stack(version);
  const folder = join(ROOT, "tests/differential/application");
  const files = (...names: string[]): string[] => names.map((name) => join(folder, `${name}.c`));
  const bridge = ["bridgeif.c", "bridgeif_fdb.c"].map((name) => join(base.lwip, "src/netif", name));
  const hooks = linking === "stock" || linking === "hookless" ? ["WITHOUT_HOOKS"] : [];
  const lwip = [...lwipFiles(base.lwip), ...bridge].map((file) =>
    hooks.length > 0 && readFileSync(file, "utf8").includes("LWIP_HOOK_")
      ? withMacros(file, ...hooks)
      : file,
  );
  const common = {
    ...SANITIZED,
    title: `the application on lwIP ${version}, ${linking}`,
    includes: [folder, ...base.includes],
    systemIncludes: base.systemIncludes,
    linkFlags: QUICK_TO_START,
  };
  if (linking === "stock")
    return { ...common, ours: files("main", "drivers", "without_mcgate"), theirs: lwip };
  const ours = [...files("main", "drivers", "with_mcgate"), ...base.ours];
  if (linking === "replaced") return { ...common, ours, theirs: [...base.theirs, ...bridge] };
  return {
    ...common,
    ours: ours.map((file) =>
      file.includes("/host/lwip/") ? withMacros(file, "MCG_WRAP_SEAM", ...hooks) : file,
    ),
    theirs: [...inProject("host/core/mcg_wasm3.c"), ...lwip],
    linkFlags: [...QUICK_TO_START, ...DIVERTED.map((name) => `-Wl,--wrap=${name}`)],
  };
}

async function desktop(): Promise<Program> {
  const program = await desktopProgram();
  return {
    ...program,
    ...SANITIZED,
    title: "the desktop board with sanitizers",
    flags: [...SANITIZED.flags, "-DLWIP_MDNS_RESPONDER=1", "-DLWIP_NUM_NETIF_CLIENT_DATA=1"],
    ours: [
      ...program.ours,
      ...inProject("tests/harness/responder.c", "tests/harness/desktop/application.c"),
    ],
    theirs: [...program.theirs, ...cFiles(join((await stack()).lwip, "src/apps/mdns"))],
    linkFlags: ["-Wl,--wrap=board_command"],
  };
}

/** Either engine without the rest of the host, around these files. */
export async function engineAlone(
  ...files: string[]
): Promise<Pick<Program, "includes" | "systemIncludes" | "ours" | "theirs">> {
  const engines = ["engine_packed", "engine_wasm3", "executor", "executor_rare"];
  const { includes, systemIncludes, theirs } = await packerProgram();
  return {
    includes,
    systemIncludes,
    ours: [
      ...PACKER_FILES,
      ...inProject(...engines.map((name) => `host/core/mcg_${name}.c`), ...files),
    ],
    theirs,
  };
}

async function runner(flags: string[]): Promise<Program> {
  return {
    ...SANITIZED,
    ...(await engineAlone("tests/engine/runner/runner.c", "tests/engine/runner/hosted.c")),
    title: "the engine's runner",
    flags: [...SANITIZED.flags, "-DMCG_MAX_NESTING=254", ...flags],
  };
}

/** wasm3's compiler is checked for indices past its arrays too, which lie inside the arena. */
async function packerFuzzer(): Promise<Program> {
  const base = await engineAlone("tests/fuzz/packer/main.c");
  // Clang takes minutes to check its one function for undefined behaviour. The runners do that.
  const isExecutor = (file: string): boolean => file.endsWith("mcg_executor.c");
  return {
    ...SANITIZED,
    ...base,
    ours: base.ours.filter((file) => !isExecutor(file)),
    theirs: [...base.theirs, ...base.ours.filter(isExecutor)],
    title: "the packer's fuzzer",
    compiler: "clang",
    flags: [
      "-O1",
      "-gline-tables-only",
      "-fsanitize=address,array-bounds,fuzzer",
      "-fno-sanitize-recover=all",
    ],
  };
}

export const PROGRAMS = {
  "harness-2.2.1": () => harness("2.2.1"),
  "harness-2.1.3": () => harness("2.1.3"),
  "threaded-2.2.1": () => threaded("2.2.1", true),
  "threaded-2.1.3": () => threaded("2.1.3", false),
  "data-path": dataPath,
  "harness-native": nativeHarness,
  "harness-ipv4": harnessWithoutIpv6,
  "application-stock-2.2.1": () => application("2.2.1", "stock"),
  "application-replaced": () => application("2.2.1", "replaced"),
  "application-wrapped": () => application("2.2.1", "wrapped"),
  "application-stock-2.1.3": () => application("2.1.3", "stock"),
  "application-hookless": () => application("2.1.3", "hookless"),
  packer: packerProgram,
  "runner-packed": () => runner([]),
  "runner-stock": () => runner(["-DMCG_STOCK_DISPATCH=1", "-DMCG_STOCK_STACK=4000000"]),
  stm32: stm32Model,
  fuzzer,
  "packer-fuzzer": packerFuzzer,
  desktop,
  firmware: async () => firmwareProgram(await profileModule("gateway")),
  filters: async () => ({
    title: "the source filter tool",
    compiler: "cc",
    flags: [],
    includes: [],
    systemIncludes: [],
    ours: inProject("tests/interop/filters.c"),
    theirs: [],
  }),
  frames: async () => ({
    ...switchProgram(),
    title: "the frame writer",
    ours: inProject("tests/interop/frames.c", "boards/desktop/sockets.c"),
  }),
  switch: async () => switchProgram(),
} satisfies Record<string, () => Promise<Program>>;

export type ProgramName = keyof typeof PROGRAMS;
