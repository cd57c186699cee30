// Instruction counts and sizes are repeatable, so they are held to their record.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { it } from "node:test";
import { PROFILES } from "../../toolchain/module/profiles.js";
import { ROOT } from "../../toolchain/system/paths.js";
import { withTables } from "../support/doc-tables.js";
import { measure } from "./measure.js";
import { pagesOf } from "./page.js";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const recorded = JSON.parse(read("tests/bench/recorded.json"));
const figures = await measure();

it("no figure is more than 3% past its record", () => {
  assert.deepEqual(Object.keys(figures), Object.keys(recorded));
  const grown = Object.entries(figures).filter(
    ([name, { mcgate }]) => mcgate > 1.03 * recorded[name].mcgate,
  );
  assert.deepEqual(
    grown.map(([name, { mcgate }]) => `${name}: ${recorded[name].mcgate} to ${mcgate}`),
    [],
  );
});

it("the manual has the recorded figures", async () => {
  for (const [page, tables] of Object.entries(pagesOf(recorded))) {
    const { text, updated } = await withTables(page, tables);
    assert.equal(text, updated);
  }
});

it("the ESP32's default tables are the host's, whose module is prebuilt", () => {
  const [kconfig, options] = ["boards/esp32/mcgate/Kconfig", "host/core/mcg_options.h"].map(read);
  for (const table of ["INTERFACES", "GROUPS", "SOURCES", "RULES", "ROUTES"])
    assert.equal(
      new RegExp(`config MCGATE_MAX_${table}\\n[^]*?default (\\d+)`).exec(kconfig)[1],
      new RegExp(`#define MCG_MAX_${table} (\\d+)`).exec(options)[1],
      table,
    );
});

it("the ESP32's stacks and default arenas are above what is measured", () => {
  const header = read("boards/esp32/mcgate/mcg_esp32_stack.h");
  const limit = (name) => Number(new RegExp(`#define MCG_${name} (\\d+)`).exec(header)[1]);
  for (const profile of PROFILES) {
    const arena = new RegExp(`default (\\d+) if MCGATE_${profile.toUpperCase()}`).exec(
      read("boards/esp32/mcgate/Kconfig"),
    )[1];
    for (const use of ["arena", "arena-update"])
      assert.ok(figures[`${use}-${profile}`].mcgate <= arena * 1024, `${use}-${profile}`);
  }
  for (const [name, { mcgate }] of Object.entries(figures)) {
    if (/^stack-.*signature$/.test(name)) assert.ok(mcgate <= limit("SIGNATURE_STACK"), name);
    if (name.startsWith("stack-"))
      assert.ok(
        mcgate <= limit(/stock/.test(name) ? "STOCK_DISPATCH_STACK" : "PACKED_STACK"),
        name,
      );
  }
});
