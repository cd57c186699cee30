// A burst of work is spread over several calls, and comes to the same end a moment later.

import assert from "node:assert/strict";
import { series } from "../support/addresses.js";
import { MEMBERSHIP_INTERVAL, SECOND, roles, timelines } from "../support/timeline.js";

const timeline = timelines({
  module: "gateway",
  interfaces: roles("upstream", "downstream"),
  settings: { host_share: 100, link_share: 100, control_rate: 0 },
  watch: /report.* G|termination/,
});

/** As many as an IPv6 packet holds, with two sources each. */
const GROUPS = series("G", 1, 27).split(" ");
const MOMENT = 10;

const report = (t, type, sources, groups = GROUPS) =>
  t.inject(`b: report ${groups.map((group) => `${type} ${group} ${sources}`).join(", ")}`);
const channelEvents = (kind) =>
  GROUPS.flatMap((group) => ["S1", "S2"].map((each) => `b: ${kind} ${group} ${each}`)).sort();
const groupsIn = (texts) => texts.flatMap((text) => text.match(/\bG\d+/g)).sort();

timeline("a long report takes effect in steps, and is passed on in few packets", (t) => {
  t.skip(5 * SECOND);
  report(t, "ALLOW", "S1 S2");
  const atOnce = t.events(/group-/);
  assert.ok(atOnce.length < 2 * GROUPS.length);
  const upstream = t.texts(MOMENT);
  assert.deepEqual([...atOnce, ...t.events(/group-/)].sort(), channelEvents("group-added"));
  assert.deepEqual([...new Set(groupsIn(upstream))], GROUPS.toSorted());
  assert.ok(upstream.length <= 3, upstream.join("\n"));
});

timeline("groups that end together do so on time, and share their reports", (t) => {
  report(t, "ALLOW", "S1 S2");
  t.skip(MEMBERSHIP_INTERVAL - 1);
  assert.equal(t.node.memberships().length, GROUPS.length);
  const upstream = t.texts(MOMENT);
  assert.deepEqual(
    t
      .events(/group-/)
      .map((text) => text.replace(/(S\d) .*/, "$1"))
      .sort(),
    channelEvents("group-removed"),
  );
  assert.deepEqual([...new Set(groupsIn(upstream))], GROUPS.toSorted());
  assert.ok(upstream.length <= 3, upstream.join("\n"));
});

timeline("RFC 3376 section 6.4: a record finds the state that the last one left", (t) => {
  report(t, "IS_EX", "S1 S2");
  t.skip(MOMENT);
  // EXCLUDE (X, Y), IS_EX (A): delete Y - A. Then ALLOW (A) brings S1 back, with a timer.
  report(t, "IS_EX", "S3");
  report(t, "ALLOW", "S1");
  t.skip(MOMENT);
  const left = MEMBERSHIP_INTERVAL - MOMENT;
  for (const group of GROUPS)
    assert.equal(t.state(`b: ${group}`), `EXCLUDE ${left} S1=${left} S3=${left}`);
});

timeline("RFC 4286 section 5: a link that closes in a burst still says goodbye", (t) => {
  t.skip(5 * SECOND);
  report(t, "ALLOW", "S1 S2");
  report(t, "ALLOW", "S1 S2", series("G", 31, 57).split(" "));
  t.skip(MEMBERSHIP_INTERVAL);
  t.node.setEnabled("b", false);
  assert.ok(t.texts().includes("b: termination"));
});

timeline(
  "reports that leave the timer no turn do not hold back a query",
  { watch: /b: query$/, settings: { fast_leave: true } },
  (t) => {
    t.expect("b: query");
    // RFC 3376 section 8.6: the second comes after a quarter of the query interval.
    t.skip(31_250 - 2);
    for (let round = 0; round < 2 * MOMENT; round++, t.now++)
      report(t, round % 2 ? "BLOCK" : "ALLOW", "S1 S2");
    assert.deepEqual(t.texts(), ["b: query"]);
  },
);
