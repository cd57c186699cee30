// RFC 4605, with the querier and proxy rows of the field cases.

import assert from "node:assert/strict";
import { series } from "../support/addresses.js";
import { MEMBERSHIP_INTERVAL, SECOND, roles, timelines } from "../support/timeline.js";

const timeline = timelines({
  module: "gateway",
  interfaces: roles("upstream", "downstream", "downstream"),
  watch: /^(v\d-report|report|leave) .*\b(G|SSM|MDNS)\d*\b|data/,
});

/** The upstream link hears a change twice, and then nothing. */
function reported(t, record, delay = 0) {
  t.expect(`report ${record}`, delay);
  t.expect(`report ${record}`, [1, SECOND]);
  t.silence(5 * SECOND);
}

function upstreamState(t) {
  t.inject("query", { time: SECOND });
  return t
    .collect(SECOND)
    .flatMap(({ records }) => records)
    .filter((record) => / (G|SSM)/.test(record))
    .sort();
}

timeline("a join and a leave downstream are a join and a leave upstream", (t) => {
  t.skip(5 * SECOND);
  t.inject("b: report TO_EX G");
  reported(t, "TO_EX G");
  t.inject("b: report TO_IN G");
  reported(t, "TO_IN G", SECOND);
  assert.equal(t.forwards("G"), "");
});

timeline("a source-specific join stays source-specific", (t) => {
  t.skip(5 * SECOND);
  t.inject("b: report ALLOW SSM S1");
  reported(t, "ALLOW SSM S1");
  t.inject("c: report ALLOW SSM S1 S2");
  reported(t, "ALLOW SSM S2");
  t.inject("b: report BLOCK SSM S1");
  t.silence(5 * SECOND);
  assert.deepEqual(upstreamState(t), ["IS_IN SSM S1 S2"]);
});

const MERGES = [
  ["b: v2-report G", "c: report ALLOW G S1 S2", "IS_EX G"],
  ["b: report TO_EX G S1 S2", "c: report TO_EX G S2 S3", "IS_EX G S2"],
  ["b: report TO_EX G S1 S2", "c: report ALLOW G S1", "IS_EX G S2"],
  ["b: report TO_EX G S1 S2", "b: report ALLOW G S2", "IS_EX G S1"],
];
for (const [first, second, merged] of MERGES) {
  timeline(`4.1: "${first}" and "${second}" merge to ${merged}`, (t) => {
    t.inject(first);
    t.inject(second, { from: "HOST2" });
    t.skip(5 * SECOND);
    assert.deepEqual(upstreamState(t), [merged]);
    t.skip(MEMBERSHIP_INTERVAL);
    assert.deepEqual(upstreamState(t), []);
  });
}

timeline("our own joins upstream merge with the links', and outlast them", (t) => {
  t.filter("G include S1");
  t.inject("b: report TO_EX G S1 S2");
  t.skip(5 * SECOND);
  assert.deepEqual(upstreamState(t), ["IS_EX G S2"]);
  t.inject("b: report TO_IN G");
  reported(t, "TO_IN G S1", SECOND);
});

timeline("4.1: under an older querier only a group's coming and going is reported", (t) => {
  t.inject("v2-query");
  t.skip(11 * SECOND);
  t.inject("b: report ALLOW G S1");
  t.expect("v2-report G");
  t.skip(10 * SECOND);
  t.inject("b: report ALLOW G S2");
  t.silence(10 * SECOND);
  assert.deepEqual(
    ["S1", "S2", "S3"].map((from) => t.forwards("G", { from })),
    ["b", "b", ""],
  );
  t.inject("b: report TO_IN G");
  t.expect("leave G", SECOND);
});

timeline("4.3: an older host gets nothing in the SSM range", (t) => {
  t.inject("b: v2-report SSM");
  assert.equal(t.forwards("SSM"), "");
  t.silence(5 * SECOND);
});

