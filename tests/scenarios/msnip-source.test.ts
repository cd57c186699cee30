// draft-ietf-magma-msnip-06, the source side: the table of section 6, and sections 4.2, 5 and 10.

import assert from "node:assert/strict";
import { FOREVER } from "../../abi/settings.js";
import { series } from "../support/addresses.js";
import { SECOND, timelines } from "../support/timeline.js";

const timeline = timelines({ module: "sensor", watch: /interest|data/ });

const [START, STOP] = ["source-start SSM MINE", "source-stop SSM MINE"];
const changes = (t) => t.events(/^source/).map((text) => text.replace(/ ME$/, " MINE"));

function expectChange(t, text, time = 0) {
  if (time > 0) t.collect(time - 1);
  if (time > 0) assert.deepEqual(changes(t), []);
  t.collect(time && 1);
  assert.deepEqual(changes(t), [text]);
}

function advertise(t, options) {
  if (t.ipv6) t.inject("router-advertisement", options);
  t.inject("advertisement", { interval: 180, ...options });
  if (t.ipv6) t.inject("router-advertisement", options);
}

function noInfo(t) {
  t.publish("SSM");
  t.collect(10 * SECOND);
  assert.deepEqual(changes(t), [START]);
}

function hold(t) {
  advertise(t);
  t.publish("SSM");
  t.collect(10 * SECOND);
  assert.deepEqual(changes(t), []);
}

function transmit(t) {
  hold(t);
  t.inject("receivers TRANSMIT SSM");
  expectChange(t, START);
}

timeline("no info, registration: starts at once", (t) => {
  t.skip(10 * SECOND);
  t.publish("SSM");
  expectChange(t, START);
});

timeline("no info, group becomes managed: stops", (t) => {
  noInfo(t);
  advertise(t);
  expectChange(t, STOP);
});

timeline("no info, TRANSMIT: kept, so that becoming managed stops nothing", (t) => {
  noInfo(t);
  t.inject("receivers TRANSMIT SSM", { holdtime: 30 });
  advertise(t);
  expectChange(t, STOP, 30 * SECOND);
});

timeline("no info, HOLD: nothing", (t) => {
  noInfo(t);
  t.inject("receivers HOLD SSM");
  assert.deepEqual(changes(t), []);
});

timeline("hold, group stops being managed: starts", (t) => {
  hold(t);
  advertise(t, { msnip: false });
  expectChange(t, START);
});

timeline("hold, the last router falls silent: starts", (t) => {
  hold(t);
  expectChange(t, START, 3 * 184500 - 10 * SECOND);
});

timeline("transmit, group stops being managed: goes on", (t) => {
  transmit(t);
  advertise(t, { msnip: false });
  t.inject("receivers HOLD SSM");
  t.collect(200 * SECOND);
  assert.deepEqual(changes(t), []);
});

timeline("transmit, HOLD: stops", (t) => {
  transmit(t);
  t.inject("receivers HOLD SSM");
  expectChange(t, STOP);
});

timeline("transmit, TRANSMIT: the holdtime starts again, and its end stops", (t) => {
  transmit(t);
  t.collect(100 * SECOND);
  t.inject("receivers TRANSMIT SSM", { holdtime: 50 });
  expectChange(t, STOP, 50 * SECOND);
});

timeline("5.2: each router's interest is kept apart", (t) => {
  transmit(t);
  t.inject("receivers HOLD SSM", { from: "HIGH" });
  t.inject("receivers TRANSMIT SSM", { from: "HIGH" });
  t.inject("receivers HOLD SSM");
  assert.deepEqual(changes(t), []);
  t.inject("receivers HOLD SSM", { from: "HIGH" });
  expectChange(t, STOP);
});

timeline(
  "5.2: a report speaks for the channels that it names, to the source that it is sent to",
  (t) => {
    hold(t);
    t.publish("SSM2");
    t.inject("receivers TRANSMIT SSM2", { to: "NEW_MINE" });
    t.inject("receivers TRANSMIT SSM3, HOLD SSM2, TRANSMIT SSM");
    expectChange(t, START);
  },
);

timeline("4.2: one router without MSNIP makes the link flood", (t) => {
  hold(t);
  t.inject("advertisement", { from: "HIGH", msnip: false });
  expectChange(t, START);
  expectChange(t, STOP, 61500);
});

timeline("4.2: a group outside the SSM range is never managed", (t) => {
  advertise(t);
  t.publish("G");
  expectChange(t, "source-start G MINE");
});

timeline("4.1.2: the routers' range decides, and without one it is 232/8", { family: 4 }, (t) => {
  advertise(t, { range: [16, 239, 1, 24, 232, 9, 9] });
  t.publish("G");
  t.publish("SSM");
  expectChange(t, START);
  advertise(t, { range: null });
  assert.deepEqual(changes(t), ["source-start G MINE", STOP]);
});

timeline("4.1.2: 224.0.0.0/24 is never managed", { family: 4 }, (t) => {
  advertise(t, { range: [8, 224, 8, 239] });
  t.publish("G");
  t.publish("MDNS");
  expectChange(t, "source-start MDNS MINE");
});

timeline("5.1: solicitations from the source's address: twice at first, then one a minute", (t) => {
  t.publish("SSM");
  for (const delay of [0, 1, 60, 60])
    t.expect("interest", delay * SECOND, { from: t.ipv6 ? "MINE" : "ME", holdtime: 121 });
});

