// RFC 3376 section 5.2, RFC 3810 sections 6.2 and 6.3: answering queries.

import assert from "node:assert/strict";
import { series } from "../support/addresses.js";
import { SECOND, timelines } from "../support/timeline.js";

const timeline = timelines();
const SOON = { time: 100 };
// The largest code, which is close to an hour or more.
const late = (t) => ({ code: t.ipv6 ? 0xffff : 0xff });

function given(t, ...filters) {
  for (const filter of filters) t.filter(filter);
  t.skip(5 * SECOND);
}

timeline("a general query gets one report of every group", (t) => {
  given(t, "G1 exclude", "G2 include S1 S2", "G3 exclude S3");
  t.inject("query");
  t.expect("report IS_EX G1, IS_IN G2 S1 S2, IS_EX G3 S3", [1, 10 * SECOND]);
  t.silence(600 * SECOND);
});

timeline("with no state there is no answer", (t) => {
  t.inject("query");
  t.inject("query G");
  t.inject("query G S1");
  t.silence(20 * SECOND);
});

timeline("the delays spread over the whole response time", (t) => {
  given(t, "G exclude");
  const tenths = new Set();
  for (let round = 0; round < 100; round++) {
    const start = t.now;
    t.inject("query");
    tenths.add(Math.floor((t.expect("report IS_EX G", [1, 10 * SECOND]).at - start) / SECOND));
  }
  assert.equal(tenths.size, 10);
});

timeline("rule 1: an earlier general answer covers a later query", (t) => {
  given(t, "G1 exclude", "G2 exclude");
  t.inject("query", SOON);
  t.inject("query G1", late(t));
  t.inject("query", late(t));
  t.expect("report IS_EX G1, IS_EX G2", [1, 100]);
  t.silence(9000 * SECOND);
});

timeline("rule 2: a sooner general answer replaces the pending one", (t) => {
  given(t, "G exclude");
  t.inject("query", late(t));
  t.inject("query", SOON);
  t.expect("report IS_EX G", [1, 100]);
  t.silence(9000 * SECOND);
});

timeline("rule 3: a specific query is answered for its group alone", (t) => {
  given(t, "G1 exclude S1", "G2 exclude");
  t.inject("query", late(t));
  t.inject("query G1", SOON);
  t.expect("report IS_EX G1 S1", [1, 100]);
  t.expect("report IS_EX G1 S1, IS_EX G2", [1, 9000 * SECOND]);
});

for (const [first, second] of [
  ["G S1", "G"],
  ["G", "G S1"],
]) {
  timeline(
    `rule 4: ${first} then ${second} gives one answer, of the whole group, at the earlier time`,
    (t) => {
      given(t, "G include S1 S2");
      t.inject(`query ${first}`, SOON);
      t.inject(`query ${second}`, late(t));
      t.expect("report IS_IN G S1 S2", [1, 100]);
      t.silence(9000 * SECOND);
    },
  );
}

timeline("rule 5: source lists add up", (t) => {
  given(t, "G include S1 S2 S3");
  t.inject("query G S1", late(t));
  t.inject("query G S3 S1", SOON);
  t.expect("report IS_IN G S1 S3", [1, 100]);
  t.silence(9000 * SECOND);
  t.inject("query G S2", SOON);
  t.expect("report IS_IN G S2", [1, 100]);
});

for (const [state, asked, answer] of [
  ["include S1 S2", "S2 S3", "S2"],
  ["exclude S1 S2", "S2 S3", "S3"],
  ["include S1", "S2", ""],
  ["exclude S1", "S1", ""],
]) {
  timeline(`${state}, asked about ${asked}, answers ${answer || "nothing"}`, (t) => {
    given(t, `G ${state}`);
    t.inject(`query G ${asked}`, SOON);
    assert.deepEqual(t.texts(20 * SECOND), answer ? [`report IS_IN G ${answer}`] : []);
  });
}

timeline("9.1: more queried sources than can be kept get the whole state", (t) => {
  given(t, "G exclude S1");
  t.inject(`query G ${series("S", 1, 80)}`, SOON);
  t.expect("report IS_EX G S1", [1, 100]);
});

timeline("a group that is left before its answer is due is not answered for", (t) => {
  given(t, "G exclude");
  t.inject("query G", late(t));
  t.inject("query", late(t));
  t.filter("G include");
  assert.deepEqual(t.texts(9000 * SECOND), Array(2).fill("report TO_IN G"));
});

timeline("4.1.12: a query to our own address is answered", (t) => {
  given(t, "G exclude");
  t.inject("query G", { ...SOON, to: "ME" });
  t.expect("report IS_EX G", [1, 100]);
});

timeline("4.1.10: bytes after the sources are ignored", (t) => {
  given(t, "G include S1 S2");
  t.inject("query G S1", { ...SOON, edit: (body) => [...body, 1, 2, 3] });
  t.expect("report IS_IN G S1", [1, 100]);
});

timeline("4.1.6: the querier's robustness is adopted, unless it is zero", (t) => {
  t.inject("query", { qrv: 5 });
  t.skip(10 * SECOND);
  t.join("G1");
  assert.equal(t.collect(20 * SECOND).length, 5);
  t.inject("query G9", { qrv: 0 });
  t.join("G2");
  assert.equal(t.collect(20 * SECOND).length, 2);
});

timeline("another host's report silences nothing in the newest version", (t) => {
  given(t, "G exclude");
  t.inject("query G", SOON);
  t.inject("v2-report G");
  t.inject("report IS_EX G");
  t.expect("report IS_EX G", [1, 100]);
});
