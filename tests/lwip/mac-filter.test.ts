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

const isAboutFilter = (event) => event.startsWith("filter-");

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
  assert.deepEqual(calls(t), ["-239.1.1.1", "+all", "+239.1.1.3", "-all"]);
});

for (const [how, faults] of [
  ["fails too", { hasPassAll: 1, refusesPassAll: 1 }],
  ["is missing", {}],
]) {
  timeline(
    `if the driver refuses an address and pass-all ${how}, the join stands and says so`,
    { watch: /./ },
    (t) => {
      withSlots(t, 1, faults);
      t.join("G1");
      t.skip(5 * SECOND);
      t.join("G2");
      t.filter("G3 include S1");
      assert.deepEqual(t.events(), ["filter-refused G2", "filter-refused G3"]);
      assert.deepEqual(t.drops(), { "filter-refused": 2 });
      t.expect("report TO_EX G2");
      calls(t);
      t.leave("G1");
      assert.deepEqual(
        calls(t),
        ["G1", "G2"].map((name, at) => "-+"[at] + t.names.address(name)),
      );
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
  assert.deepEqual(t.events().filter(isAboutFilter), []);
  t.node.configure("a", {});
  const after = calls(t);
  assert.deepEqual(after.slice(after.indexOf("-all")), [
    "-all",
    ...[...ALL_NODES, "+224.0.0.106", "+224.0.0.2", "+224.0.0.22"],
    ...["-224.0.0.2", "-224.0.0.22"],
  ]);
  const held = (sign) => after.filter((call) => call[0] === sign && !call.endsWith("all")).length;
  assert.equal(held("-") - held("+"), 2);
});

timeline("a router's role behind a filter that cannot open says so", { module: "gateway" }, (t) => {
  t.node.configure("a", { role: "querier" });
  t.node.configure("a", { role: "downstream" });
  assert.deepEqual(t.events().filter(isAboutFilter), ["filter-closed"]);
  withSlots(t, 100);
  t.node.configure("a", { role: "querier" });
  assert.deepEqual(t.events().filter(isAboutFilter), []);
});

timeline("a driver without a filter is never closed", { module: "gateway", faults: {} }, (t) => {
  t.node.configure("a", { role: "querier" });
  assert.deepEqual(t.events().filter(isAboutFilter), []);
});

/**
 * Whether a W5500 takes in IPv4 multicast after these calls, under ESP-IDF 5.5's driver. It counts
 * addresses, closes when a delete leaves none, and clears the count with either switch of pass-all.
 */
function isW5500Open(history) {
  let [count, isOpen] = [0, false];
  for (const call of history.filter((each) => !each.includes(":"))) {
    if (call.endsWith("all")) [count, isOpen] = [0, call === "+all"];
    else if (call[0] === "+") [count, isOpen] = [count + 1, true];
    else if ((count = Math.max(count - 1, 0)) === 0) isOpen = false;
  }
  return isOpen;
}

timeline("a driver with one multicast bit stays open", { module: "gateway" }, (t) => {
  t.node.misbehave("a", { slots: 100, hasPassAll: 1 });
  const history = [];
  for (const step of [
    () => t.join("G1"),
    () => t.join("G2"),
    () => t.node.configure("a", { role: "querier" }),
    () => t.leave("G1"),
    () => t.node.configure("a", {}),
    () => t.leave("G2"),
  ]) {
    step();
    history.push(...calls(t));
    assert.ok(isW5500Open(history), `closed after ${step}`);
  }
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
