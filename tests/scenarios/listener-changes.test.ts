// RFC 3376 sections 3.2 and 5.1, RFC 3810 sections 4.2 and 6.1: what a change of filter reports.

import assert from "node:assert/strict";
import { series } from "../support/addresses.js";
import { SECOND, timelines } from "../support/timeline.js";

const timeline = timelines();
const REPEAT = [1, SECOND];

const TRANSITIONS = [
  ["include S1 S2", "include S2 S3", "ALLOW G S3, BLOCK G S1"],
  ["exclude S1 S2", "exclude S2 S3", "ALLOW G S1, BLOCK G S3"],
  ["include S1 S2", "exclude S2 S3", "TO_EX G S2 S3"],
  ["exclude S1 S2", "include S2 S3", "TO_IN G S2 S3"],
  ["include", "include S1", "ALLOW G S1"],
  ["include", "exclude", "TO_EX G"],
  ["include S1", "include", "BLOCK G S1"],
  ["exclude S1", "include", "TO_IN G"],
];

for (const [before, after, records] of TRANSITIONS) {
  timeline(`5.1: ${before} to ${after} reports ${records}, twice`, (t) => {
    t.filter(`G ${before}`);
    t.skip(5 * SECOND);
    t.filter(`G ${after}`);
    t.expect(`report ${records}`, 0, { from: "ME" });
    t.expect(`report ${records}`, REPEAT);
    t.silence(600 * SECOND);
  });
}

timeline("5.1: the same filter again reports nothing", (t) => {
  t.filter("G exclude S1 S2");
  t.skip(5 * SECOND);
  t.filter("G exclude S2 S1 S2");
  t.silence(5 * SECOND);
});

timeline(
  "5.1: a change is sent as many times as the robustness",
  { settings: { robustness: 4 } },
  (t) => {
    t.join("G");
    assert.deepEqual(t.texts(60 * SECOND), Array(4).fill("report TO_EX G"));
  },
);

timeline("5.1: a second change merges with the repeats of the first", (t) => {
  t.filter("G include S1");
  t.expect("report ALLOW G S1");
  t.filter("G include S1 S2");
  t.expect("report ALLOW G S1 S2");
  t.expect("report ALLOW G S2", REPEAT);
  t.silence(5 * SECOND);
});

timeline("5.1: a change that undoes the last is reported in its place", (t) => {
  t.filter("G include S1 S2");
  t.expect("report ALLOW G S1 S2");
  t.filter("G include S2");
  t.expect("report ALLOW G S2, BLOCK G S1");
  t.expect("report BLOCK G S1", REPEAT);
  t.silence(5 * SECOND);
});

timeline("5.1: while a mode change is repeated, it carries the source changes", (t) => {
  t.filter("G exclude S1");
  t.expect("report TO_EX G S1");
  t.filter("G exclude S1 S2");
  t.expect("report TO_EX G S1 S2");
  t.expect("report BLOCK G S2", REPEAT);
  t.silence(5 * SECOND);
});

timeline("5.1: a leave replaces the repeats of the join", (t) => {
  t.join("G");
  t.expect("report TO_EX G");
  t.leave("G");
  t.expect("report TO_IN G");
  t.expect("report TO_IN G", REPEAT);
  t.silence(5 * SECOND);
});

function stateOf(t) {
  t.skip(5 * SECOND);
  t.inject("query", { time: 100 });
  return t.texts(SECOND).join();
}

timeline("3.2: the RFC's example of merging into EXCLUDE", (t) => {
  t.filter("G exclude S1 S2 S3 S4", "s1");
  t.filter("G exclude S2 S3 S4 S5", "s2");
  t.filter("G include S4 S5 S6", "s3");
  assert.equal(stateOf(t), "report IS_EX G S2 S3");
  t.filter("G exclude", "s4");
  assert.equal(stateOf(t), "report IS_EX G");
  t.filter("G include", "s4");
  t.expect("report BLOCK G S2 S3");
});

timeline("3.2: the RFC's example of merging into INCLUDE", (t) => {
  t.filter("G include S1 S2 S3", "s1");
  t.filter("G include S2 S3 S4", "s2");
  t.filter("G include S5 S6", "s3");
  assert.equal(stateOf(t), "report IS_IN G S1 S2 S3 S4 S5 S6");
  t.filter("G include", "s2");
  t.expect("report BLOCK G S4");
});

