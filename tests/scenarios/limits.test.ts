// What one host, one link or one forged message can do.

import assert from "node:assert/strict";
import { series } from "../support/addresses.js";
import { MEMBERSHIP_INTERVAL, SECOND, roles, timelines } from "../support/timeline.js";

const router = timelines({
  module: "gateway",
  interfaces: roles("downstream", "downstream"),
  watch: /query/,
});
const sensor = timelines({ module: "sensor", watch: /^$/ });
const HOUR = 3600 * SECOND;

function joinMany(t, link, from, first, last) {
  for (const group of series("G", first, last).split(" "))
    t.inject(`${link}: report TO_EX ${group}`, { from });
}

router(
  "a host gets three quarters of the groups and a link nine tenths, and nothing is evicted",
  (t) => {
    const held = (link) => t.node.memberships().filter((each) => each.interface === link).length;
    joinMany(t, "a", "HOST", 1, 64);
    assert.deepEqual([held("a"), t.drops()], [48, { "over-share": 16 }]);
    joinMany(t, "a", "HOST2", 101, 120);
    joinMany(t, "b", "HOST", 201, 206);
    assert.deepEqual([held("a"), held("b"), t.drops("b")], [58, 6, {}]);
    assert.match(t.state("G1"), /^EXCLUDE/);
  },
);

router("a host gets three quarters of the sources", (t) => {
  for (const group of ["G1", "G2"]) t.inject(`report ALLOW ${group} ${series("S", 1, 60)}`);
  t.inject("report ALLOW G3 S1", { from: "HOST2" });
  assert.deepEqual(
    t.node.memberships().map(({ sources }) => sources.length),
    [60, 36, 1],
  );
});

router("a sender gets a quarter of control_rate, after a burst of five seconds' worth", (t) => {
  const refused = (count, from) => {
    const before = t.drops()["rate-limited"] ?? 0;
    for (let turn = 0; turn < count; turn++) t.inject("report TO_EX G", { from });
    return (t.drops()["rate-limited"] ?? 0) - before;
  };
  assert.deepEqual([refused(260, "HOST"), refused(10, "HOST2")], [10, 0]);
  t.skip(SECOND);
  assert.equal(refused(60, "HOST"), 10);
});

router("no membership ends for one interval after a report was shed", (t) => {
  t.inject("report TO_EX G");
  t.skip(100 * SECOND);
  for (let turn = 0; turn < 260; turn++) t.inject("report TO_IN G2", { from: "HOST2" });
  t.inject("report TO_IN G2", { from: "HOST3" });
  t.expectEvent("group-removed G", MEMBERSHIP_INTERVAL);
});

router("a forged querier keeps us quiet for an hour at most", (t) => {
  t.skip(5 * SECOND);
  t.inject("query", { from: "LOWER", qrv: 7, qqic: 255 });
  assert.ok(t.collect(HOUR + 6 * SECOND).some(({ text }) => text === "query"));
});

router(
  "a forged query leaves members time to answer, and one that they cannot hear does nothing",
  (t) => {
    t.inject("report TO_EX G");
    t.inject("query", { from: "LOWER" });
    for (const to of ["ME", "ALL_ROUTERS"]) t.inject("query G", { from: "LOWER", time: 0, to });
    assert.equal(t.state("G"), `EXCLUDE ${MEMBERSHIP_INTERVAL}`);
    t.inject("query G", { from: "LOWER", time: 0 });
    assert.equal(t.state("G"), "EXCLUDE 200");
  },
);

sensor(
  "a forged TRANSMIT lasts for an hour at most",
  { settings: { neighbor_dead_interval: HOUR } },
  (t) => {
    const advertise = () => {
      t.inject("advertisement");
      if (t.ipv6) t.inject("router-advertisement");
    };
    advertise();
    t.publish("SSM");
    t.inject("receivers TRANSMIT SSM", { holdtime: 0xffff });
    t.skip(HOUR / 2);
    advertise();
    t.expectEvent(`source-stop SSM ${t.ipv6 ? "MINE" : "ME"}`, HOUR / 2);
  },
);

sensor("a forged range wider than a /8 holds nothing", { family: 4 }, (t) => {
  t.inject("advertisement", { range: [4, 224] });
  t.publish("G");
  assert.deepEqual(t.events(/source/), ["source-start G ME"]);
});

router(
  "an elected querier of an older version heeds no other's group query",
  { settings: { igmp_version: 2, mld_version: 1 } },
  (t) => {
    t.inject("v2-report G");
    t.inject("v2-query G", { from: "HIGH", time: 100 });
    assert.equal(t.state("G"), `EXCLUDE ${MEMBERSHIP_INTERVAL}`);
  },
);

router("an older querier that loses the election costs no static member its channel", (t) => {
  t.addMember("SSM S1");
  for (let turn = 0; turn < 5; turn++) {
    t.inject("v2-query", { from: t.ipv6 ? "HIGH" : "ANY" });
    t.skip(100 * SECOND);
  }
  assert.match(t.state("SSM"), /^INCLUDE S1=/);
});

router("one link's routers leave room for another's", (t) => {
  for (const from of ["LOWER", "LOW", "HOST", "HOST2", "HOST3"])
    t.inject("advertisement", { from });
  t.inject("b: advertisement");
  assert.deepEqual(
    [t.drops(), t.events(/b: router/)],
    [{ "routers-full": 1 }, ["b: router-added LOW"]],
  );
});

sensor(
  "an IPv6 option that comes before the advertisement lasts for the router's interval",
  { family: 6 },
  (t) => {
    t.inject("router-advertisement");
    t.inject("advertisement", { interval: 180 });
    t.publish("SSM");
    t.collect(500 * SECOND);
    assert.deepEqual(t.events(/source/), []);
  },
);

router(
  "a member whose answers drown in a flood after a restart is asked again before it is swept",
  (t) => {
    t.inject("b: report TO_EX G");
    t.load();
    for (let turn = 0; turn < 260; turn++) t.inject("b: report TO_IN G2", { from: "HOST2" });
    t.inject("b: report TO_IN G2", { from: "HOST3" });
    t.skip(MEMBERSHIP_INTERVAL + 20 * SECOND);
    assert.equal(t.node.flows().length, 1);
    t.skip(SECOND);
    assert.deepEqual(t.node.flows(), []);
  },
);
