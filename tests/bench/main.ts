// Measures, prints the tables and writes build/bench.json. --record makes the figures the standing ones.

import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { columns } from "../../cli/format.js";
import { BUILD, ROOT } from "../../toolchain/system/paths.js";
import { withTables } from "../support/doc-tables.js";
import { measure } from "./measure.js";
import { pagesOf } from "./page.js";

const figures = await measure();
const json = `{\n${Object.entries(figures)
  .map(([name, each]) => `  "${name}": ${JSON.stringify(each)}`)
  .join(",\n")}\n}\n`;
mkdirSync(BUILD, { recursive: true });
writeFileSync(join(BUILD, "bench.json"), json);
for (const rows of Object.values(pagesOf(figures)).flatMap(Object.values))
  console.log(`${columns(rows.map((cells) => cells.map((cell) => cell.replace(/[`*]/g, ""))))}\n`);

if (process.argv.includes("--record")) {
  writeFileSync(join(ROOT, "tests/bench/recorded.json"), json);
  for (const [page, tables] of Object.entries(pagesOf(figures))) {
    const { path, updated } = await withTables(page, tables);
    writeFileSync(path, updated);
  }
}
