// The host state diagrams of RFC 1112 appendix I, RFC 2236 section 6 and RFC 2710 section 5, and the
// fallback of RFC 3376 section 7.2 and RFC 3810 section 8.2.

import assert from "node:assert/strict";
import { MEMBERSHIP_INTERVAL, SECOND, timelines } from "../support/timeline.js";

const timeline = timelines();
const TEN_SECONDS = [1, 10 * SECOND];

function idleMember(t) {
  t.join("G");
  t.skip(20 * SECOND);
}

for (const version of [1, 2]) {
  const forced = timelines({
    family: version === 1 ? 4 : undefined,
    settings: { igmp_version: version, mld_version: 1 },
  });
  const arc = (name, body) => forced(`v${version}: ${name}`, body);
  const [report, query] = [`v${version}-report G`, `v${version}-query`];
  const leaves = version === 1 ? [] : ["leave G"];

  arc("non-member, join: reports now and again when the timer expires", (t) => {
    t.join("G");
    t.expect(report, 0, { from: "ME" });
    t.expect(report, TEN_SECONDS);
    t.silence(600 * SECOND);
  });

  arc("non-member, query or report: nothing", (t) => {
    t.inject(query);
    t.inject(report);
    t.silence(20 * SECOND);
  });

  arc("idle, query: starts the timer", (t) => {
    idleMember(t);
    t.inject(query);
    t.expect(report, TEN_SECONDS);
    t.silence(20 * SECOND);
  });

  arc("delaying, report: stops the timer and clears the flag", (t) => {
    idleMember(t);
    t.inject(query);
    t.inject(report);
    t.silence(20 * SECOND);
    t.leave("G");
    t.silence(20 * SECOND);
  });

  arc("delaying, report of another group: no effect", (t) => {
    idleMember(t);
    t.inject(query);
    t.inject(`${report}2`);
    t.expect(report, TEN_SECONDS);
  });

  arc("delaying, leave: stops the timer, and leaves if the flag is set", (t) => {
    t.join("G");
    t.expect(report);
    t.leave("G");
    assert.deepEqual(t.texts(20 * SECOND), leaves);
  });

  arc(
    "idle, leave: leaves if the flag is set, which a report heard while idle does not clear",
    (t) => {
      idleMember(t);
      t.inject(report);
      t.leave("G");
      assert.deepEqual(t.texts(20 * SECOND), leaves);
    },
  );

  arc("each group has a timer of its own", (t) => {
    for (const group of ["G1", "G2", "G3"]) t.join(group);
    t.skip(20 * SECOND);
    t.inject(query);
    const reports = t.collect(10 * SECOND);
    assert.deepEqual(reports.map(({ to }) => to).sort(), ["G1", "G2", "G3"]);
    assert.equal(new Set(reports.map(({ at }) => at)).size, 3);
  });

  arc("a newer query is answered in this version", (t) => {
    idleMember(t);
    t.inject("query");
    t.expect(report, TEN_SECONDS);
  });

  arc("a change of sources reports nothing, and still filters", (t) => {
    t.filter("G include S1");
    t.skip(20 * SECOND);
    t.filter("G exclude S1");
    t.silence(20 * SECOND);
    assert.deepEqual([t.delivers("G", "S1"), t.delivers("G", "S2")], [false, true]);
  });
}

const v2 = timelines({ settings: { igmp_version: 2, mld_version: 1 } });

v2("v2: delaying, query with no shorter time: does not bring the report forward", (t, again) => {
  const answerTime = (queries) => (each) => {
    idleMember(each);
    for (let count = 0; count < queries; count++) each.inject("v2-query");
    return each.expect("v2-report G", TEN_SECONDS).at;
  };
  assert.equal(answerTime(50)(t), again({}, answerTime(1)));
});

v2("v2: delaying, query with a shorter time: resets the timer", (t) => {
  idleMember(t);
  t.inject("v2-query", { time: 25000 });
  t.inject("v2-query G", { time: 100 });
  t.expect("v2-report G", [1, 100]);
  t.silence(60 * SECOND);
});

v2("v2: delaying, query with a longer time: keeps the timer", (t, again) => {
  const answerTime = (isAskedTwice) => (each) => {
    idleMember(each);
    each.inject("v2-query");
    if (isAskedTwice) each.inject("v2-query");
    return each.expect("v2-report G", TEN_SECONDS).at;
  };
  assert.equal(answerTime(true)(t), again({}, answerTime(false)));
});

v2("v2: a specific query concerns its group alone", (t) => {
  idleMember(t);
  t.inject("v2-query G2");
  t.silence(20 * SECOND);
});

v2("v2: an IGMPv1 report suppresses ours", { family: 4 }, (t) => {
  idleMember(t);
  t.inject("v2-query");
  t.inject("v1-report G");
  t.silence(20 * SECOND);
});

v2(
  "RFC 2236 section 6: an IGMPv1 router is present for 400 s after its last query",
  { family: 4 },
  (t) => {
    t.inject("v1-query");
    t.expectEvent("version-changed v1");
    t.skip(300 * SECOND);
    t.inject("v1-query");
    t.expectEvent("version-changed v2", 400 * SECOND);
  },
);

v2("RFC 4604 section 2.2.1: no report silences a source-specific member", (t) => {
  t.filter("SSM include S1");
  t.skip(20 * SECOND);
  t.inject("v2-query");
  t.inject("v2-report SSM");
  t.expect("v2-report SSM", TEN_SECONDS);
});

timeline("7.2.1: an older query brings the older version, until the timeout", (t) => {
  idleMember(t);
  t.inject("v2-query");
  t.expectEvent("version-changed v2");
  t.expectEvent("version-changed v3", MEMBERSHIP_INTERVAL);
  assert.deepEqual(t.texts(), ["v2-report G"]);
  t.inject("query");
  t.expect("report IS_EX G", TEN_SECONDS);
});

timeline("7.2.1: each older query restarts the timeout, and newer ones do not end it", (t) => {
  idleMember(t);
  t.inject("v2-query");
  t.skip(200 * SECOND);
  t.inject("v2-query");
  t.skip(20 * SECOND);
  t.inject("query");
  t.expect("v2-report G", TEN_SECONDS);
  t.skip(260 * SECOND - (t.now - 220 * SECOND) - 1);
  t.expectEvent("version-changed v3", 1);
});

timeline("7.2.1: IGMPv1 outranks IGMPv2, which outlasts it here", { family: 4 }, (t) => {
  t.inject("v1-query");
  t.skip(100 * SECOND);
  t.inject("v2-query");
  t.expectEvent("version-changed v2", 160 * SECOND);
  t.expectEvent("version-changed v3", 100 * SECOND);
});

timeline("7.2.1: a change of version cancels what was pending", (t) => {
  t.join("G");
  t.expect("report TO_EX G");
  t.inject("query");
  t.inject("v2-query");
  assert.deepEqual(t.texts(60 * SECOND), ["v2-report G"]);
});

timeline("7.2.1: an IGMPv2 group-specific query changes no version", { family: 4 }, (t) => {
  idleMember(t);
  t.inject("v2-query G");
  t.expect("report IS_EX G", TEN_SECONDS);
});

timeline("the timeout is a setting", { settings: { older_querier_timeout: 30 * SECOND } }, (t) => {
  t.inject("v2-query");
  t.skip();
  t.expectEvent("version-changed v3", 30 * SECOND);
});
