// Runs the everyday suites, "all" suites, the "rest" that the everyday run leaves out, or the suites that
// are named. Under CI a suite that cannot run is a failure.
// The files inherit --liftoff-only, without which V8 spends seconds on optimising Binaryen in each.

import { subscribe } from "node:diagnostics_channel";
import { readdirSync } from "node:fs";
import { constants, setPriority } from "node:os";
import { basename, dirname, join } from "node:path";
import { run } from "node:test";
import spawn from "cross-spawn";
import { buildProgram, inParallel } from "../toolchain/native/native.js";
import { ROOT } from "../toolchain/system/paths.js";
import {
  installCommand,
  installTools,
  isRoot,
  missingPackages,
} from "../toolchain/system/tools.js";
import { PROGRAMS } from "./support/programs.js";

const NATIVE = ["cc", "xz", "bzip2"];
const EMULATOR = [...NATIVE, "arm-none-eabi-gcc", "qemu-system-arm"];
const OTHER_PROCESSORS = [
  ...EMULATOR,
  "riscv64-unknown-elf-gcc",
  "qemu-system-riscv32",
  "qemu-system-xtensa",
];
const EVERYDAY_ENGINES = ["node", "2.2.1"];
const OTHER_ENGINES = ["2.1.3", "native", "ipv4"];
const harnessesOf = (engines) =>
  engines.filter((engine) => engine !== "node").map((engine) => `harness-${engine}`);
const HARNESSES = harnessesOf([...EVERYDAY_ENGINES, ...OTHER_ENGINES]);

/**
 * Each is a folder of tests, and `needs` has the tools of single files. Those with long files come
 * first, so that the processors finish together.
 */
const SUITES = {
  unit: {},
  manual: { tools: [...EMULATOR, "cmake", "git", "ip", "coap-client-notls"], root: true },
  bench: { tools: OTHER_PROCESSORS },
  processors: { tools: OTHER_PROCESSORS },
  engine: { tools: NATIVE, programs: ["runner-packed", "runner-stock"] },
  fuzz: { tools: [...NATIVE, "clang"] },
  update: { tools: [...NATIVE, "openssl"], programs: HARNESSES },
  endurance: { tools: NATIVE, programs: HARNESSES },
  lwip: { tools: NATIVE, programs: [...HARNESSES, "threaded-2.2.1", "threaded-2.1.3"] },
  differential: {
    tools: NATIVE,
    programs: Object.keys(PROGRAMS).filter((name) => name.startsWith("application-")),
  },
  boards: {
    tools: [...NATIVE, "cmake", "clang", "llvm-symbolizer", "riscv64-unknown-elf-gcc"],
    programs: ["stm32"],
  },
  compatibility: { tools: [...NATIVE, "ip"], programs: ["desktop"], root: true },
  simulation: { tools: NATIVE, programs: HARNESSES },
  cli: {
    needs: {
      "captures.test.ts": ["tshark"],
      "commands.test.ts": [...NATIVE, "tshark"],
      "picture.test.ts": [...NATIVE, "chromium"],
      "set-up.test.ts": NATIVE,
      "sim.test.ts": ["tshark"],
      "sources.test.ts": NATIVE,
    },
  },
  captures: { tools: ["tshark"], variable: "MCGATE_CAPTURES" },
  // These know only virtual time, so they can make do with what the suites below leave idle.
  routing: {
    tools: NATIVE,
    needs: { "tshark.test.ts": ["tshark"], "engines.test.ts": NATIVE },
    programs: HARNESSES,
    yields: true,
  },
  scenarios: { tools: NATIVE, programs: HARNESSES, yields: true },
  // These wait for real peers, and have first call on the processors.
  interop: {
    tools: [...NATIVE, "ip", "tshark", "nft", "coap-client-notls", "busybox", "qemu-system-x86_64"],
    needs: { "neighbours.test.ts": ["dnsmasq"] },
    programs: ["desktop", "filters", "frames"],
    root: true,
    filesAtOnce: 3,
  },
  firmware: {
    tools: [...EMULATOR, "ip", "tshark", "busybox"],
    programs: ["firmware", "switch", "frames"],
    root: true,
    filesAtOnce: 2,
  },
};

const EVERYDAY = ["unit", "cli", "routing", "scenarios"];

/** The suites of a run, by name. A suite with `engines` runs its timelines on only those. */
function plan(words) {
  const suites = (names) => Object.fromEntries(names.map((name) => [name, SUITES[name]]));
  const on = (engines, name) => ({ ...SUITES[name], engines, programs: harnessesOf(engines) });
  if (words.length === 0)
    return {
      ...suites(EVERYDAY),
      routing: on(EVERYDAY_ENGINES, "routing"),
      scenarios: on(EVERYDAY_ENGINES, "scenarios"),
    };
  if (words.join() === "all") return SUITES;
  if (words.join() === "rest")
    return {
      ...suites(Object.keys(SUITES).filter((name) => !EVERYDAY.includes(name))),
      routing: { ...on(OTHER_ENGINES, "routing"), files: ["engines.test.ts"] },
      scenarios: on(OTHER_ENGINES, "scenarios"),
    };
  if (words.every((name) => Object.hasOwn(SUITES, name))) return suites(words);
  console.error(`Give "all", "rest", or some of the suites: ${Object.keys(SUITES).join(", ")}.`);
  process.exit(2);
}

