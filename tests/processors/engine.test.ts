// The engine alone on each processor, with its 32-bit pointers and its rules of alignment.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { before, describe, it } from "node:test";
import { ROOT } from "../../toolchain/system/paths.js";
import { FEATURE_JOBS, nested, straight } from "../engine/features.js";
import { OPERATOR_JOBS } from "../engine/operators.js";
import { outcomesOnNode, runOn, runWith } from "../engine/runner.js";
import { PROCESSORS, runnerOn } from "./processors.js";

/** Every eleventh call still meets each operand, and takes the emulator seconds and not minutes. */
const thinned = ({ module, calls }) => ({ module, calls: calls.filter((_, at) => at % 11 === 3) });
const JOBS = Object.entries({
  ...FEATURE_JOBS,
  ...Object.fromEntries(Object.entries(OPERATOR_JOBS).map(([name, job]) => [name, thinned(job)])),
});
const EXPECTED = JOBS.map(([, job]) => outcomesOnNode(job));

/** Modules of release 472a8ca, and the arena that each took there on Cortex-M3. */
const RELEASED = Object.entries({ listener: 37_208, gateway: 148_504, pim: 233_272 }).map(
  ([name, arena]) => ({
    module: readFileSync(join(ROOT, `tests/engine/abi-1/${name}.wasm`)),
    arena,
  }),
);
const PACKED_HERE = await runOn("packed", RELEASED);

for (const name of Object.keys(PROCESSORS)) {
  describe(`the packed engine on ${name}`, () => {
    let run;
    before(async () => {
      const command = await runnerOn(name, "packed");
      run = (jobs) => runWith(command, jobs);
    });

    it("gives V8's results, traps and memory", async () => {
      const results = await run(JOBS.map(([, job]) => job));
      for (const [at, [what]] of JOBS.entries())
        assert.deepEqual(results[at].outcomes, EXPECTED[at], what);
    });

    it("packs released modules in the arena that they had, to the same bytes as a build does", async () => {
      assert.deepEqual(
        (await run(RELEASED)).map(({ status, image }) => [status, image]),
        PACKED_HERE.map(({ image }) => ["ok", image]),
      );
    });

    it("needs no more arena than stock dispatch for a file that is mostly data", async () => {
      const job = FEATURE_JOBS["a file that is mostly data"];
      const [{ arena }] = await runWith(await runnerOn(name, "stock"), [job]);
      assert.deepEqual((await run([{ ...job, arena }]))[0].outcomes, outcomesOnNode(job));
    });

    it("takes no more C stack for a long function or deep recursion than for a short one", async () => {
      const recursion = FEATURE_JOBS["recursion works while it is shallow, and then traps"];
      const calls = [["listen", 1, 2, 3]];
      const results = await run([
        { module: straight(0.1), calls },
        { module: straight(5), calls },
        { module: recursion.module, calls },
        recursion,
      ]);
      const [short, long, shallow, endless] = results.map(({ runningStack }) => runningStack);
      assert.deepEqual([long, endless], [short, shallow]);
    });

    it("refuses the 25th nested block by name", async () => {
      const results = await run([24, 25, 1000].map((depth) => ({ module: nested(depth) })));
      assert.deepEqual(
        results.map(({ status }) => status),
        ["ok", "nesting-limit", "nesting-limit"],
      );
    });
  });

  it(`stock dispatch on ${name} keeps the C stack within its bound`, async () => {
    const recursion = FEATURE_JOBS["recursion works while it is shallow, and then traps"];
    const [long, deep, refused] = await runWith(await runnerOn(name, "stock"), [
      FEATURE_JOBS["a function of 5 KB without a branch"],
      recursion,
      { module: nested(25) },
    ]);
    assert.deepEqual(deep.outcomes, outcomesOnNode(recursion));
    assert.deepEqual([long.outcomes[0].trap, refused.status], ["none", "nesting-limit"]);
    // MCG_STOCK_STACK, and a kilobyte for the runner and the last call.
    for (const { runningStack } of [long, deep])
      assert.ok(runningStack <= 7 * 1024, `${runningStack}`);
  });
}
