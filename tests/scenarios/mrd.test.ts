// RFC 4286: Multicast Router Discovery.

import assert from "node:assert/strict";
import { SECOND, timelines } from "../support/timeline.js";

const router = timelines({
  module: "gateway",
  settings: { role: "querier" },
  watch: /^(advertisement|termination)/,
});
const receiver = timelines({ module: "sensor", watch: /solicitation/ });

const INITIAL = [1, 2 * SECOND];
/** 20 s, with a jitter of 0.025 of it. */
const PERIODIC = [19500, 20500];
/** 3 × (20 s + 0.5 s) */
const DEAD_INTERVAL = 61500;

function steady(t) {
  t.skip(10 * SECOND);
  t.expect("advertisement", [0, 20500]);
}

router("3.4: three advertisements at the start, then one each interval, with jitter", (t) => {
  for (let count = 0; count < 3; count++)
    t.expect("advertisement", INITIAL, { from: "ME", interval: 20, qqi: 125, qrv: 2 });
  t.skip(5 * SECOND);
  const times = Array.from(
    { length: 30 },
    (_, index) => t.expect("advertisement", index ? PERIODIC : [0, 20500]).at,
  );
  const gaps = times.slice(1).map((time, index) => time - times[index]);
  assert.ok(Math.min(...gaps) < 19750 && Math.max(...gaps) > 20250);
});

router(
  "3.1: the intervals and counts are settings",
  {
    settings: {
      advertisement_interval: 4 * SECOND,
      advertisement_jitter: SECOND,
      initial_advertisements: 1,
    },
  },
  (t) => {
    t.expect("advertisement", INITIAL, { interval: 4 });
    t.skip(5 * SECOND);
    t.expect("advertisement", [0, 5 * SECOND]);
    for (let count = 0; count < 10; count++) t.expect("advertisement", [3 * SECOND, 5 * SECOND]);
  },
);

router("3.2: a non-querier advertises the querier's interval and robustness", (t) => {
  t.inject("query", { qrv: 3, qqic: 60 });
  t.expect("advertisement", INITIAL, { qqi: 60, qrv: 3 });
});

router(
  "3.2.5: with IGMPv1 the robustness is zero",
  { family: 4, settings: { igmp_version: 1 } },
  (t) => {
    t.expect("advertisement", INITIAL, { qrv: 0 });
  },
);

router("3.4: a solicitation to all-routers is answered to all-snoopers within 2 s", (t) => {
  steady(t);
  t.inject("solicitation");
  t.expect("advertisement", INITIAL, { to: "ALL_SNOOPERS" });
  t.expect("advertisement", PERIODIC);
});

router("3.4: solicitations while an answer is pending are ignored", (t, again) => {
  const answerTimes = (solicitations) => (each) => {
    steady(each);
    for (let count = 0; count < solicitations; count++) each.inject("solicitation");
    return each.collect(10 * SECOND).map(({ at }) => at);
  };
  const times = answerTimes(50)(t);
  assert.equal(times.length, 1);
  assert.deepEqual(times, again({}, answerTimes(1)));
});

router(
  "3.1.6: a stream of solicitations stays within the message rate",
  { settings: { max_message_rate: 4 } },
  (t) => {
    steady(t);
    const times = [];
    for (let step = 0; step < 600; step++) {
      t.inject("solicitation");
      times.push(...t.collect(50).map(({ at }) => at));
    }
    assert.ok(times.length >= 15);
    // Each of two kinds in each of two families has a quarter of the rate.
    assert.ok(times.slice(1).every((time, index) => time - times[index] >= SECOND));
  },
);

router("4.4: a solicitation from off the link, or to another address, is dropped", (t) => {
  steady(t);
  t.inject("solicitation", { from: "OFF_LINK" });
  t.inject("solicitation", { to: "ALL_NODES" });
  t.silence(10 * SECOND);
  assert.deepEqual(t.drops(), { "off-link": 1, "bad-destination": 1 });
});

const ENDINGS = {
  "the interface is disabled": (t) => t.node.setEnabled("a", false),
  "the role changes": (t) => t.node.configure("a", { role: "host" }),
  "MRD is turned off": (t) => t.node.configure("a", { role: "querier", mrd: false }),
};

for (const [how, end] of Object.entries(ENDINGS)) {
  router(`5.3: a termination is sent when ${how}`, (t) => {
    steady(t);
    end(t);
    t.expect("termination", 0, { from: "ME" });
    t.silence(100 * SECOND);
  });
}

router("a link that comes back is advertised on afresh", (t) => {
  steady(t);
  t.node.setCarrier("a", false);
  t.silence(100 * SECOND);
  t.node.setCarrier("a", true);
  for (let count = 0; count < 3; count++) t.expect("advertisement", INITIAL);
  assert.deepEqual(t.drops(), {});
});

receiver("4.3: three solicitations at the start, each within a second", (t) => {
  for (let count = 0; count < 3; count++) t.expect("solicitation", [1, SECOND], { from: "ME" });
  t.silence(600 * SECOND);
});

for (const [pad, length] of [
  [true, 8],
  [false, 4],
]) {
  receiver(
    `a solicitation has ${length} bytes with pad_short_messages ${pad}`,
    { settings: { pad_short_messages: pad } },
    (t) => {
      assert.equal(t.expect("solicitation", [1, SECOND]).body.length, length);
    },
  );
}

receiver("a receiver joins all-snoopers", { watch: /report/ }, (t) => {
  t.expect("report TO_EX ALL_SNOOPERS");
});

receiver(
  "3.5: a router is known from its first advertisement until it has been silent too long",
  (t) => {
    t.inject("advertisement");
    t.expectEvent("router-added LOW");
    t.skip(50 * SECOND);
    t.inject("advertisement");
    t.expectEvent("router-removed LOW", DEAD_INTERVAL);
  },
);

receiver("3.1.5: the dead interval follows each router's own interval", (t) => {
  t.inject("advertisement", { interval: 4 });
  t.inject("advertisement", { interval: 180, from: "HIGH" });
  t.skip();
  t.expectEvent("router-removed LOW", 3 * 4100);
  t.expectEvent("router-removed HIGH", 3 * 184500 - 3 * 4100);
});

receiver("5.4: a termination is not believed, but checked with a solicitation", (t) => {
  t.inject("advertisement");
  t.skip(10 * SECOND);
  t.inject("termination");
  t.expect("solicitation", [1, SECOND]);
  t.expectEvent("router-removed LOW", DEAD_INTERVAL - t.now);
  t.silence();
});

receiver(
  "3.5: advertisements from off the link, to another address or cut short are dropped",
  (t) => {
    t.inject("advertisement", { from: "OFF_LINK" });
    t.inject("advertisement", { to: "ALL_NODES" });
    t.inject("advertisement", { edit: (body) => body.subarray(0, 7) });
    t.inject("termination", { from: "ANY" });
    assert.deepEqual(t.events(/router/), []);
    assert.deepEqual(t.drops(), {
      "off-link": 1,
      "bad-destination": 1,
      truncated: 1,
      "unspecified-source": 1,
    });
  },
);

receiver(
  "with MRD off nothing is sent or learnt",
  { settings: { mrd: false }, watch: /./ },
  (t) => {
    t.inject("advertisement");
    t.silence(100 * SECOND);
    assert.deepEqual(t.events(/router/), []);
  },
);
