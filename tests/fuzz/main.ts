// npm run fuzz [SECONDS [TARGET...]]: runs each target, keeps its corpus in build/fuzz, and gives the coverage.

import { join } from "node:path";
import { columns } from "../../cli/format.js";
import { inParallel } from "../../toolchain/native/native.js";
import { BUILD } from "../../toolchain/system/paths.js";
import { TARGETS, buildFuzzer, fuzz } from "./fuzzer.js";

const [seconds = "600", ...named] = process.argv.slice(2);
if (!/^[1-9]\d*$/.test(seconds) || !named.every((name) => TARGETS.includes(name))) {
  console.error(`Usage: npm run fuzz [SECONDS [TARGET...]], of ${TARGETS.join(", ")}`);
  process.exit(2);
}

/** For each function, its edges, and the most that one target has reached. */
const functions = new Map();

function noteCoverage(report) {
  for (const [, reached, edges, name, file, missed] of report.matchAll(
    /COVERED_FUNC: hits: \d+ edges: (\d+)\/(\d+) (\S+) (\S+):.*\n((?: +UNCOVERED_PC.*\n)*)/g,
  )) {
    const part = /module_\w+|host\/\w+/.exec(file)?.[0].replace("_", " ");
    const known = functions.get(`${file} ${name}`) ?? { part, edges: Infinity, reached: 0 };
    // A module's failed bounds checks are not for any input to reach.
    known.edges = Math.min(known.edges, edges - (missed.match(/mcg_wasm2c\.h/g)?.length ?? 0));
    known.reached = Math.max(known.reached, reached);
    if (part) functions.set(`${file} ${name}`, known);
  }
}

const fuzzer = await buildFuzzer();
await inParallel(named.length > 0 ? named : TARGETS, async (target) => {
  try {
    const { report, runs } = await fuzz(fuzzer, target, join(BUILD, "fuzz"), [
      `-max_total_time=${seconds}`,
      "-print_coverage=1",
    ]);
    console.log(`${target}: nothing found in ${runs} inputs`);
    noteCoverage(report);
  } catch (error) {
    console.error(error.message);
    process.exitCode = 1;
  }
});

const percent = (part, whole) => `${Math.floor((100 * part) / whole)}%`;
const rows = [...new Set([...functions.values()].map(({ part }) => part))].sort().map((name) => {
  const all = [...functions.values()].filter(({ part }) => part === name);
  const total = (key) => all.reduce((sum, each) => sum + each[key], 0);
  const entered = all.filter(({ reached }) => reached > 0).length;
  return [name, percent(entered, all.length), percent(total("reached"), total("edges"))];
});
console.log(columns([["Part", "Functions", "Edges"], ...rows]));
