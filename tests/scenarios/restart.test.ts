// A trap or a reload under traffic: the old entries stand until each link has been asked again.

import assert from "node:assert/strict";
import { SECOND, roles, timelines } from "../support/timeline.js";

const timeline = timelines({
  module: "faulty",
  interfaces: roles("upstream", "downstream", "downstream"),
  watch: /^report .*\b(G|SSM)\d*\b|data|b: query$/,
});

const RESTARTS = {
  reload: (t) => t.load("faulty"),
  // See tests/support/assembly/faulty.ts. The higher address keeps it out of the election.
  trap: (t) => t.inject("c: v2-query", { time: 20100, from: "HIGH" }),
};

const PROBES = [
  ["G1", "S1"],
  ["G1", "S2"],
  ["SSM", "S1"],
  ["SSM", "S2"],
];
const outcome = (t) => PROBES.map(([group, from]) => t.forwards(group, { from }));
const BEFORE = ["b", "", "b c", ""];
const records = (packets) =>
  new Set(
    packets.flatMap((packet) => packet.records ?? []).filter((record) => / (G|SSM)/.test(record)),
  );

function members(t) {
  t.inject("b: report IS_EX G1 S2, IS_IN SSM S1");
  t.inject("c: report IS_IN SSM S1");
}

function established(t) {
  members(t);
  t.skip(50 * SECOND);
  assert.deepEqual(outcome(t), BEFORE);
}

function undisturbed(t, time) {
  const sent = [];
  for (let left = time; left > 0; left -= 500) {
    assert.deepEqual(outcome(t), BEFORE);
    sent.push(...t.collect(500));
  }
  return sent;
}

for (const [name, restart] of Object.entries(RESTARTS)) {
  timeline(`${name}: members that answer only the second query, and late, lose nothing`, (t) => {
    established(t);
    restart(t);
    assert.ok(t.events(/module/).includes("module-started"));
    const sent = undisturbed(t, 20 * SECOND);
    members(t);
    sent.push(...undisturbed(t, 5 * SECOND));
    assert.equal(sent.filter(({ text }) => text === "b: query").length, 2);
    assert.deepEqual(records(sent), new Set(["TO_EX G1 S2", "ALLOW SSM S1"]));
  });

  timeline(`${name}: what nobody claims is swept, and only then left upstream`, (t) => {
    established(t);
    restart(t);
    t.inject("c: report IS_IN SSM S1");
    undisturbed(t, 20 * SECOND);
    assert.deepEqual(records(t.collect(2 * SECOND)), new Set(["TO_IN G1"]));
    assert.deepEqual(outcome(t), ["", "", "c", ""]);
    assert.equal(t.node.flows().length, 1);
  });
}

timeline("upstream queries are answered in full before any member has", (t) => {
  established(t);
  t.load();
  t.skip(2 * SECOND);
  t.inject("query", { time: SECOND });
  assert.deepEqual(records(t.collect(SECOND)), new Set(["IS_EX G1 S2", "IS_IN SSM S1"]));
});

timeline("restarts in a row, and a wait for the next, lose nothing", (t) => {
  established(t);
  for (const pause of [500, 1000, 2000, 4000]) {
    RESTARTS.trap(t);
    assert.ok(![...records(undisturbed(t, pause))].some((record) => /TO_IN|BLOCK/.test(record)));
  }
});

timeline("a join during the relearning takes effect at once", (t) => {
  established(t);
  t.load();
  t.inject("c: report ALLOW G1 S2");
  assert.equal(t.forwards("G1", { from: "S2" }), "c");
});

timeline("a non-querier does not begin to forward beside the querier", (t) => {
  t.inject("b: query");
  t.skip(10 * SECOND);
  t.load();
  members(t);
  assert.deepEqual(outcome(t), ["", "", "c", ""]);
  t.skip(255 * SECOND);
  assert.deepEqual(outcome(t), BEFORE);
});

timeline("a module that cannot forward ends the forwarding", (t) => {
  established(t);
  t.load("sensor");
  assert.deepEqual([...outcome(t), t.forwards("b: G", { from: "SENSOR" })], ["", "", "", "", ""]);
  assert.deepEqual(t.node.flows(), []);
});

timeline("a channel of the gateway's own goes on until its receivers have been asked", (t) => {
  t.node.configure("a", { role: "host" });
  t.publish("b: SSM");
  t.inject("c: report ALLOW SSM MINE@b");
  t.skip(50 * SECOND);
  t.load();
  t.collect(19 * SECOND);
  t.inject("c: report IS_IN SSM MINE@b");
  t.collect(100 * SECOND);
  assert.deepEqual(t.events(/source-/), []);
});
