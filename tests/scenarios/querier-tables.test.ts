// RFC 3376 sections 6.3 to 6.6 and RFC 3810 sections 7.3 to 7.6: a router's tables, row by row.

import assert from "node:assert/strict";
import { series } from "../support/addresses.js";
import { MEMBERSHIP_INTERVAL, SECOND, timelines } from "../support/timeline.js";

const timeline = timelines({
  module: "gateway",
  settings: { role: "querier", explicit_tracking: false },
  watch: /query \S/,
});

const GMI = MEMBERSHIP_INTERVAL;
/** Last Member Query Time. */
const LMQT = 2 * SECOND;
/** What is left of the timers that were set at the start, and of the group timer. */
const OLD = GMI - 20 * SECOND;
const GROUP = GMI - 30 * SECOND;

// INCLUDE (A) with A = S1 S2 gets B = S2 S3.
function include(t) {
  t.inject("report ALLOW G S1 S2");
  t.skip(20 * SECOND);
}

// EXCLUDE (X,Y) with X = S1 S2 and Y = S3 S4 gets A = S2 S3 S5.
function exclude(t) {
  t.inject("report IS_EX G S3 S4");
  t.skip(10 * SECOND);
  include(t);
}

const ROWS = [
  // 6.4.1
  [include, "IS_IN G S2 S3", `INCLUDE S1=${OLD} S2=${GMI} S3=${GMI}`, []],
  [include, "IS_EX G S2 S3", `EXCLUDE ${GMI} S2=${OLD} S3=0`, []],
  [
    exclude,
    "IS_IN G S2 S3 S5",
    `EXCLUDE ${GROUP} S1=${OLD} S2=${GMI} S3=${GMI} S4=0 S5=${GMI}`,
    [],
  ],
  [exclude, "IS_EX G S2 S3 S5", `EXCLUDE ${GMI} S2=${OLD} S3=0 S5=${GMI}`, []],
  // 6.4.2
  [include, "ALLOW G S2 S3", `INCLUDE S1=${OLD} S2=${GMI} S3=${GMI}`, []],
  [include, "BLOCK G S2 S3", `INCLUDE S1=${OLD} S2=${LMQT}`, ["G S2"]],
  [include, "TO_EX G S2 S3", `EXCLUDE ${GMI} S2=${LMQT} S3=0`, ["G S2"]],
  [include, "TO_IN G S2 S3", `INCLUDE S1=${LMQT} S2=${GMI} S3=${GMI}`, ["G S1"]],
  [
    exclude,
    "ALLOW G S2 S3 S5",
    `EXCLUDE ${GROUP} S1=${OLD} S2=${GMI} S3=${GMI} S4=0 S5=${GMI}`,
    [],
  ],
  [
    exclude,
    "BLOCK G S2 S3 S5",
    `EXCLUDE ${GROUP} S1=${OLD} S2=${LMQT} S3=0 S4=0 S5=${LMQT}`,
    ["G S2 S5"],
  ],
  [exclude, "TO_EX G S2 S3 S5", `EXCLUDE ${GMI} S2=${LMQT} S3=0 S5=${LMQT}`, ["G S2 S5"]],
  [
    exclude,
    "TO_IN G S2 S3 S5",
    `EXCLUDE ${LMQT} S1=${LMQT} S2=${GMI} S3=${GMI} S4=0 S5=${GMI}`,
    ["G", "G S1"],
  ],
];

for (const [prepare, record, state, queries] of ROWS) {
  timeline(`6.4: ${prepare.name.toUpperCase()}, ${record.split(" ")[0]}`, (t) => {
    prepare(t);
    t.inject(`report ${record}`);
    assert.equal(t.state("G"), state);
    for (const delay of [0, SECOND]) {
      for (const [index, query] of queries.entries()) {
        t.expect(`query ${query}`, index === 0 ? delay : 0, {
          time: SECOND,
          suppress: false,
          from: "ME",
        });
      }
    }
    t.silence(10 * SECOND);
  });
}

timeline("6.4.2: TO_EX gives a new source the old group timer", (t) => {
  t.inject("query", { from: "LOW" });
  exclude(t);
  t.inject("report TO_EX G S5");
  assert.equal(t.state("G"), `EXCLUDE ${GMI} S5=${GROUP}`);
});

timeline("6.4: records that want nothing make no state", (t) => {
  t.inject("report IS_IN G1, TO_IN G2, ALLOW G3, BLOCK G4 S1");
  assert.deepEqual(t.node.memberships(), []);
  t.silence(5 * SECOND);
});

timeline(
  "6.3: in INCLUDE mode a source ends with its timer, and the group with its last source",
  (t) => {
    t.inject("report ALLOW G S1");
    t.expectEvent("group-added G S1");
    t.skip(10 * SECOND);
    t.inject("report ALLOW G S2");
    t.expectEvent("group-added G S2");
    t.expectEvent("group-removed G S1", GMI - 10 * SECOND);
    t.expectEvent("group-removed G S2", 10 * SECOND);
    assert.equal(t.state("G"), "none");
  },
);

timeline("6.3: in EXCLUDE mode a source whose timer ends is blocked, and kept", (t) => {
  t.inject("report TO_EX G");
  t.inject("report BLOCK G S1");
  t.expectEvent("source-blocked G S1", LMQT);
  assert.equal(t.state("G"), `EXCLUDE ${GMI - LMQT} S1=0`);
  t.inject("report ALLOW G S1");
  t.expectEvent("source-unblocked G S1");
});

