// The group state diagrams of RFC 2236 section 7 and RFC 2710 section 6, and the compatibility modes
// of RFC 3376 section 7.3 and RFC 3810 section 8.3.

import assert from "node:assert/strict";
import { MEMBERSHIP_INTERVAL as GMI, SECOND, timelines } from "../support/timeline.js";

const newest = timelines({
  module: "gateway",
  settings: { role: "querier", explicit_tracking: false },
  watch: /query \S/,
});
const older = timelines({
  module: "gateway",
  settings: { role: "querier", explicit_tracking: false, igmp_version: 2, mld_version: 1 },
  watch: /query \S/,
});

const versionOf = (t) => t.node.memberships()[0].version + +t.ipv6;

function present(t, report = "v2-report G") {
  t.inject(report);
  t.expectEvent("group-added G");
}

function checking(t) {
  present(t);
  t.inject("leave G");
  t.expect("v2-query G", 0, { time: SECOND });
}

older("general queries are in the configured version", { watch: /query/ }, (t) => {
  t.expect("v2-query", 0, { time: 10 * SECOND });
});

older(
  "7.3.1: an IGMPv1 querier sends no time, and ignores leaves",
  { family: 4, settings: { igmp_version: 1 }, watch: /query/ },
  (t) => {
    t.expect("v1-query");
    present(t);
    t.inject("leave G");
    t.expect("v1-query", 31250);
    assert.equal(t.state("G"), `EXCLUDE ${GMI - 31250}`);
  },
);

older(
  "7.3.1: an IGMPv2 querier's time is not floating point, and is capped",
  { family: 4, settings: { query_response_interval: 60 * SECOND }, watch: /query/ },
  (t) => {
    t.expect("v2-query", 0, { time: 25500 });
  },
);

older("no members, report: present until the timer expires", (t) => {
  present(t);
  t.expectEvent("group-removed G", GMI);
});

older("no members, leave: nothing", (t) => {
  t.inject("leave G");
  t.silence(5 * SECOND);
});

older("present, report: restarts the timer", (t) => {
  present(t);
  t.skip(100 * SECOND);
  t.inject("v2-report G");
  t.expectEvent("group-removed G", GMI);
});

older("checking: queries again on the retransmit timer, then ends", (t) => {
  checking(t);
  t.expect("v2-query G", SECOND);
  t.expectEvent("group-removed G", SECOND);
  t.silence(5 * SECOND);
});

older("checking, report: present again, and the queries stop", (t) => {
  checking(t);
  t.inject("v2-report G", { from: "HOST2" });
  t.expectEvent("group-removed G", GMI);
  t.silence();
});

older("checking, another leave: no effect", (t) => {
  checking(t);
  t.silence(500);
  t.inject("leave G");
  t.expect("v2-query G", 500);
  t.expectEvent("group-removed G", SECOND);
});

for (const [state, prepare] of Object.entries({
  "no members": () => undefined,
  present,
  checking,
})) {
  older(
    `${state}, IGMPv1 report: leaves are ignored until the timer expires`,
    { family: 4 },
    (t) => {
      prepare(t);
      t.inject("v1-report G");
      t.skip();
      t.inject("leave G");
      t.expectEvent("group-removed G", GMI);
      t.silence();
    },
  );
}

older(
  "IGMPv1 members, v2 report, v1 host timer expires: present, and leaves count again",
  { family: 4 },
  (t) => {
    present(t, "v1-report G");
    t.skip(100 * SECOND);
    t.inject("v2-report G");
    t.skip(GMI - 100 * SECOND - 1);
    assert.equal(versionOf(t), 1);
    t.skip(1);
    t.inject("leave G");
    t.expect("v2-query G");
  },
);

older(
  "non-querier: a specific query shortens the timer by its own time, and a report restores it",
  (t) => {
    t.inject("v2-query");
    present(t);
    t.inject("leave G");
    t.inject("v2-query G", { time: 3 * SECOND });
    assert.equal(t.state("G"), `EXCLUDE ${6 * SECOND}`);
    t.inject("v2-report G");
    assert.equal(t.state("G"), `EXCLUDE ${GMI}`);
    t.inject("v2-query G", { time: SECOND });
    t.expectEvent("group-removed G", 2 * SECOND);
    t.silence();
  },
);

newest(
  "7.3.2: in v2 mode a report is IS_EX, a leave is TO_IN, and queries keep the newest form",
  (t) => {
    t.inject("report IS_EX G S1");
    t.inject("v2-report G");
    assert.deepEqual([t.state("G"), versionOf(t)], [`EXCLUDE ${GMI}`, 2]);
    t.inject("leave G");
    t.expect("query G");
  },
);

for (const [version, family] of [[2], [1, 4]]) {
  newest(
    `7.3.2: in v${version} mode BLOCK is ignored, as are the sources of TO_EX`,
    { family },
    (t) => {
      present(t, `v${version}-report G`);
      t.inject("report BLOCK G S1, TO_EX G S2");
      assert.equal(t.state("G"), `EXCLUDE ${GMI}`);
      t.silence(5 * SECOND);
    },
  );
}

newest("7.3.2: in v1 mode TO_IN and leaves are ignored", { family: 4 }, (t) => {
  present(t, "v1-report G");
  t.inject("report TO_IN G S1");
  t.inject("leave G");
  assert.equal(t.state("G"), `EXCLUDE ${GMI}`);
  t.silence(5 * SECOND);
});

newest("7.3.2: the mode is the group's own, and ends with the older host's timer", (t) => {
  present(t);
  t.skip(100 * SECOND);
  t.inject("report IS_EX G, IS_EX G2");
  assert.deepEqual(
    t.node.memberships().map(({ version }) => version + +t.ipv6),
    [2, 3],
  );
  t.skip(GMI - 100 * SECOND);
  assert.equal(versionOf(t), 3);
  t.inject("report BLOCK G S1");
  t.expect("query G S1");
});

newest("7.3.1: a querier of another version is reported, once a minute", (t) => {
  for (let second = 0; second < 90; second++) {
    t.inject("v2-query", { from: "HIGH" });
    t.collect(SECOND);
  }
  assert.deepEqual(t.events(/mismatch/), Array(2).fill("version-mismatch HIGH v2"));
});

newest("9.2: older hosts can be refused", { settings: { older_hosts: false } }, (t) => {
  t.inject("v2-report G");
  assert.deepEqual([t.state("G"), t.drops()], ["none", { "older-host": 1 }]);
});

newest("two receivers, one leaves; the other was suppressed and never seen", (t) => {
  present(t);
  t.inject("leave G");
  t.expect("query G");
  t.collect(900);
  t.inject("v2-report G", { from: "HOST2" });
  t.expectEvent("group-removed G", GMI);
});

newest("a late report, or one missed query, changes nothing", (t) => {
  present(t, "report TO_EX G");
  t.collect(2 * 125 * SECOND + 9999);
  t.inject("report IS_EX G");
  t.collect(125 * SECOND + 10001);
  t.inject("report IS_EX G");
  t.expectEvent("group-removed G", GMI);
});