timeline("3.2: when the last excluding request goes, the including ones remain", (t) => {
  t.join("G");
  t.filter("G include S1");
  t.skip(5 * SECOND);
  t.leave("G");
  t.expect("report TO_IN G S1");
});

timeline("3.2: delivery follows the merged filter", (t) => {
  const passing = () => ["S1", "S2", "S3"].filter((source) => t.delivers("G", source)).join(" ");
  assert.equal(passing(), "");
  t.filter("G include S1", "one");
  assert.equal(passing(), "S1");
  t.filter("G exclude S1 S2", "two");
  assert.equal(passing(), "S1 S3");
  t.filter("G include", "one");
  assert.equal(passing(), "S3");
  t.filter("G exclude S2 S3", "three");
  assert.equal(passing(), "S1 S3");
  t.join("G");
  assert.equal(passing(), "S1 S2 S3");
  assert.equal(t.delivers("G2"), false);
  assert.equal(t.delivers("ALL_NODES"), true);
});

timeline("5: all-nodes is never reported", (t) => {
  t.join("ALL_NODES");
  t.inject("query");
  t.inject("query ALL_NODES");
  t.leave("ALL_NODES");
  t.silence(20 * SECOND);
  assert.ok(t.delivers("ALL_NODES"));
});

timeline("RFC 3810 section 6: node-local groups are never reported", { family: 6 }, (t) => {
  t.join("ff01::5");
  t.inject("query");
  t.silence(20 * SECOND);
});

timeline("RFC 4604 section 2.1: a group in the SSM range needs sources", (t) => {
  t.refuses("ssm-needs-source", () => t.join("SSM"));
  t.refuses("ssm-needs-source", () => t.filter("SSM exclude S1"));
  t.silence(5 * SECOND);
  assert.equal(t.delivers("SSM", "S2"), false);
  t.filter("SSM include S1");
  t.expect("report ALLOW SSM S1");
});

timeline(
  "RFC 4604 section 2: the IPv4 range is a setting",
  { family: 4, settings: { ssm_range: ["239.1.0.0/16"] } },
  (t) => {
    t.refuses("ssm-needs-source", () => t.join("G"));
    t.join("SSM");
    t.expect("report TO_EX SSM");
  },
);

timeline("interfaces are independent", { interfaces: { a: {}, b: {} } }, (t) => {
  t.join("G");
  t.filter("b: G include S1");
  t.skip(5 * SECOND);
  t.inject("b: query");
  t.expect("b: report IS_IN G S1", [1, 10 * SECOND], { from: "ME" });
  t.silence(20 * SECOND);
  assert.deepEqual([t.delivers("G", "S2"), t.delivers("b: G", "S2")], [true, false]);
});

// With these MTUs a report has room for one record of 50 sources, and no more.
const smallLink = (ipv6) => ({
  module: "gateway",
  settings: { mrd: false },
  interfaces: { a: { mtu: ipv6 ? 48 + 8 + 20 + 50 * 16 : 24 + 8 + 8 + 50 * 4 } },
});

for (const family of [4, 6]) {
  const options = { family, ...smallLink(family === 6) };

  timeline("4.2.16: a long list of wanted sources is split", options, (t) => {
    t.filter(`G include ${series("S", 1, 64)}`);
    t.expect(`report ALLOW G ${series("S", 1, 50)}`);
    t.expect(`report ALLOW G ${series("S", 51, 64)}`);
  });

  timeline(
    "4.2.16: a long list of excluded sources is cut, the same way each time",
    options,
    (t) => {
      t.filter(`G exclude ${series("S", 1, 64)}`);
      assert.deepEqual(t.texts(5 * SECOND), Array(2).fill(`report TO_EX G ${series("S", 1, 50)}`));
    },
  );

  timeline("4.2.16: records that do not fit go in the next report, whole", options, (t) => {
    t.filter(`G1 include ${series("S", 1, 30)}`);
    t.filter(`G2 include ${series("S", 1, 30)}`);
    t.join("G3");
    t.skip(5 * SECOND);
    t.inject("query");
    assert.deepEqual(t.texts(10 * SECOND), [
      `report IS_IN G1 ${series("S", 1, 30)}`,
      `report IS_IN G2 ${series("S", 1, 30)}, IS_EX G3`,
    ]);
  });
}
