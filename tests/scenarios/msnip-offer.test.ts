// How MSNIP is offered over IPv6. The draft's Router Advertisement (section 4.1) changes whichever
// host gets it, so the option travels in MRD, and only nodes that keep to the draft are sent one.

import assert from "node:assert/strict";
import { SECOND, roles, timelines } from "../support/timeline.js";

const RA = "router-advertisement";
const router = timelines({
  module: "gateway",
  family: 6,
  settings: { role: "querier" },
  watch: /^router-adv/,
});
const proxy = timelines({
  module: "gateway",
  family: 6,
  interfaces: roles("downstream", "upstream"),
  watch: /^router-adv/,
});
const sensor = timelines({ module: "sensor", family: 6, watch: /interest/ });

const OPTION = [253, 1, 0, 0, 0, 0, 0, 0];
/** RFC 4861 section 4.2: hop limit, flags, lifetime and timers. */
const parameters = (flags) => [0, flags, ...Array(10).fill(0)];
const withByte = (at, value) => ({ edit: (body) => body.fill(value, at, at + 1) });
const READS_MRD = withByte(1, 1);
const IN_MRD = { edit: (body) => Buffer.concat([body, Buffer.of(253, 0)]) };

router("the option follows the MRD advertisement", { watch: /advertisement/ }, (t) => {
  t.expect("advertisement", [1, 2 * SECOND], { options: [253, 0] });
});

router("no Router Advertisement goes to a link whose nodes do not need one", (t) => {
  t.inject("solicitation");
  t.inject("report ALLOW SSM SENSOR");
  t.inject("advertisement", IN_MRD);
  t.inject("advertisement", { from: "HIGH" });
  t.inject("interest", READS_MRD);
  t.silence(300 * SECOND);
});

router(
  "a source that keeps to the draft gets its own, after the answer, while it solicits",
  { watch: /^router-adv|receivers/ },
  (t) => {
    t.inject("interest", { holdtime: 50 });
    t.expect("receivers");
    for (const delay of [0, 20 * SECOND, 20 * SECOND])
      t.expect(RA, delay, { from: "ME", to: "SENSOR", parameters: parameters(0), options: OPTION });
    t.silence(300 * SECOND);
  },
);

router(
  "a source that has restarted gets another at once, and one that is upgraded no more",
  (t) => {
    for (let count = 0; count < 2; count++) {
      t.inject("interest");
      t.expect(RA);
      t.silence(SECOND);
    }
    t.inject("interest", READS_MRD);
    t.silence(300 * SECOND);
  },
);

router("so does a router that keeps to the draft, which would report a mismatch", (t) => {
  t.skip(10 * SECOND);
  t.inject(RA);
  t.inject("advertisement");
  t.expect(RA, [0, 21 * SECOND], { to: "LOW", options: OPTION });
});

router("it repeats the M and O flags of the link's router, and no other", (t) => {
  for (const [heard, repeated] of [
    [0xff, 0xc0],
    [0x40, 0x40],
    [0, 0],
    [0x80, 0x80],
  ]) {
    t.inject(RA, { msnip: false, ...withByte(5, heard) });
    // This one, from a router that pays no heed to the flags, does not count.
    t.inject(RA, { from: "HIGH" });
    t.inject("interest");
    t.expect(RA, 0, { parameters: parameters(repeated) });
  }
});

router("it can be turned off", { settings: { msnip_router_advertisement: false } }, (t) => {
  t.inject("interest");
  t.silence(100 * SECOND);
});

router(
  "`msnip_always_advertise` sends it to all, at most one in 3 s",
  { settings: { msnip_always_advertise: true } },
  (t) => {
    t.expect(RA, [1, 2 * SECOND], { to: "ALL_NODES", parameters: parameters(0), options: OPTION });
    t.inject("interest");
    const times = [t.now, ...t.collect(100 * SECOND).map(({ at }) => at)];
    assert.ok(
      times.length >= 6 && times.slice(1).every((time, index) => time - times[index] >= 3 * SECOND),
      `sent at ${times}`,
    );
  },
);

proxy("a proxy's follows the upstream router's offer, and is withdrawn once", (t) => {
  t.inject("interest");
  t.silence(10 * SECOND);
  t.inject("b: advertisement", IN_MRD);
  t.expect(RA, 0, { to: "SENSOR", options: OPTION });
  t.inject("b: advertisement");
  t.expect(RA, 0, { to: "SENSOR", options: [] });
  t.inject("interest");
  t.silence(100 * SECOND);
});

sensor("a source says that it reads MRD, and obeys the option there alone", (t) => {
  t.inject("advertisement", IN_MRD);
  t.publish("SSM");
  assert.equal(t.expect("interest").body[1], 1);
  // The router may be the link's unicast router too.
  t.inject(RA, { msnip: false });
  t.collect(30 * SECOND);
  assert.deepEqual(t.events(/source/), []);
  t.inject("advertisement");
  assert.match(t.events(/source/).join(), /^source-start SSM/);
});
