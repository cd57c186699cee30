// Formatters, linters and type checkers, for every language. With --fix, only the formatters write.
// With --prepare, it installs, fetches and builds what the checks need, and runs none.

import { once } from "node:events";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import spawn from "cross-spawn";
import { PROGRAMS } from "../tests/support/programs.js";
import { type Program, cFiles, compilerArguments, inParallel } from "../toolchain/native/native.js";
import { ROOT } from "../toolchain/system/paths.js";
import { installTools, requireTools } from "../toolchain/system/tools.js";

type Check = [program: string, ...args: string[]];

const C_FILES = ["boards", "host", "tests"].flatMap((folder) =>
  readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" })
    .filter((name) => /\.[ch]$/.test(name))
    .map((name) => join(ROOT, folder, name)),
);

/** The C of the other processors' board is the same for each, so Cortex-M3 stands for all. */
async function otherProcessors(): Promise<Program> {
  return {
    ...(await PROGRAMS.firmware()),
    ours: [
      ...cFiles(join(ROOT, "tests/processors/board")),
      join(ROOT, "tests/engine/runner/board.c"),
    ],
  };
}

/** Each file once, with the flags of the first program that has it. */
async function tidyChecks(): Promise<Check[]> {
  const checks = new Map<string, Check>();
  for (const describe of [...Object.values<() => Promise<Program>>(PROGRAMS), otherProcessors]) {
    const program = await describe();
    const flags = compilerArguments(
      { ...program, flags: program.lintFlags ?? program.flags },
      true,
    );
    for (const file of program.ours.filter((each) => C_FILES.includes(each) && !checks.has(each)))
      checks.set(file, ["clang-tidy", "--quiet", file, "--", ...flags]);
  }
  // In those, stock dispatch is left out by the preprocessor.
  const stock = compilerArguments(await PROGRAMS["runner-stock"](), true);
  const engine = join(ROOT, "host/core/mcg_engine_wasm3.c");
  return [...checks.values(), ["clang-tidy", "--quiet", engine, "--", ...stock]];
}

async function run([program, ...args]: Check): Promise<void> {
  const child = spawn(program, args, { cwd: ROOT, stdio: ["ignore", "pipe", "pipe"] });
  let output = "";
  for (const stream of [child.stdout, child.stderr])
    stream?.on("data", (chunk: Buffer) => (output += chunk.toString()));
  const [status] = (await once(child, "close")) as [number | null];
  if (status === 0) return;
  console.error(`${program} failed:\n${output}`);
  process.exitCode = 1;
}

installTools(["clang-format", "clang-tidy", "cc", "xz", "bzip2", "arm-none-eabi-gcc"]);
requireTools("clang-format", "clang-tidy");

const checks: Check[] = process.argv.includes("--fix")
  ? [
      ["prettier", "--write", "."],
      ["clang-format", "-i", ...C_FILES],
    ]
  : [
      ["eslint", "--max-warnings", "0", "."],
      ["prettier", "--check", "."],
      ["tsc", "--noEmit"],
      ["tsc", "--noEmit", "--project", "assembly"],
      ["tsx", "tools/generate/main.ts", "--check"],
      ["tsx", "tools/import-circles.ts"],
      ["clang-format", "--dry-run", "--Werror", ...C_FILES],
      ...(await tidyChecks()),
    ];
if (process.argv.includes("--prepare")) process.exit();
await inParallel(checks, run);
if (!process.exitCode) console.log(`${checks.length} commands found nothing wrong`);
