// The benchmark's board with its updater, built for each processor and run in QEMU.

import { join } from "node:path";
import { CORTEX_M3 } from "../../toolchain/native/mps2.js";
import { buildProgram } from "../../toolchain/native/native.js";
import { ROOT } from "../../toolchain/system/paths.js";
import { BUILDS } from "../support/bench/programs.js";
import { engineAlone } from "../support/programs.js";
import { GCC_13 } from "./toolchains.js";
import { xtensaGcc } from "./xtensa.js";

const own = (name) => join(ROOT, "tests/processors/board", name);
const MIB = 1 << 20;
/** The board's memory is laid out in board/link.ld. The script comes after it. */
const SCRIPT_OFFSET = 16 * MIB;

export const ENGINES = { packed: [], stock: ["-DMCG_STOCK_DISPATCH=1"] };
export const RV32IMC = ["-march=rv32imc", "-mabi=ilp32"];

const cortex = (cpu, machine) => ({
  toolchain: async () => ({ compiler: CORTEX_M3.compiler, flags: [`-mcpu=${cpu}`, "-mthumb"] }),
  files: ["arm.S", "semihosting.c"],
  linkFlags: ["--specs=nano.specs", "--specs=nosys.specs"],
  code: 0,
  ram: 0x20000000,
  emulator: (program) => ["qemu-system-arm", "-machine", ...machine, "-kernel", program],
});

export const PROCESSORS = {
  m3: cortex("cortex-m3", ["mps2-an385"]),
  m0: cortex("cortex-m0", [
    "microbit",
    ...["-global", `nrf51-soc.flash-size=${MIB}`],
    ...["-global", `nrf51-soc.sram-size=${2 * SCRIPT_OFFSET}`],
  ]),
  rv32: {
    toolchain: async () => ({
      compiler: "riscv64-unknown-elf-gcc",
      flags: [...RV32IMC, "--specs=picolibc.specs"],
    }),
    files: ["riscv.S", "semihosting.c"],
    linkFlags: [],
    code: 0x80000000,
    ram: 0x80000000 + MIB,
    // Any instruction outside RV32IMC is a fault.
    emulator: (program) => [
      ...["qemu-system-riscv32", "-machine", "virt", "-bios", "none", "-kernel", program],
      ...["-cpu", "rv32,a=off,f=off,d=off,zba=off,zbb=off,zbc=off,zbs=off"],
    ],
  },
  xtensa: {
    toolchain: () => xtensaGcc(GCC_13),
    files: ["xtensa.S", "strings.c", "integers.c"],
    linkFlags: ["-nostdlib"],
    code: 0x60000000,
    ram: 0x60000000 + MIB,
    // With -kernel, it would start at the core's reset vector.
    emulator: (program) => [
      ...["qemu-system-xtensa", "-machine", "sim", "-cpu", "de212"],
      ...["-device", `loader,file=${program},cpu-num=0`],
    ],
  },
};

/** The benchmark's program, with another compiler and without the mps2-an385's hardware. */
export async function programFor(toolchain, flags = []) {
  const board = await BUILDS.updater();
  const isForMps2 = (file) => /mps2-an385\/(startup|hardware)\.c$/.test(file);
  return {
    ...board,
    compiler: toolchain.compiler,
    flags: [...toolchain.flags, ...board.flags.filter((flag) => !flag.startsWith("-m")), ...flags],
    ours: board.ours.filter((file) => !isForMps2(file)),
  };
}

/** Returns the emulator's command for an input file. `adapt` may change the program first. */
export async function boardOn(name, engine, adapt = (program) => program) {
  const { toolchain, files, linkFlags, code, ram, emulator } = PROCESSORS[name];
  const script = `0x${(ram + SCRIPT_OFFSET).toString(16)}`;
  // At its usual address, the objects are those of the benchmark.
  const moved = ram === PROCESSORS.m3.ram ? [] : [`-DBENCH_SCRIPT=${script}`];
  const program = adapt(await programFor(await toolchain(), [...moved, ...ENGINES[engine]]));
  const linked = await buildProgram({
    ...program,
    title: `the board for ${name}`,
    ours: [...program.ours, ...["hardware.c", ...files].map(own)],
    linkFlags: [
      ...linkFlags,
      `-Wl,--defsym=CODE_START=${code},--defsym=RAM_START=${ram}`,
      ...["-nostartfiles", "-T", own("link.ld")],
    ],
    linkInputs: [own("link.ld")],
  });
  return (path) => [
    ...emulator(linked),
    ...["-nodefaults", "-display", "none", "-semihosting"],
    ...["-device", `loader,file=${path},addr=${script},force-raw=on`],
  ];
}

/** The same with the engine alone. Its objects are those of the board. */
export async function runnerOn(name, engine) {
  const { ours, theirs } = await engineAlone(
    "tests/engine/runner/runner.c",
    "tests/engine/runner/board.c",
  );
  return boardOn(name, engine, (board) => ({ ...board, ours, theirs }));
}
