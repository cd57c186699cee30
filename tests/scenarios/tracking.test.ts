// draft-asaeda-mboned-explicit-tracking-02

import assert from "node:assert/strict";
import { series } from "../support/addresses.js";
import { MEMBERSHIP_INTERVAL, SECOND, roles, timelines } from "../support/timeline.js";

const timeline = timelines({
  module: "gateway",
  interfaces: roles("downstream", "upstream"),
  watch: /^query \S|data/,
});
const fast = { settings: { fast_leave: true } };
const suppressing = { settings: { suppress_leave_queries: true } };
const fastAndSuppressing = { settings: { ...fast.settings, ...suppressing.settings } };

const gets = (t, from = "S1", group = "G") => t.forwards(`b: ${group}`, { from }) === "a";
const tell = (t, from, record) => t.inject(`report ${record}`, { from });

/** The stream ends exactly `time` from now, after these queries. */
function endsAfter(t, time, queries) {
  const sent = t.texts(Math.max(time - 1, 0));
  if (time > 0) assert.ok(gets(t), "it ended early");
  sent.push(...t.texts(Math.min(time, 1)));
  assert.ok(!gets(t), "it goes on");
  assert.deepEqual([...sent, ...t.texts(5 * SECOND)], queries);
}

const CHANNELS = [
  ["any source", "TO_EX G", "TO_IN G", "query G"],
  ["one source", "ALLOW G S1", "BLOCK G S1", "query G S1"],
];

for (const [what, join, leave, query] of CHANNELS) {
  const ordinary = [query, query];
  const LATENCIES = [
    ["untracked", { explicit_tracking: false, fast_leave: true }, 2 * SECOND, ordinary],
    ["tracked", {}, SECOND, [query]],
    ["with fast_leave", fast.settings, 0, [query]],
    ["with suppress_leave_queries", suppressing.settings, SECOND, [query]],
    ["with both", fastAndSuppressing.settings, 0, []],
  ];
  for (const [how, settings, latency, queries] of LATENCIES) {
    timeline(`${what}, ${how}: the last leave takes ${latency} ms`, { settings }, (t) => {
      tell(t, "HOST", join);
      tell(t, "HOST", leave);
      endsAfter(t, latency, queries);
    });
  }

  const oneOfTwoLeaves = (t) => {
    for (const from of ["HOST", "HOST2"]) tell(t, from, join);
    tell(t, "HOST", leave);
  };

  for (const [how, options] of [
    ["", {}],
    [", with fast_leave", fast],
  ]) {
    timeline(
      `${what}${how}: a leave draws queries, and a known member need not answer`,
      options,
      (t) => {
        oneOfTwoLeaves(t);
        t.expect(query, 0, { suppress: false });
        t.expect(query, SECOND, { suppress: false });
        endsAfter(t, MEMBERSHIP_INTERVAL - SECOND, []);
      },
    );
  }

  timeline(
    `${what}: RFC 3376 section 6.6.3: an answer sets the S flag, and a leave clears it`,
    (t) => {
      oneOfTwoLeaves(t);
      t.expect(query, 0, { suppress: false });
      tell(t, "HOST2", join);
      t.expect(query, SECOND, { suppress: true });
      // A switch with fast leave closes the port again for each repeat.
      tell(t, "HOST", leave);
      t.expect(query, 0, { suppress: false });
    },
  );

  timeline(`${what}: the last leave cuts short the queries for the one before`, (t) => {
    oneOfTwoLeaves(t);
    t.expect(query);
    for (const from of ["HOST2", "HOST2"]) tell(t, from, leave);
    endsAfter(t, SECOND, [query]);
  });

  timeline(`${what}: an unknown member's answer undoes a fast leave`, fast, (t) => {
    tell(t, "HOST", join);
    tell(t, "HOST", leave);
    t.expect(query, 0, { suppress: false });
    tell(t, "HOST2", join);
    assert.ok(gets(t), "the stream is back");
  });

  timeline(
    `${what}: a non-querier keeps the stream for a known member, and follows the last leave`,
    { settings: { forward_as_non_querier: true } },
    (t) => {
      t.inject("query", { from: "LOWER" });
      oneOfTwoLeaves(t);
      t.inject(query, { from: "LOWER", time: SECOND });
      t.silence(10 * SECOND);
      tell(t, "HOST2", leave);
      t.inject(query, { from: "LOWER", time: SECOND });
      endsAfter(t, 2 * SECOND, []);
    },
  );

  timeline(
    `${what}: suppressed, no query while a member is known, and repeats count once`,
    suppressing,
    (t) => {
      for (const from of ["HOST", "HOST2", "HOST2"]) tell(t, from, join);
      for (const from of ["HOST", "HOST", "HOST3"]) tell(t, from, leave);
      t.silence(10 * SECOND);
      for (const from of ["HOST2", "HOST2"]) tell(t, from, leave);
      endsAfter(t, SECOND, [query]);
    },
  );

  timeline(`${what}: an unknown member that answers the one query keeps the stream`, (t) => {
    tell(t, "HOST", join);
    tell(t, "HOST", leave);
    t.expect(query);
    t.silence(SECOND - 1);
    tell(t, "HOST2", join);
    t.silence(10 * SECOND);
    assert.ok(gets(t));
  });

  timeline(`${what}: a silent member is aged out`, suppressing, (t) => {
    tell(t, "HOST", join);
    t.skip(MEMBERSHIP_INTERVAL - SECOND);
    tell(t, "HOST2", join);
    tell(t, "HOST2", leave);
    tell(t, "HOST2", join);
    t.silence(SECOND);
    tell(t, "HOST2", leave);
    endsAfter(t, SECOND, [query]);
  });

  timeline(`${what}: a report from 0.0.0.0 means ordinary queries`, { ...fast, family: 4 }, (t) => {
    for (const from of ["ANY", "HOST"]) tell(t, from, join);
    tell(t, "HOST", leave);
    endsAfter(t, 2 * SECOND, ordinary);
  });

  timeline(`${what}: so does a full member table, which evicts nobody`, fast, (t) => {
    for (let host = 0; host < 4; host++) {
      const from = t.names.address("HOST").replace(/11$/, String(20 + host));
      tell(t, from, `ALLOW G2 ${series("S", 11, host === 3 ? 41 : 42)}`);
    }
    for (const from of ["HOST", "HOST2"]) tell(t, from, join);
    assert.deepEqual(t.drops(), { "members-full": 1 });
    tell(t, "HOST", leave);
    endsAfter(t, 2 * SECOND, ordinary);
  });
}

