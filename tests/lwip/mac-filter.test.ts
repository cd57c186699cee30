// What a driver's address filter is told, through lwIP's callbacks and our pass-all switch.

import assert from "node:assert/strict";
import { LWIP } from "../support/engines.js";
import { SECOND, timelines } from "../support/timeline.js";

const timeline = timelines({
  engines: LWIP,
  family: 4,
  watch: /^$/,
  faults: { hasFilter: 1 },
  interfaces: { a: { ethernet: true } },
});

const ALL_NODES = ["+224.0.0.1", "+ff02::1"];
const calls = (t) => t.node.driverCalls.splice(0).filter((call) => call !== "sent");

function withSlots(t, slots, faults = { hasPassAll: 1 }) {
  t.node.misbehave("a", { slots: ALL_NODES.length + slots, ...faults });
  calls(t);
}

timeline("with no joins, all-hosts and all-nodes pass", (t) => {
  assert.deepEqual(calls(t), ALL_NODES);
});

timeline("a callback that appears late is given everything", { faults: {} }, (t) => {
  t.join("239.1.1.1");
  t.node.misbehave("a", { hasFilter: 1 });
  t.node.setCarrier("a", false);
  assert.deepEqual(calls(t), ["+224.0.0.1", "+239.1.1.1", "+ff02::1"]);
});

timeline("a driver that restarts is given everything again", (t) => {
  t.join("239.1.1.1");
  t.join("ff05::5");
  calls(t);
  t.node.misbehave("a", { restarts: 1 });
  assert.deepEqual(calls(t), ["+224.0.0.1", "+239.1.1.1", "+ff02::1", "+ff05::5"]);
});

for (const [first, second] of [
  ["239.1.1.1", "238.129.1.1"],
  ["ff05::1:5", "ff0e:1::1:5"],
]) {
  timeline(`${first} and ${second} share an address, which goes with the last of them`, (t) => {
    calls(t);
    t.join(first);
    t.join(second);
    t.join(second);
    t.leave(first);
    t.leave(second);
    assert.deepEqual(calls(t), [`+${first}`]);
    t.leave(second);
    assert.deepEqual(calls(t), [`-${second}`]);
  });
}

timeline("a group that shares the address of all-hosts never takes it away", (t) => {
  calls(t);
  t.join("225.0.0.1");
  t.leave("225.0.0.1");
  assert.deepEqual(calls(t), []);
});

timeline("past the driver's slots pass-all takes over, and is released with no gap", (t) => {
  withSlots(t, 1);
  for (const group of ["239.1.1.1", "239.1.1.2", "239.1.1.3"]) t.join(group);
  assert.deepEqual(calls(t), ["+239.1.1.1", "+all"]);
  t.leave("239.1.1.2");
  assert.deepEqual(calls(t), []);
  t.leave("239.1.1.1");
  assert.deepEqual(calls(t), ["-239.1.1.1", "+239.1.1.3", "-all"]);
});

for (const [how, faults] of [
  ["fails too", { hasPassAll: 1, refusesPassAll: 1 }],
  ["is missing", {}],
]) {
  timeline(
    `if the driver refuses an address and pass-all ${how}, the join fails`,
    { watch: /./ },
    (t) => {
      withSlots(t, 0, faults);
      t.refuses("filter-refused", () => t.join("G"));
      t.refuses("filter-refused", () => t.filter("G include S1"));
      t.silence(5 * SECOND);
      t.refuses("not-found", () => t.leave("G"));
    },
  );
}

timeline("the filter opens before the report goes out", (t) => {
  calls(t);
  t.join("239.1.1.1");
  assert.deepEqual(t.node.driverCalls, ["+239.1.1.1", "sent"]);
});

timeline("a join that the module refuses leaves the filter as it was", (t) => {
  calls(t);
  t.refuses("ssm-needs-source", () => t.join("232.1.1.1"));
  assert.deepEqual(calls(t), ["+232.1.1.1", "-232.1.1.1"]);
});

timeline("a router's role opens the filter fully", { module: "gateway" }, (t) => {
  withSlots(t, 100);
  t.node.configure("a", { role: "querier" });
  assert.deepEqual(calls(t), ["+all", "+224.0.0.2", "+224.0.0.22"]);
  t.node.configure("a", {});
  assert.deepEqual(calls(t), ["-all", "-224.0.0.2", "-224.0.0.22"]);
});

timeline(
  "the module's own groups stay open through a restart, and close when a module drops them",
  { module: "sensor" },
  (t) => {
    assert.deepEqual(calls(t), [...ALL_NODES, "+224.0.0.106"]);
    t.load("sensor");
    assert.deepEqual(calls(t), []);
    t.load("listener");
    assert.deepEqual(calls(t), ["-224.0.0.106"]);
  },
);

timeline("an interface that is removed takes its addresses with it", (t) => {
  t.join("239.1.1.1");
  t.join("238.1.1.1");
  calls(t);
  t.node.removeInterface("a");
  assert.deepEqual(calls(t).sort(), ["-224.0.0.1", "-238.1.1.1", "-ff02::1"]);
});
