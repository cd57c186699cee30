// Firmware for the Cortex-M3 board, and what runs it in QEMU.

import { join } from "node:path";
import { cachedFile, embedded } from "../system/embed.js";
import { ROOT } from "../system/paths.js";
import { requireTools } from "../system/tools.js";
import { type Program, buildProgram, cFiles, inProject } from "./native.js";
import { builtInModule, packIfPossible } from "./pack.js";
import { managedStack } from "./stack.js";

const FOLDER = join(ROOT, "boards/mps2-an385");
const LINKER_SCRIPT = join(FOLDER, "link.ld");
const CPU = ["-mcpu=cortex-m3", "-mthumb"];

export const MPS2_LINKS = 4;

const CAPACITIES = ["-DCONSOLE_CONFIGURATION_SIZE=3072"];

/** What any program for the board is compiled and linked with. */
export const CORTEX_M3 = {
  compiler: "arm-none-eabi-gcc",
  flags: [...CPU, "-Os", "-g", "-DNDEBUG"],
  lintFlags: ["--target=arm-none-eabi", ...CPU, "-isystem", "/usr/lib/arm-none-eabi/include"],
  linkFlags: ["--specs=nano.specs", "--specs=nosys.specs", "-nostartfiles", "-T", LINKER_SCRIPT],
  linkInputs: [LINKER_SCRIPT],
};

/** `records` are carried out at start. */
export async function firmwareProgram(
  module: Uint8Array,
  records: Uint8Array = new Uint8Array(),
): Promise<Program> {
  requireTools("arm-none-eabi-gcc");
  const base = await managedStack();
  return {
    ...base,
    ...CORTEX_M3,
    title: "the mps2-an385 firmware",
    flags: [...CORTEX_M3.flags, ...CAPACITIES],
    includes: [FOLDER, ...base.includes],
    ours: [...base.ours, ...cFiles(FOLDER)],
    theirs: [
      ...base.theirs,
      cachedFile("mcg_module.c", builtInModule(module, await packIfPossible(module))),
      embedded("built_in_records", records),
    ],
  };
}

export function switchProgram(): Program {
  return {
    title: "the emulator's switch",
    compiler: process.env.CC ?? "cc",
    flags: ["-O2"],
    includes: inProject("boards/desktop", "boards/common"),
    systemIncludes: [],
    ours: inProject(
      "boards/mps2-an385/emulator/switch.c",
      "boards/desktop/sockets.c",
      "boards/desktop/carrier.c",
    ),
    theirs: [],
  };
}

/** The console is on the standard streams. */
export function qemuCommand(firmware: string): string[] {
  requireTools("qemu-system-arm");
  return [
    ...[
      "qemu-system-arm",
      "-machine",
      "mps2-an385",
      "-nodefaults",
      "-display",
      "none",
      "-kernel",
      firmware,
    ],
    ...["-chardev", "stdio,id=console,signal=off", "-serial", "chardev:console"],
  ];
}

export async function emulatorCommand(firmware: string, links: string[]): Promise<string[]> {
  const qemu = [
    ...qemuCommand(firmware),
    "-nic",
    "socket,fd=9",
    "-semihosting-config",
    "enable=on,target=native",
  ];
  return [await buildProgram(switchProgram()), ...links, "--", ...qemu];
}