timeline("of two older receivers, the one that was never seen keeps the stream", (t) => {
  t.inject("b: v2-report G");
  t.skip(20 * SECOND);
  t.inject("b: leave G");
  for (let step = 0; step < 100; step++) {
    if (step === 19) t.inject("b: v2-report G", { from: "HOST2" });
    assert.equal(t.forwards("G"), "b");
    t.silence(100);
  }
});

timeline("a member that misses one query, or answers late, changes nothing", (t) => {
  t.inject("b: report TO_EX G");
  t.skip(5 * SECOND);
  t.silence(MEMBERSHIP_INTERVAL - 5 * SECOND - 1);
  assert.equal(t.forwards("G"), "b");
  t.inject("b: report IS_EX G");
  t.silence(MEMBERSHIP_INTERVAL - 1);
  t.expect("report TO_IN G", 1);
});

timeline("3: only the querier forwards, either way, and it takes over from a silent one", (t) => {
  t.inject("b: query");
  t.inject("b: report TO_EX G");
  assert.deepEqual([t.forwards("G"), t.forwards("b: G", { from: "SENSOR" })], ["", ""]);
  t.skip(255 * SECOND - 1);
  assert.equal(t.forwards("G"), "");
  t.skip(1);
  assert.deepEqual([t.forwards("G"), t.forwards("b: G", { from: "SENSOR" })], ["b", "a"]);
});

timeline(
  "3: unless it is told to forward all the same",
  { settings: { forward_as_non_querier: true } },
  (t) => {
    t.inject("b: query");
    t.inject("b: report TO_EX G");
    assert.equal(t.forwards("G"), "b");
  },
);

timeline("3: the upstream link has no router", { watch: /^(query|advert)/ }, (t) => {
  t.inject("report TO_EX G");
  t.silence(200 * SECOND);
  assert.equal(t.state("G"), "none");
});

timeline(
  "what cannot cross is not asked for",
  {
    interfaces: roles(
      { role: "upstream", rules: { boundary: ["G1"], "deny-sources": ["S1"] } },
      { role: "downstream", rules: { boundary: ["G2"] } },
    ),
  },
  (t) => {
    t.inject("b: report TO_EX G1, TO_EX G2, TO_EX MDNS, ALLOW SSM S1");
    t.silence(5 * SECOND);
  },
);

timeline("a static member is served for good, and our applications get nothing for it", (t) => {
  t.addMember("b: G");
  t.addMember("c: SSM S1");
  t.inject("b: report TO_EX G");
  t.inject("b: report TO_IN G");
  t.skip(3 * MEMBERSHIP_INTERVAL);
  assert.deepEqual(upstreamState(t), ["IS_EX G", "IS_IN SSM S1"]);
  assert.deepEqual(
    [t.forwards("G"), t.forwards("SSM"), t.forwards("SSM", { from: "S2" })],
    ["b", "c", ""],
  );
  t.forwards("b: G", { from: "SENSOR" });
  assert.deepEqual(t.delivered(), []);
  t.removeMember("b: G");
  t.removeMember("c: SSM S1");
  t.skip(5 * SECOND);
  assert.deepEqual(upstreamState(t), []);
});

timeline(
  "a membership that finds no room upstream is counted, and asked for again with the next report",
  (t) => {
    const ours = series("G", 101, 160).split(" ");
    for (const group of ours) t.join(group);
    for (const group of series("G", 1, 5).split(" ")) t.inject(`b: report TO_EX ${group}`);
    assert.deepEqual(t.drops("b"), { "upstream-refused": 1 });
    t.leave(ours[0]);
    t.skip(5 * SECOND);
    t.inject("b: report IS_EX G5");
    t.expect("report TO_EX G5");
  },
);

timeline(
  "when the upstream role moves, the requests move with it",
  { watch: /^(c: )?report.* G|b: query$/ },
  (t) => {
    t.inject("b: report TO_EX G");
    t.skip(5 * SECOND);
    t.node.configure("a", { role: "host" });
    t.node.configure("c", { role: "upstream" });
    assert.deepEqual(new Set(t.texts(2 * SECOND)), new Set(["b: query", "report TO_IN G"]));
    t.inject("b: report IS_EX G");
    t.expect("c: report TO_EX G");
  },
);
