import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { FEATURE_JOBS } from "./features.js";
import { outcomesOnNode, runOn } from "./runner.js";

for (const engine of ["packed", "stock"]) {
  describe(`the ${engine} engine gives V8's results, traps and memory`, async () => {
    const results = await runOn(engine, Object.values(FEATURE_JOBS));
    for (const [at, [name, job]] of Object.entries(FEATURE_JOBS).entries())
      it(name, () => assert.deepEqual(results[at].outcomes, outcomesOnNode(job)));
  });
}
