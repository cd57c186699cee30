// mcg_load_in_steps, and what may come between its steps.

import assert from "node:assert/strict";
import { it } from "node:test";
import { moduleImage } from "../support/images.js";
import { TRIAL, changed, managed } from "../support/managed-node.js";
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

it("mcg_load finishes it first", (t) => {
  const node = managed(t);
  node.board.loadInSteps(MODULES.gateway);
  node.wait(3);
  node.board.load(MODULES.sensor);
  node.wait(1000);
  assert.deepEqual([node.board.loads, profileOf(node)], [["ok"], "sensor"]);
});

it("when it fails, the old module is packed again and runs before the caller hears of it", (t) => {
  const node = managed(t);
  node.board.load(MODULES.gateway);
  node.board.loadInSteps(tinyModule({ onStart: MISDEEDS.trapped }));
  assert.ok(stepsUntilLoaded(node) > 10, "that takes steps too");
  assert.deepEqual([node.board.loads, profileOf(node)], [["bad-module"], "gateway"]);
});

it("an update waits for it, and is then taken", (t) => {
  const node = managed(t);
  node.board.loadInSteps(MODULES.gateway);
  node.install(moduleImage(MODULES.sensor, 1));
  assert.deepEqual([node.board.loads, node.updates().at(-1)], [["ok"], "update-confirmed 1"]);
  assert.equal(profileOf(node), "sensor");
});

it("a failed trial waits for it too, and leaves nothing running from the spare slot", (t) => {
  const node = managed(t);
  node.upload(moduleImage(MODULES.sensor, 1));
  node.waitForPacking();
  node.board.misbehave("lan", { isUnhealthy: 1 });
  node.wait(TRIAL - 2);
  node.board.loadInSteps(MODULES.gateway);
  node.wait(1000);
  assert.deepEqual(
    [node.updates().at(-1), node.running],
    ["update-reverted unhealthy", "built-in 32"],
  );
});

it("mcg_load in the middle of a revert is kept, and the confirmed image gets no blame", (t) => {
  const node = managed(t);
  node.install(moduleImage(MODULES.gateway, 1));
  node.upload(moduleImage(tinyModule({ onPacket: MISDEEDS.trapped }), 2));
  node.wait(0);
  node.inject("query");
  node.wait(3);
  node.board.load(MODULES.sensor);
  node.wait(1000);
  assert.equal(node.updates().at(-1), "update-reverted trapped");
  assert.deepEqual([profileOf(node), node.get().module.fault], ["sensor", undefined]);
});

it("what is left between the steps is reported by the new module", (t) => {
  const node = managed(t);
  const [owner, sources] = [{}, ["192.0.2.7", "192.0.2.8"]];
  node.board.join("lan", "239.1.1.1");
  node.board.setFilter(owner, "lan", "232.1.1.1", "include", sources);
  node.wait(5000);
  node.board.loadInSteps(MODULES.sensor);
  node.board.leave("lan", "239.1.1.1");
  node.board.setFilter(owner, "lan", "232.1.1.1", "include", sources.slice(1));
  node.sent.length = 0;
  stepsUntilLoaded(node);
  node.wait(5000);
  const reports = Buffer.concat(node.sent.map(({ payload }) => payload));
  // RFC 3376 section 4.2.12: CHANGE_TO_INCLUDE_MODE with no source; BLOCK_OLD_SOURCES; ALLOW_NEW_SOURCES.
  const last = (record) => reports.lastIndexOf(Buffer.from(record, "hex"));
  for (const record of ["03000000ef010101", "06000001e8010101c0000207", "05000001e8010101c0000208"])
    assert.ok(last(record) >= 0, record);
  assert.ok(last("03000000ef010101") > last("04000000ef010101"), "the leave has the last word");
  assert.deepEqual(
    node.rows("joins").map(({ group }) => group),
    ["232.1.1.1"],
  );
});