timeline(
  "6: an older host suspends it, and it resumes with the records that it kept",
  fastAndSuppressing,
  (t) => {
    t.inject("v2-report G", { from: "HOST3" });
    t.skip(100 * SECOND);
    for (const from of ["HOST", "HOST2", "HOST3"]) tell(t, from, "IS_EX G");
    tell(t, "HOST3", "TO_IN G");
    t.expect("query G");
    tell(t, "HOST", "IS_EX G");
    t.skip(MEMBERSHIP_INTERVAL - 100 * SECOND);
    assert.equal(t.node.memberships()[0].members, 2);
    tell(t, "HOST", "TO_IN G");
    t.silence(5 * SECOND);
    tell(t, "HOST2", "TO_IN G");
    endsAfter(t, 0, []);
  },
);

timeline(
  "a source's member keeps it without a gap when the any-source member leaves",
  fast,
  (t) => {
    tell(t, "HOST", "ALLOW G S1");
    tell(t, "HOST2", "TO_EX G");
    tell(t, "HOST2", "TO_IN G");
    assert.deepEqual([gets(t, "S1"), gets(t, "S2")], [true, false]);
    assert.deepEqual(t.texts(5 * SECOND), ["query G", "query G S1", "query G S1"]);
    assert.ok(gets(t, "S1"), "its member did not have to answer");
  },
);

for (const [how, options, queries] of [
  ["asked", fast, ["query G S1", "query G S1", "query G S2", "query G S2"]],
  ["unasked", fastAndSuppressing, []],
]) {
  timeline(
    `an any-source member, ${how}, keeps a source that others leave or exclude`,
    options,
    (t) => {
      tell(t, "HOST", "TO_EX G");
      tell(t, "HOST2", "ALLOW G S1");
      tell(t, "HOST2", "BLOCK G S1");
      const sent = t.texts(5 * SECOND);
      tell(t, "HOST3", "TO_EX G S2");
      assert.deepEqual([...sent, ...t.texts(MEMBERSHIP_INTERVAL - 5 * SECOND - 1)], queries);
      assert.deepEqual([gets(t, "S1"), gets(t, "S2")], [true, true]);
    },
  );
}

timeline("exclusion lists are not kept, so their owners are asked", fast, (t) => {
  tell(t, "HOST", "TO_EX G");
  tell(t, "HOST", "BLOCK G S1");
  endsAfter(t, 2 * SECOND, ["query G S1", "query G S1"]);
  assert.ok(gets(t, "S2"));
});

timeline("a change to INCLUDE leaves the sources that it does not name", fast, (t) => {
  tell(t, "HOST", "ALLOW G S1 S2");
  tell(t, "HOST2", "ALLOW G S3");
  tell(t, "HOST", "TO_IN G S2");
  assert.deepEqual(
    ["S1", "S2", "S3"].map((from) => gets(t, from)),
    [false, true, true],
  );
});

timeline("a list that may go on in the next report prunes nothing unasked", fast, (t) => {
  tell(t, "HOST", "TO_EX G");
  tell(t, "HOST", `TO_IN G ${series("S", 2, 65)}`);
  assert.ok(gets(t));
});

timeline("members go with a channel that another querier's query ends", (t) => {
  for (let round = 0; round < 3; round++) {
    tell(t, "HOST", `ALLOW G ${series("S", 1, 50)}`);
    t.inject(`query G ${series("S", 1, 50)}`, { time: SECOND });
    t.skip(2 * SECOND);
    assert.equal(t.state("G"), "none");
  }
  tell(t, "HOST2", "ALLOW G S1");
  assert.equal(t.node.memberships()[0].sources[0].members, 1);
  assert.deepEqual(t.drops(), {});
});
