// draft-ietf-magma-msnip-06, the router side: the table of section 7, and sections 4.1 and 5.

import assert from "node:assert/strict";
import { series } from "../support/addresses.js";
import { SECOND, timelines } from "../support/timeline.js";

const timeline = timelines({
  module: "gateway",
  settings: { role: "querier" },
  watch: /receivers/,
});

function tracking(t) {
  t.inject("interest");
  t.expect("receivers", 0, { from: "ME", to: "SENSOR", holdtime: 121 });
}

timeline("not tracking, solicitation: answers with every channel that has a receiver", (t) => {
  t.inject("report ALLOW SSM1 SENSOR, ALLOW SSM2 SENSOR2, ALLOW SSM3 S1 SENSOR, ALLOW G SENSOR");
  t.silence(5 * SECOND);
  t.inject("interest");
  t.expect("receivers TRANSMIT SSM1, TRANSMIT SSM3", 0, { to: "SENSOR", holdtime: 121 });
  t.silence(200 * SECOND);
});

timeline("tracking, a receiver joins: TRANSMIT twice, with the time that is left", (t) => {
  tracking(t);
  t.silence(21 * SECOND);
  t.inject("report ALLOW SSM SENSOR");
  t.expect("receivers TRANSMIT SSM", 0, { holdtime: 100 });
  t.expect("receivers TRANSMIT SSM", SECOND, { holdtime: 99 });
  t.inject("report ALLOW SSM SENSOR", { from: "HOST2" });
  t.silence(50 * SECOND);
});

timeline("tracking, the last receiver leaves: HOLD twice", (t) => {
  tracking(t);
  t.inject("report ALLOW SSM SENSOR", { from: "HOST2" });
  t.skip(5 * SECOND);
  t.inject("report TO_IN SSM", { from: "HOST2" });
  t.expect("receivers HOLD SSM", [SECOND, 2 * SECOND]);
  t.expect("receivers HOLD SSM", SECOND);
  t.silence(50 * SECOND);
});

timeline("tracking, solicitation: restarts the holdtime, whose end ends the tracking", (t) => {
  tracking(t);
  t.silence(100 * SECOND);
  t.inject("interest", { holdtime: 50 });
  t.expect("receivers", 0, { holdtime: 50 });
  t.silence(50 * SECOND - 1);
  t.inject("report ALLOW SSM1 SENSOR");
  t.expect("receivers TRANSMIT SSM1");
  t.silence(1);
  t.inject("report ALLOW SSM2 SENSOR");
  t.silence(10 * SECOND);
});

timeline(
  "5.2: a change during the repeats replaces them",
  { settings: { last_member_interval: 100 } },
  (t) => {
    tracking(t);
    t.inject("report ALLOW SSM SENSOR");
    t.inject("report BLOCK SSM SENSOR");
    assert.deepEqual(t.texts(10 * SECOND), [
      "receivers TRANSMIT SSM",
      "receivers HOLD SSM",
      "receivers HOLD SSM",
    ]);
  },
);

timeline("a non-querier serves sources too", (t) => {
  t.inject("query", { from: "LOW" });
  tracking(t);
  t.inject("report ALLOW SSM SENSOR");
  t.expect("receivers TRANSMIT SSM");
});

timeline(
  "a long answer is split at the MTU",
  { family: 6, interfaces: { a: { mtu: 1280 } }, settings: { host_share: 100 } },
  (t) => {
    for (const group of series("SSM", 1, 64).split(" ")) t.inject(`report ALLOW ${group} SENSOR`);
    t.inject("interest");
    // (1280 - 48 - 8) / 20
    assert.deepEqual(
      t.collect().map(({ records }) => records.length),
      [61, 3],
    );
  },
);

timeline("a source that finds the table full is still answered, and evicts none", (t) => {
  const sender = (number) => t.names.address("SENSOR").replace(/50$/, String(110 + number));
  for (let number = 0; number < 34; number++) t.inject("interest", { from: sender(number) });
  assert.equal(t.collect().length, 34);
  assert.deepEqual(t.drops(), { "publishers-full": 2 });
  t.inject(`report ALLOW SSM ${sender(0)} ${sender(33)}`);
  assert.deepEqual(
    t.collect().map(({ to }) => to),
    [sender(0)],
  );
});

timeline(
  "8: a solicitation needs Router Alert, one hop, an on-link sender and the right group",
  (t) => {
    t.inject("interest", { alert: false });
    t.inject("interest", { ttl: 2 });
    t.inject("interest", { from: "OFF_LINK" });
    t.inject("interest", { to: "ALL_ROUTERS" });
    t.inject("interest", { edit: (body) => body.subarray(0, 5) });
    t.silence(5 * SECOND);
    assert.deepEqual(t.drops(), {
      "no-router-alert": 1,
      "bad-ttl": 1,
      "off-link": 1,
      "bad-destination": 1,
      truncated: 1,
    });
  },
);

timeline("a router that publishes serves itself, and puts no report on the wire", (t) => {
  t.publish("SSM");
  t.skip(10 * SECOND);
  t.inject("report ALLOW SSM MINE");
  assert.match(t.events(/^source/).join(), /^source-start SSM M/);
  t.silence(10 * SECOND);
});

const options = { watch: /advertisement/ };

timeline("4.1: over IPv4 both options follow the advertisement", { ...options, family: 4 }, (t) => {
  t.expect("advertisement", [1, 2 * SECOND], { options: [253, 0, 254, 2, 8, 232] });
  t.node.configure("a", {
    role: "querier",
    ssm_range: ["232.0.0.0/8", "239.1.255.0/20"],
    msnip_mrd_option: 9,
    msnip_range_option: 10,
  });
  t.expect("advertisement", [1, 2 * SECOND], { options: [9, 0, 10, 6, 8, 232, 20, 239, 1, 240] });
  t.node.configure("a", { role: "querier", msnip: false });
  t.expect("advertisement", [1, 2 * SECOND], { options: [] });
});

timeline("4.1.1: a router without MSNIP is reported", (t) => {
  for (let count = 0; count < 5; count++) t.inject("advertisement", { msnip: false });
  assert.deepEqual(t.events(/mismatch/), ["msnip-mismatch LOW"]);
});

timeline("4.1.2: so is one with another range, and one that agrees is not", { family: 4 }, (t) => {
  t.inject("advertisement");
  t.inject("advertisement", { from: "HIGH", range: [16, 232, 1] });
  assert.deepEqual(t.events(/mismatch/), ["msnip-mismatch HIGH"]);
});
