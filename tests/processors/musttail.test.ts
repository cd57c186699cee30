// From GCC 15, wasm3 demands its tail calls, and a compiler that cannot make them refuses it.
// ESP-IDF 6 has such a compiler.

import assert from "node:assert/strict";
import { basename, join } from "node:path";
import { describe, it } from "node:test";
import { compilerArguments, inParallel } from "../../toolchain/native/native.js";
import { ROOT } from "../../toolchain/system/paths.js";
import { execute } from "../../toolchain/system/tools.js";
import { file, folder } from "../support/command.js";
import { ENGINES, RV32IMC, programFor } from "./processors.js";
import { GCC_WITH_MUSTTAIL, debianGcc } from "./toolchains.js";
import { xtensaGcc } from "./xtensa.js";

/** The headers of the installed C library will do, and the newer one is a gigabyte. */
const RISCV_HEADERS = "/usr/lib/picolibc/riscv64-unknown-elf/include";

async function riscvGcc() {
  const target = "riscv64-unknown-elf";
  const { compiler } = await debianGcc(GCC_WITH_MUSTTAIL, target, [`gcc-${target}`]);
  return { compiler, flags: [...RV32IMC, "-msave-restore", "-isystem", RISCV_HEADERS] };
}

const TOOLCHAINS = {
  Xtensa: () => xtensaGcc(GCC_WITH_MUSTTAIL),
  "RISC-V with -msave-restore": riscvGcc,
};
const TAIL_CALL = file(
  "tail.c",
  "int f(int), g(int);\nint h(int x) { f(x); __attribute__((musttail)) return g(x); }\n",
);

const compile = ({ compiler }, flags, source) =>
  execute(compiler, [...flags, "-c", source, "-o", join(folder, `${basename(source)}.o`)]);

for (const [name, fetchToolchain] of Object.entries(TOOLCHAINS)) {
  const toolchain = await fetchToolchain();
  describe(`a GCC for ${name} that knows musttail`, () => {
    it("refuses a tail call", () =>
      assert.rejects(
        compile(toolchain, [...toolchain.flags, "-Os"], TAIL_CALL),
        /cannot tail-call/,
      ));

    for (const [engine, flags] of Object.entries(ENGINES)) {
      it(`compiles the host's core with the ${engine} engine`, async () => {
        const program = await programFor(toolchain, flags);
        const core = [...program.theirs, ...program.ours].filter((each) =>
          each.startsWith(join(ROOT, "host/core")),
        );
        assert.ok(core.some((each) => each.endsWith("mcg_wasm3.c")));
        // The compiler's version is free to rise, so its new warnings must not fail the test.
        await inParallel(core, (each) =>
          compile(toolchain, compilerArguments(program, false), each),
        );
      });
    }
  });
}
