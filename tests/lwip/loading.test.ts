// mcg_load_in_steps, and what may come between its steps.

import assert from "node:assert/strict";
import { it } from "node:test";
import { changed, managed } from "../support/managed-node.js";
import { MODULES } from "../support/modules.js";
import { MISDEEDS, tinyModule } from "../support/tiny-modules.js";

const PROXY = changed({ lan: { role: "upstream" }, sensors: { role: "downstream" } });
const profileOf = (node) => node.get().module.profile;

function stepsUntilLoaded(node, between = () => undefined) {
  let steps = 0;
  for (; node.board.loads.length === 0 && steps < 1000; steps++) {
    between();
    node.wait(1);
  }
  return steps;
}

it("a module is packed in steps, with every datagram forwarded between them", (t) => {
  const node = managed(t, { module: MODULES.gateway, values: PROXY });
  node.inject("report TO_EX G1", {}, "sensors");
  node.wait(5000);
  node.sent.length = 0;
  node.board.loadInSteps(MODULES.pim);
  const steps = stepsUntilLoaded(node, () => node.inject("data G1"));
  assert.ok(steps > 20, `${steps}`);
  assert.equal(node.sent.filter(({ protocol }) => protocol === 17).length, steps);
  assert.deepEqual([node.board.loads, profileOf(node)], [["ok"], "pim"]);
});

it("calls that come every millisecond do not hold the steps up", (t) => {
  const [quiet, busy] = [managed(t), managed(t)];
  for (const node of [quiet, busy]) node.board.loadInSteps(MODULES.sensor);
  let group = 0;
  const join = () => busy.board.join("lan", `239.0.0.${++group}`);
  assert.equal(stepsUntilLoaded(busy, join), stepsUntilLoaded(quiet));
  assert.equal(busy.rows("joins").length, group);
});

it("a wrong file is refused at once, and so is a second load", (t) => {
  const node = managed(t);
  assert.throws(() => node.board.loadInSteps(Buffer.from("no module")), /bad-module/);
  node.board.loadInSteps(MODULES.gateway);
  assert.throws(() => node.board.loadInSteps(MODULES.sensor), /busy/);
  node.wait(1000);
  assert.deepEqual([node.board.loads, profileOf(node)], [["ok"], "gateway"]);
});

it("mcg_load takes over from it", (t) => {
  const node = managed(t);
  node.board.loadInSteps(MODULES.gateway);
  node.wait(3);
  node.board.load(MODULES.sensor);
  node.wait(1000);
  assert.deepEqual([node.board.loads, profileOf(node)], [["busy"], "sensor"]);
});

it("when it fails, the old module is packed again and runs before the caller hears of it", (t) => {
  const node = managed(t);
  node.board.load(MODULES.gateway);
  node.board.loadInSteps(tinyModule({ onStart: MISDEEDS.trapped }));
  assert.ok(stepsUntilLoaded(node) > 10, "that takes steps too");
  assert.deepEqual([node.board.loads, profileOf(node)], [["bad-module"], "gateway"]);
});
