// A short pass from the seeds. `npm run fuzz` goes on for longer.

import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { scratchFolder } from "../support/waiting.js";
import { TARGETS, buildFuzzer, fuzz } from "./fuzzer.js";

const RUNS = 3000;
const fuzzer = await buildFuzzer();

describe("libFuzzer finds nothing", { concurrency: 2 }, () => {
  for (const target of TARGETS) {
    it(target, async () => {
      const { runs } = await fuzz(fuzzer, target, scratchFolder(), ["-seed=1", `-runs=${RUNS}`]);
      assert.ok(runs >= RUNS);
    });
  }
});