const chosen = plan(process.argv.slice(2));

function obstacle({ tools = [], root, variable }) {
  if (tools.includes("cc") && process.platform !== "linux") return "it needs Linux";
  const missing = missingPackages(tools);
  if (missing.length > 0) return `it needs: ${installCommand(missing)}`;
  if (root && !isRoot()) return "it makes network namespaces, which needs root";
  if (variable && !process.env[variable]) return `${variable} names no folder of public captures`;
}

const total = { passed: 0, failed: 0, skipped: 0 };

/** Counts and explains a skip. */
function canRun(name, needs) {
  const reason = obstacle(needs);
  if (reason) console.log(`${name}: skipped, as ${reason}`);
  total.skipped += Number(Boolean(reason));
  return !reason;
}

// node:test shows its processes nowhere else.
subscribe("child_process", ({ process: child }) =>
  child.once("spawn", () => {
    const file = child.spawnargs.at(-1);
    if (file.endsWith(".test.ts") && SUITES[basename(dirname(file))].yields)
      setPriority(child.pid, constants.priority.PRIORITY_LOW);
  }),
);

async function runFile(file) {
  const [start, path] = [Date.now(), []];
  let passed = 0;
  for await (const { type, data } of run({ files: [join(ROOT, file)], timeout: 600_000 })) {
    if (type === "test:start") path.splice(data.nesting, Infinity, data.name);
    if (type === "test:stderr" || type === "test:stdout") process.stdout.write(data.message);
    if (type === "test:diagnostic" && data.file) console.log(`  ${data.message}`);
    if (type === "test:pass" && (data.skip || data.todo)) total.skipped++;
    else if (type === "test:pass" && data.details.type !== "suite") passed++;
    if (type === "test:fail" && data.details.error.failureType !== "subtestsFailed") {
      total.failed++;
      const error = data.details.error.cause ?? data.details.error;
      console.log(`FAIL ${file}: ${path.join(" > ")}\n${error.stack ?? error}\n`);
    }
  }
  total.passed += passed;
  console.log(`${file}: ${passed} passed in ${Math.round((Date.now() - start) / 1000)} s`);
}

async function runSuites(names, atOnce) {
  for (const each of new Set(names.flatMap((name) => chosen[name].programs ?? [])))
    await buildProgram(await PROGRAMS[each]());
  const files = names.flatMap((name) =>
    (chosen[name].files ?? readdirSync(join(ROOT, "tests", name)))
      .filter((file) => file.endsWith(".test.ts"))
      .filter((file) => canRun(`${name}/${file}`, { tools: chosen[name].needs?.[file] }))
      .map((file) => join("tests", name, file)),
  );
  await inParallel(files, runFile, atOnce);
}

async function runInTurn(names) {
  for (const name of names) await runSuites([name], chosen[name].filesAtOnce);
}

installTools(
  Object.values(chosen).flatMap(({ tools = [], needs = {} }) =>
    [tools, Object.values(needs)].flat(2),
  ),
);
if (spawn.sync("npm", ["run", "-s", "build"], { cwd: ROOT, stdio: "inherit" }).status !== 0)
  process.exit(1);
await import("./support/modules.js");

// Without the C host, the timelines still run on Node's.
const timelines = ["routing", "scenarios"].filter((name) => name in chosen);
const hasOnlyNode = timelines.length > 0 && !canRun("timelines on lwIP", { tools: NATIVE });
if (hasOnlyNode)
  for (const name of timelines) chosen[name] = { ...chosen[name], tools: [], programs: [] };

const runnable = Object.keys(chosen).filter((name) => canRun(name, chosen[name]));
await runSuites(runnable.filter((name) => !chosen[name].filesAtOnce && !chosen[name].yields));

// Of the suites that remain, only the timelines read this variable.
const engines = hasOnlyNode ? ["node"] : chosen.scenarios?.engines;
if (engines) process.env.MCGATE_ENGINES ??= engines.join();
await Promise.all([
  runSuites(runnable.filter((name) => chosen[name].yields)),
  runInTurn(runnable.filter((name) => chosen[name].filesAtOnce)),
]);
console.log(
  `${total.passed} passed, ${total.failed} failed${total.skipped ? `, ${total.skipped} skipped` : ""}`,
);
process.exitCode = Number(total.failed > 0 || (total.skipped > 0 && !!process.env.CI));
