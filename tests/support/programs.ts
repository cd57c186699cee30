// The C programs that the tests run, all under AddressSanitizer and UndefinedBehaviorSanitizer.

import { join } from "node:path";
import { HOSTED_FILES, desktopProgram } from "../../cli/build/desktop.js";
import { profileModule } from "../../cli/build/modules.js";
import { firmwareProgram, switchProgram } from "../../cli/build/mps2.js";
import { type Program, cFiles, inProject } from "../../cli/build/native.js";
import { ROOT } from "../../cli/build/paths.js";
import { type LwipVersion, managedStack, stack } from "../../cli/build/stack.js";

// wasm3 needs its tail calls, and so optimisation.
const SANITIZED = {
  compiler: "cc",
  flags: ["-O2", "-g1", "-fsanitize=address"],
  ourFlags: ["-fsanitize=undefined", "-fno-sanitize-recover=all"],
};

async function harness(version: LwipVersion): Promise<Program> {
  const base = await managedStack(version);
  const folder = join(ROOT, "tests/harness");
  return {
    ...SANITIZED,
    title: `the test board on lwIP ${version}`,
    includes: [folder, ...base.includes],
    systemIncludes: base.systemIncludes,
    ours: [...base.ours, ...HOSTED_FILES, ...cFiles(folder)],
    theirs: [...base.theirs, ...cFiles(join(base.lwip, "src/apps/mdns"))],
  };
}

async function threaded(version: LwipVersion, locksCore: boolean): Promise<Program> {
  const base = await stack(version);
  // Only the newer release comes with a port to POSIX threads.
  const port = join((await stack("2.2.1")).lwip, "contrib/ports/unix/port");
  return {
    ...SANITIZED,
    flags: [...SANITIZED.flags, `-DLWIP_TCPIP_CORE_LOCKING=${Number(locksCore)}`],
    title: `the socket test on lwIP ${version}`,
    includes: [join(ROOT, "tests/threaded"), ...base.includes],
    systemIncludes: [...base.systemIncludes, join(port, "include")],
    ours: [...base.ours, ...inProject("tests/threaded").flatMap(cFiles)],
    theirs: [...base.theirs, ...cFiles(join(base.lwip, "src/api")), join(port, "sys_arch.c")],
    linkFlags: ["-pthread"],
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

export const PROGRAMS = {
  "harness-2.2.1": () => harness("2.2.1"),
  "harness-2.1.3": () => harness("2.1.3"),
  "threaded-2.2.1": () => threaded("2.2.1", true),
  "threaded-2.1.3": () => threaded("2.1.3", false),
  desktop,
  firmware: async () => firmwareProgram(await profileModule("gateway")),
  switch: async () => switchProgram(),
} satisfies Record<string, () => Promise<Program>>;

export type ProgramName = keyof typeof PROGRAMS;