timeline("6.5: when the group timer ends, the requested sources remain in INCLUDE mode", (t) => {
  exclude(t);
  t.collect(GROUP);
  assert.equal(t.state("G"), `INCLUDE S1=${10 * SECOND} S2=${10 * SECOND}`);
  assert.deepEqual(t.events(/^group/), ["group-added G S1", "group-added G S2", "group-removed G"]);
});

timeline("6.5: with no requested source, the group ends", (t) => {
  t.inject("report IS_EX G S1");
  t.expectEvent("group-added G");
  t.expectEvent("group-removed G", GMI);
  assert.equal(t.state("G"), "none");
});

timeline("6.6.3.1: an answer sets the S flag in the queries that remain", (t) => {
  t.inject("report TO_EX G");
  t.inject("report TO_IN G");
  t.expect("query G", 0, { suppress: false });
  t.inject("report IS_EX G", { from: "HOST2" });
  t.expect("query G", SECOND, { suppress: true });
  t.silence(10 * SECOND);
  assert.equal(t.state("G"), `EXCLUDE ${GMI - 11 * SECOND}`);
});

timeline("6.6.3.2: answered and unanswered sources go in separate queries", (t) => {
  include(t);
  t.inject("report BLOCK G S1 S2");
  t.expect("query G S1 S2");
  t.inject("report IS_IN G S2", { from: "HOST2" });
  t.expect("query G S2", SECOND, { suppress: true });
  t.expect("query G S1", 0, { suppress: false });
  t.expectEvent("group-removed G S1", SECOND);
});

timeline("6.6.3: a repeated leave does not put off the end", (t) => {
  t.inject("report TO_EX G, ALLOW G2 S1");
  t.skip();
  t.inject("report TO_IN G, BLOCK G2 S1");
  t.skip(900);
  t.inject("report TO_IN G, BLOCK G2 S1");
  t.collect(LMQT - 901);
  assert.deepEqual(t.events(/^group/), []);
  t.collect(1);
  assert.deepEqual(t.events(/^group/).sort(), ["group-removed G", "group-removed G2 S1"]);
});

timeline("6.6.1: another router's query lowers timers, unless it has the S flag", (t) => {
  t.inject("query", { from: "LOW" });
  exclude(t);
  t.inject("query G", { time: SECOND, suppress: true });
  t.inject("query G S1", { time: SECOND, suppress: true });
  assert.equal(t.state("G"), `EXCLUDE ${GROUP} S1=${OLD} S2=${OLD} S3=0 S4=0`);
  t.inject("query G S1 S3", { time: SECOND });
  assert.equal(t.state("G"), `EXCLUDE ${GROUP} S1=${LMQT} S2=${OLD} S3=0 S4=0`);
  t.inject("query G", { time: SECOND });
  assert.equal(t.state("G"), `EXCLUDE ${LMQT} S1=${LMQT} S2=${OLD} S3=0 S4=0`);
});

timeline(
  "4.1.8: a query's sources are split at the MTU",
  { family: 6, interfaces: { a: { mtu: 1280 } } },
  (t) => {
    t.inject(`report ALLOW G ${series("S", 1, 80)}`);
    t.inject("report TO_IN G");
    // (1280 - 48 - 28) / 16
    t.expect(`query G ${series("S", 1, 75)}`);
    t.expect(`query G ${series("S", 76, 80)}`);
  },
);

timeline("4.2.12 and 4.2.10: unknown records and auxiliary data are passed over", (t) => {
  t.inject("report UNKNOWN G1 S1, TO_EX G2, ALLOW G3 S1", { auxiliary: 2 });
  assert.deepEqual(
    ["G1", "G2", "G3"].map((group) => t.state(group)),
    ["none", `EXCLUDE ${GMI}`, `INCLUDE S1=${GMI}`],
  );
  assert.deepEqual(t.drops(), { "unknown-record": 1 });
});

timeline("RFC 4604 section 3: any-source reports in the SSM range are ignored", (t) => {
  t.inject("report TO_EX SSM, IS_EX SSM S1, ALLOW SSM S2");
  t.inject("v2-report SSM");
  t.inject("leave SSM");
  assert.equal(t.state("SSM"), `INCLUDE S2=${GMI}`);
  assert.deepEqual(t.drops(), { "ssm-any-source": 4 });
  t.silence(5 * SECOND);
});

timeline(
  "a full table counts what it cannot take, and evicts nothing",
  { settings: { host_share: 100 } },
  (t) => {
    for (const group of series("G", 1, 65).split(" ")) t.inject(`report TO_EX ${group}`);
    t.inject(`report ALLOW G1 ${series("S", 1, 70)}`);
    t.inject(`report ALLOW G2 ${series("S", 1, 60)}`);
    assert.deepEqual(t.drops(), { "groups-full": 1, "sources-full": 2 });
    assert.equal(t.node.memberships().length, 64);
    assert.deepEqual([t.state("G64"), t.state("G65")], [`EXCLUDE ${GMI}`, "none"]);
  },
);

timeline(
  "with strict_shares link-scope groups leave half of the table to the others",
  { settings: { strict_shares: true } },
  (t) => {
    for (const group of series("LOCAL", 1, 40).split(" ")) t.inject(`report TO_EX ${group}`);
    assert.deepEqual(t.drops(), { "groups-full": 8 });
    t.inject("report TO_EX G");
    assert.equal(t.state("G"), `EXCLUDE ${GMI}`);
  },
);

timeline("a router hears its own listener", (t) => {
  t.join("G");
  t.expectEvent("group-added G");
  t.collect(3 * GMI);
  assert.deepEqual(t.events(/^group/), []);
  t.leave("G");
  t.collect(LMQT);
  t.expectEvent("group-removed G");
});
