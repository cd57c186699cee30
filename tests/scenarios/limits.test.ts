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

const strict = { settings: { strict_shares: true } };
const heldOn = (t, link) => t.node.memberships().filter((each) => each.interface === link).length;
const withData = { watch: /data/ };

router("a host may fill a table that nobody else wants", withData, (t) => {
  joinMany(t, "a", "HOST", 1, 64);
  for (const group of ["G1", "G2"]) t.inject(`report ALLOW ${group} ${series("S", 1, 32)}`);
  assert.deepEqual([heldOn(t, "a"), t.drops()], [64, {}]);
  assert.equal(t.forwards("b: G64", { from: "SENSOR" }), "a");
});

router("what is beyond the shares gives way to other hosts and links", withData, (t) => {
  joinMany(t, "a", "HOST", 1, 64);
  joinMany(t, "a", "HOST2", 101, 120);
  assert.deepEqual(t.drops(), { "over-share": 10, "groups-full": 10 });
  joinMany(t, "b", "HOST", 201, 206);
  assert.deepEqual([heldOn(t, "a"), heldOn(t, "b"), t.drops("b")], [58, 6, {}]);
  // The first host wins nothing back, however often it asks.
  joinMany(t, "a", "HOST", 1, 64);
  assert.deepEqual(
    ["G48", "G49", "G64", "G110"].map((group) => t.forwards(`b: ${group}`, { from: "SENSOR" })),
    ["a", "", "", "a"],
  );
  assert.equal(t.forwards("G206", { from: "SENSOR" }), "b");
});

router("a borrowed group or source is safe once a host within its share wants it", (t) => {
  joinMany(t, "a", "HOST", 1, 64);
  for (const group of ["G1", "G2", "G3", "G4"])
    t.inject(`report ALLOW ${group} ${series("S", 1, 32)}`);
  t.inject("report TO_EX G49, ALLOW G4 S1", { from: "HOST2" });
  joinMany(t, "b", "HOST", 101, 130);
  t.inject(`b: report ALLOW G101 ${series("S", 1, 60)}`);
  assert.equal(heldOn(t, "b"), 15);
  assert.deepEqual(
    ["G49", "G50", "G4"].map((group) => t.state(group).replace(/[ =]\d+/g, "")),
    ["EXCLUDE", "none", "EXCLUDE S1"],
  );
});

router("borrowed sources give way, even to a source of their own group", withData, (t) => {
  for (const group of ["G1", "G2", "G3", "G4"])
    t.inject(`report ALLOW ${group} ${series("S", 1, 32)}`);
  assert.deepEqual(t.drops(), {});
  t.inject("report ALLOW G4 S40", { from: "HOST2" });
  assert.deepEqual(
    ["S1", "S2", "S40"].map((from) => t.forwards("b: G4", { from })),
    ["", "a", "a"],
  );
  t.inject(`b: report ALLOW G5 ${series("S", 1, 31)}`);
  t.skip(SECOND);
  assert.equal(t.state("G4"), `INCLUDE S40=${MEMBERSHIP_INTERVAL - SECOND}`);
  assert.deepEqual([t.drops(), t.drops("b")], [{ "over-share": 32 }, {}]);
});

router(
  "a member whose record gave way is asked before its stream ends",
  { settings: { fast_leave: true, link_share: 100 } },
  (t) => {
    const sources = series("S", 1, 32);
    t.inject(`report ALLOW G4 ${sources}`, { from: "HOST2" });
    for (const group of ["G1", "G2", "G3"]) t.inject(`report ALLOW ${group} ${sources}`);
    t.inject("report BLOCK G4 S1 S2", { from: "HOST2" });
    t.inject("report ALLOW G4 S3 S4");
    t.inject("report ALLOW G1 S1 S2", { from: "HOST3" });
    t.inject("report BLOCK G4 S3", { from: "HOST2" });
    assert.match(t.state("G4"), / S3=2000 /);
  },
);

for (const [what, groups, options] of [
  ["link-scope groups", series("LOCAL", 1, 70), {}],
  [
    "groups within a boundary",
    series("G", 101, 170),
    { settings: { ipv6_scope_boundary: 14 }, family: 6 },
  ],
]) {
  router(`${what} give way to any other, and are not counted`, options, (t) => {
    for (const group of groups.split(" ")) t.inject(`report TO_EX ${group}`, { from: "HOST2" });
    assert.equal(heldOn(t, "a"), 64);
    const wanted = series("SSM", 1, 64).split(" ");
    for (const group of wanted) t.inject(`report ALLOW ${group} S1`);
    for (const group of groups.split(" ")) t.inject(`report IS_EX ${group}`, { from: "HOST2" });
    assert.deepEqual(
      wanted.filter((group) => t.state(group) === "none"),
      [],
    );
    assert.deepEqual(t.drops(), {});
  });
}

router(
  "with strict_shares a host gets three quarters of the groups and a link nine tenths, and nothing is evicted",
  strict,
  (t) => {
    const held = (link) => heldOn(t, link);
    joinMany(t, "a", "HOST", 1, 64);
    assert.deepEqual([held("a"), t.drops()], [48, { "over-share": 16 }]);
    joinMany(t, "a", "HOST2", 101, 120);
    joinMany(t, "b", "HOST", 201, 206);
    assert.deepEqual([held("a"), held("b"), t.drops("b")], [58, 6, {}]);
    assert.match(t.state("G1"), /^EXCLUDE/);
  },
);

router("with strict_shares a host gets three quarters of the sources", strict, (t) => {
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
