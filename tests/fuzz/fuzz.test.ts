// A short pass from the seeds. `npm run fuzz` goes on for longer.

import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { EVENT_KINDS, STATUSES } from "../../host/node/structs.js";
import { scratchFolder } from "../support/waiting.js";
import { TARGETS, buildFuzzer, fuzz } from "./fuzzer.js";

const RUNS = 3000;
const PROTOCOLS = [
  "group-added",
  "group-removed",
  "router-added",
  "neighbour-added",
  "source-start",
];
const REACHED = {
  module: PROTOCOLS,
  bindings: PROTOCOLS,
  coap: ["update-confirmed"],
  storage: ["update-confirmed"],
  imports: ["source-unblocked"],
  packer: ["ok", "bad-module", "nesting-limit", "frame-limit"],
};
const fuzzer = await buildFuzzer();

describe("libFuzzer finds nothing", { concurrency: 2 }, () => {
  for (const target of TARGETS) {
    it(target, async () => {
      const { runs, report } = await fuzz(fuzzer, target, scratchFolder(), [
        "-seed=1",
        `-runs=${RUNS}`,
      ]);
      assert.ok(runs >= RUNS);
      const [, kind, bits] = /^(events|statuses): (\d+)$/m.exec(report);
      const names = kind === "events" ? EVENT_KINDS : STATUSES;
      for (const name of REACHED[target])
        assert.ok((BigInt(bits) >> BigInt(names.indexOf(name))) & 1n, `no input led to ${name}`);
    });
  }
});
