// MCGATE_SEEDS runs more of them.

import assert from "node:assert/strict";
import { it } from "node:test";
import { randomJobs } from "./random.js";
import { outcomesOnNode, runOn } from "./runner.js";

const SEEDS = Number(process.env.MCGATE_SEEDS ?? 40);

it("random modules give the same results, traps and memory packed, on stock wasm3 and on V8", async (t) => {
  const counts = { none: 0, fault: 0 };
  for (let seed = 1; seed <= SEEDS; seed++) {
    const jobs = await randomJobs(seed);
    const expected = jobs.map(outcomesOnNode);
    for (const engine of ["packed", "stock"]) {
      const outcomes = (await runOn(engine, jobs)).map((each) => each.outcomes);
      assert.deepEqual(outcomes, expected, `seed ${seed}, ${engine}`);
    }
    for (const { trap } of expected.flat()) counts[trap]++;
  }
  assert.ok(counts.none > counts.fault && counts.fault > 0);
  t.diagnostic(`${2 * SEEDS} modules: ${counts.none} calls returned, and ${counts.fault} trapped`);
});
