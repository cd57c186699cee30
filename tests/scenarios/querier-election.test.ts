// The querier state diagram of RFC 2236 section 7 and RFC 2710 section 6, and RFC 3376 sections 4.1,
// 6.6.2 and 8.

import assert from "node:assert/strict";
import { SECOND, timelines } from "../support/timeline.js";

const timeline = timelines({
  module: "gateway",
  settings: { role: "querier", explicit_tracking: false },
  watch: /query/,
});

/** Other Querier Present Interval. */
const OTHER_QUERIER = 255 * SECOND;

timeline("initial: start-up queries at a quarter of the interval, then one each interval", (t) => {
  t.expect("query", 0, { from: "ME", time: 10 * SECOND, qrv: 2, qqi: 125, suppress: false });
  t.expectEvent("querier-elected ME self");
  t.expect("query", 31250);
  t.expect("query", 125 * SECOND);
  t.expect("query", 125 * SECOND);
});

const TUNED = {
  query_interval: 60 * SECOND,
  query_response_interval: 2500,
  robustness: 3,
  startup_query_count: 4,
  startup_query_interval: SECOND,
  last_member_count: 4,
  last_member_interval: 300,
};

timeline("every timer is a setting", { settings: TUNED }, (t) => {
  for (const delay of [0, 1, 1, 1, 60])
    t.expect("query", delay * SECOND, { time: 2500, qrv: 3, qqi: 60 });
  t.inject("v2-report G");
  assert.equal(t.state("G"), `EXCLUDE ${3 * 60 * SECOND + 2500}`);
  t.skip();
  t.inject("leave G");
  for (const delay of [0, 300, 300, 300]) t.expect("query G", delay, { time: 300 });
  t.expectEvent("group-removed G", 300);
});

timeline(
  "querier, query from a lower address: falls silent, and takes over after the interval",
  (t) => {
    t.skip(SECOND);
    t.inject("query", { from: "LOW" });
    t.expectEvent("querier-elected LOW");
    t.expect("query", OTHER_QUERIER);
    t.expectEvent("querier-elected ME self");
    t.expect("query", 125 * SECOND);
  },
);

timeline("non-querier, query from a lower address: restarts that interval", (t) => {
  t.skip();
  for (let round = 0; round < 5; round++) {
    t.inject("query", { from: "LOW" });
    t.silence(200 * SECOND);
  }
  t.expect("query", OTHER_QUERIER - 200 * SECOND);
});

timeline("querier, query from a higher address: no effect", (t) => {
  t.skip();
  t.inject("query", { from: "HIGH", qrv: 7, qqic: 10 });
  t.expect("query", 31250, { qrv: 2, qqi: 125 });
});

timeline(
  "RFC 4541: queries from 0.0.0.0 and from off the link win no election",
  { family: 4 },
  (t) => {
    t.skip();
    t.inject("query", { from: "ANY" });
    t.inject("query", { from: "OFF_LINK" });
    t.expect("query", 31250);
  },
);

timeline("4.1.6 and 4.1.7: a non-querier goes by the querier's robustness and interval", (t) => {
  t.skip();
  t.inject("query", { qrv: 3, qqic: 20 });
  t.inject("report TO_EX G");
  assert.equal(t.state("G"), `EXCLUDE ${3 * 20 * SECOND + 10 * SECOND}`);
  t.expect("query", 3 * 20 * SECOND + 5 * SECOND, { qrv: 2, qqi: 125 });
});

timeline("a non-querier asks nothing after a leave, and follows the querier's queries", (t) => {
  t.inject("query");
  t.inject("report TO_EX G, ALLOW G2 S1");
  t.skip();
  t.inject("report TO_IN G, BLOCK G2 S1");
  t.silence(10 * SECOND);
  t.inject("query G", { time: SECOND });
  t.expectEvent("group-removed G", 2 * SECOND);
});

timeline("a lower address that appears during last-member queries lets them finish", (t) => {
  t.inject("v2-report G");
  t.skip();
  t.inject("leave G");
  t.expect("query G");
  t.inject("query", { from: "LOW" });
  t.expect("query G", SECOND);
  t.expectEvent("group-removed G", SECOND);
});

timeline("a link that comes back, or a new address, starts the election afresh", (t) => {
  t.inject("query", { from: "LOW" });
  t.node.setCarrier("a", false);
  t.skip(10 * SECOND);
  t.node.setCarrier("a", true);
  t.expect("query", 0, { from: "ME" });
  t.skip(10 * SECOND);
  t.node.setAddresses("a", t.names.own("a", "NEW_"));
  t.expect("query", 0, { from: "NEW_ME" });
});

timeline("a router that becomes a host stops querying and forgets its members", (t) => {
  t.inject("report TO_EX G");
  t.skip();
  t.node.configure("a", {});
  t.expectEvent("group-removed G");
  t.silence(600 * SECOND);
});

timeline(
  "an observer keeps the tables and sends nothing at all",
  { settings: { role: "observer", mrd: false }, watch: /./ },
  (t) => {
    t.inject("query", { from: "HIGH" });
    t.expectEvent("querier-elected HIGH");
    t.inject("report TO_EX G");
    t.inject("report TO_IN G");
    t.expectEvent("group-added G");
    t.expectEvent("group-removed G", 260 * SECOND);
    t.silence(600 * SECOND);
  },
);

const LARGEST = {
  robustness: 7,
  query_interval: 31744 * SECOND,
  query_response_interval: 3174400,
  last_member_interval: 3174400,
  last_member_count: 15,
};

timeline("the largest robustness and intervals do not wrap", { settings: LARGEST }, (t) => {
  // MLD's code has steps of 512 ms there, and is rounded down.
  t.expect("query", 0, { qrv: 7, qqi: 31744, time: 3174400 });
  t.inject("report TO_EX G");
  t.expectEvent("group-added G");
  t.expectEvent("group-removed G", 7 * 31744 * SECOND + 3174400);
  t.refuses("bad-settings", () =>
    t.node.configure("a", { role: "querier", query_interval: 31745 * SECOND }),
  );
  t.refuses("bad-settings", () => t.node.configure("a", { role: "querier", robustness: 8 }));
  t.refuses("bad-settings", () =>
    t.node.configure("a", { role: "querier", query_interval: 10 * SECOND }),
  );
});

timeline(
  "an interval between two codes is sent as the longer",
  { settings: { query_interval: 130 * SECOND } },
  (t) => {
    t.expect("query", 0, { qqi: 136 });
  },
);
