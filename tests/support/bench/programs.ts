// The benchmark's board, in each of its builds. All share one compiler and one set of flags.

import { join } from "node:path";
import { profileModule } from "../../../toolchain/module/modules.js";
import { aheadOfTime } from "../../../toolchain/native/aot.js";
import { CORTEX_M3 } from "../../../toolchain/native/mps2.js";
import { cFiles, inProject } from "../../../toolchain/native/native.js";
import {
  CONSOLE_FILES,
  managedStack,
  stack,
  withNativeModules,
} from "../../../toolchain/native/stack.js";
import { cachedFile } from "../../../toolchain/system/embed.js";
import { ROOT } from "../../../toolchain/system/paths.js";

const FOLDER = join(ROOT, "tests/bench/board");
const BOARD = inProject(
  "tests/bench/board/main.c",
  "boards/mps2-an385/startup.c",
  "boards/mps2-an385/hardware.c",
);
/** The large tables need more than a real part has. */
const ROOMY = ["-Wl,--defsym=RAM_SIZE=4M,--defsym=STACK_SIZE=256K"];

function onBoard(title, base, flags, ours, theirs = base.theirs) {
  return {
    ...CORTEX_M3,
    title: `the benchmark's ${title}`,
    flags: [...CORTEX_M3.flags, ...flags],
    includes: [FOLDER, ...inProject("boards/mps2-an385"), ...base.includes],
    systemIncludes: base.systemIncludes,
    ours: [...BOARD, ...ours],
    theirs,
    linkFlags: [...ROOMY, ...CORTEX_M3.linkFlags],
  };
}

async function stockProgram(groups, flags = []) {
  const base = await stack();
  const core = ["core", "core/ipv4", "core/ipv6"].flatMap((folder) =>
    cFiles(join(base.lwip, "src", folder)),
  );
  return onBoard(
    "stock lwIP",
    base,
    ["-DBENCH_STOCK", `-DBENCH_GROUPS=${groups}`, ...flags],
    [join(FOLDER, "stock.c")],
    [...core, join(base.lwip, "src/netif/ethernet.c")],
  );
}

async function mcgateProgram(flags = []) {
  const base = await stack();
  return onBoard("mcgate", base, flags, [...base.ours, join(FOLDER, "mcgate.c")]);
}

async function updaterProgram(flags = []) {
  const base = await managedStack();
  const ours = [
    ...base.ours.filter((file) => !CONSOLE_FILES.includes(file)),
    join(FOLDER, "mcgate.c"),
    ...inProject("boards/mps2-an385/heap.c"),
  ];
  return onBoard("mcgate with its updater", base, ["-DBENCH_UPDATER", ...flags], ours);
}

async function aotProgram(module, flags = []) {
  const base = withNativeModules(await stack(), [
    cachedFile("module.c", await aheadOfTime(module)),
  ]);
  return onBoard(
    "mcgate, ahead of time",
    base,
    ["-DMCG_AHEAD_OF_TIME=1", ...flags],
    [...base.ours, join(FOLDER, "mcgate.c")],
  );
}

const WITHOUT_IPV6 = "-DLWIP_IPV6=0";
const MANY_GROUPS = "-DMCG_MAX_GROUPS=1024";
/** The host's tables at the capacities of the `listener` module. */
const AS_HOST = ["-DMCG_FORWARDING=0", "-DMCG_MAX_GROUPS=32", "-DMCG_MAX_SOURCES=32"];

export const BUILDS = {
  stock: () => stockProgram(264),
  roomy: () => mcgateProgram([MANY_GROUPS]),
  roomyNative: async () =>
    aotProgram(await profileModule("listener", { capacities: { groups: 264 } }), [MANY_GROUPS]),
  usual: () => mcgateProgram(),
  hostOnly: () => mcgateProgram(AS_HOST),
  fixed: () => mcgateProgram([...AS_HOST, "-DMCG_FIXED_MODULE=1"]),
  withoutTailCalls: () => mcgateProgram(["-fno-optimize-sibling-calls"]),
  otherThread: () => mcgateProgram(["-DBENCH_OTHER_THREAD", "-DMCG_IN_LWIP_THREAD()=0"]),
  otherThreadStock: () => stockProgram(264, ["-DBENCH_OTHER_THREAD"]),
  updater: () => updaterProgram(),
  bare: () => stockProgram(1, ["-DBENCH_BARE"]),
  usualIpv4: () => mcgateProgram([WITHOUT_IPV6]),
  bareIpv4: () => stockProgram(1, ["-DBENCH_BARE", WITHOUT_IPV6]),
  leastStock: () => stockProgram(32),
  leastNative: async () =>
    aotProgram(await profileModule("listener"), [...AS_HOST, "-DBENCH_LEAST"]),
};
