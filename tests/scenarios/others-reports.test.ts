// The host keeps older reports of groups that it has not joined from the module. RFC 2236 section 3
// must hold all the same: a report that is heard holds back ours.

import assert from "node:assert/strict";
import { SECOND, roles, timelines } from "../support/timeline.js";

const timeline = timelines({ settings: { igmp_version: 2, mld_version: 1 } });

/** Whether we answer a query for the group, after another host has reported `heard`. */
function answers(t, group, heard) {
  t.skip(20 * SECOND);
  t.inject("v2-query");
  t.inject(`v2-report ${heard}`);
  return t.texts(10 * SECOND).includes(`v2-report ${group}`);
}

timeline("reports of other groups take nothing from the rate limit", (t) => {
  t.join("G");
  t.skip(20 * SECOND);
  t.inject("v2-query");
  for (let count = 0; count < 300; count++) t.inject("v2-report G2");
  t.inject("v2-report G");
  t.silence(20 * SECOND);
  assert.deepEqual(t.drops(), {});
});

timeline("a faulty report is counted only while its group is joined", (t) => {
  const hearFaulty = () => (t.inject("v2-report G", { ttl: 2 }), t.drops());
  assert.deepEqual(hearFaulty(), {});
  t.filter("G include S1");
  assert.deepEqual(hearFaulty(), { "bad-ttl": 1 });
  t.filter("G include");
  assert.deepEqual(hearFaulty(), { "bad-ttl": 1 });
});

timeline("a report of the module's own group holds back ours", { module: "sensor" }, (t) => {
  for (const module of ["sensor", "gateway"]) {
    t.load(module);
    assert.equal(answers(t, "ALL_SNOOPERS", "G"), true);
    assert.equal(answers(t, "ALL_SNOOPERS", "ALL_SNOOPERS"), false);
  }
  t.load("listener");
  t.inject("v2-report ALL_SNOOPERS", { ttl: 2 });
  assert.deepEqual(t.drops(), {});
});

timeline(
  "a proxy hears reports of groups that no application has joined, on both sides",
  { module: "gateway", interfaces: roles("upstream", "downstream") },
  (t) => {
    t.inject("b: v2-report G");
    assert.equal(answers(t, "G", "G2"), true);
    assert.equal(answers(t, "G", "G"), false);
  },
);