timeline("5.1: a router that appears is asked at once", (t) => {
  noInfo(t);
  advertise(t);
  t.expect("interest");
});

timeline("10.1: with nothing registered there are no solicitations", (t) => {
  advertise(t);
  t.silence(200 * SECOND);
  t.publish("SSM");
  t.skip(5 * SECOND);
  t.unpublish("SSM");
  t.silence(200 * SECOND);
  t.refuses("not-found", () => t.unpublish("SSM"));
});

timeline("3: two registrations of a channel need two withdrawals", (t) => {
  transmit(t);
  t.publish("SSM");
  t.unpublish("SSM");
  t.inject("receivers HOLD SSM");
  expectChange(t, STOP);
  t.unpublish("SSM");
  t.inject("receivers TRANSMIT SSM");
  assert.deepEqual(changes(t), []);
});

timeline("3: the source must be ours, and follows the address if it was left open", (t) => {
  t.refuses("invalid", () => t.publish("SSM SENSOR"));
  t.refuses("invalid", () => t.publish("S1"));
  hold(t);
  t.node.setAddresses("a", t.names.own("a", "NEW_"));
  assert.equal(t.collect().at(-1).from, t.ipv6 ? "NEW_MINE" : "NEW_ME");
});

timeline("a full channel table refuses, and a withdrawal makes room", (t) => {
  for (const group of series("SSM", 1, 8).split(" ")) t.publish(group);
  t.refuses("channels-full", () => t.publish("SSM9"));
  t.unpublish("SSM3");
  t.publish("SSM9");
});

timeline("10.3: a query from a router that has just started brings a solicitation", (t) => {
  hold(t);
  t.inject("query");
  t.skip(5 * SECOND);
  t.inject("query", { from: "HIGH" });
  t.expect("interest", [1, SECOND]);
});

timeline("10.3: the acting querier's regular queries bring none", (t) => {
  hold(t);
  t.inject("query");
  t.skip(125 * SECOND);
  t.inject("query");
  t.silence(5 * SECOND);
});

timeline(
  "10.4: with no router, sources start once the start-up hold is over",
  { watch: /solicitation/ },
  (t) => {
    t.publish("SSM");
    t.expect("solicitation", [1, SECOND]);
    expectChange(t, START, 2 * SECOND);
  },
);

timeline("10.4: the hold can last for ever", { settings: { msnip_startup_hold: FOREVER } }, (t) => {
  t.publish("SSM");
  t.collect(3600 * SECOND);
  assert.deepEqual(changes(t), []);
});

timeline(
  "with MSNIP off, sources start at once and nothing is sent",
  { settings: { msnip: false } },
  (t) => {
    advertise(t);
    t.publish("SSM");
    expectChange(t, START);
    t.silence(200 * SECOND);
  },
);

timeline("8: a report needs Router Alert, one hop, an on-link sender and its full length", (t) => {
  hold(t);
  t.inject("receivers TRANSMIT SSM", { alert: false });
  t.inject("receivers TRANSMIT SSM", { ttl: 2 });
  t.inject("receivers TRANSMIT SSM", { from: "OFF_LINK" });
  t.inject("receivers TRANSMIT SSM", { to: "ALL_NODES" });
  t.inject("receivers TRANSMIT SSM, TRANSMIT SSM2", { edit: (body) => body.subarray(0, -1) });
  assert.deepEqual(changes(t), []);
  assert.deepEqual(t.drops(), {
    "no-router-alert": 1,
    "bad-ttl": 1,
    "off-link": 1,
    "bad-destination": 1,
    truncated: 1,
  });
});

timeline(
  "the code points are settings",
  {
    settings: {
      msnip_igmp_solicitation: 0xf4,
      msnip_igmp_report: 0xf5,
      msnip_icmp_solicitation: 100,
      msnip_icmp_report: 101,
    },
    watch: /type (100|244)/,
  },
  (t) => {
    advertise(t);
    t.publish("SSM");
    t.expect(`type ${t.ipv6 ? 100 : 0xf4}`);
    t.inject("receivers TRANSMIT SSM");
    assert.deepEqual(changes(t), []);
    t.inject("receivers TRANSMIT SSM", { type: t.ipv6 ? 101 : 0xf5 });
    expectChange(t, START);
  },
);

const dropping = { settings: { msnip_drop_held: true }, watch: /data/ };

timeline("10.2: datagrams of a held channel are dropped and counted", dropping, (t) => {
  hold(t);
  t.send("SSM");
  t.silence();
  t.inject("receivers TRANSMIT SSM");
  t.send("SSM");
  t.send("G");
  assert.deepEqual([t.texts(), t.drops()], [["data SSM", "data G"], { held: 1 }]);
});

timeline(
  "10.2: an application that never registered is held too, and forgotten when it stops",
  { ...dropping, watch: /data|interest/ },
  (t) => {
    advertise(t);
    t.send("SSM");
    assert.deepEqual(t.texts(2 * SECOND).sort(), ["data SSM", "interest", "interest"]);
    t.send("SSM");
    t.silence();
    t.inject("receivers TRANSMIT SSM");
    t.send("SSM");
    t.expect("data SSM");
    t.skip(400 * SECOND);
    t.silence(400 * SECOND);
  },
);

timeline("10.2: by default nothing is dropped", { watch: /data/ }, (t) => {
  hold(t);
  t.send("SSM");
  t.expect("data SSM");
});
