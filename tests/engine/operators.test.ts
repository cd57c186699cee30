// Every integer instruction, with its operands in every place that wasm3 can have them, and its
// result used in every way that can be fused with it. V8 is the oracle.

import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { OPERATOR_JOBS } from "./operators.js";
import { outcomesOnNode, runOn } from "./runner.js";

for (const engine of ["packed", "stock"]) {
  describe(`the ${engine} engine gives V8's results, traps and memory`, async () => {
    const results = await runOn(engine, Object.values(OPERATOR_JOBS));
    for (const [at, [name, job]] of Object.entries(OPERATOR_JOBS).entries())
      it(name, () => assert.deepEqual(results[at].outcomes, outcomesOnNode(job)));
  });
}
