// One of two gateways on the same links: how it finds the other, and what it lets through.

import assert from "node:assert/strict";
import { series } from "../support/addresses.js";
import { LWIP } from "../support/engines.js";
import { SECOND, roles, timelines } from "../support/timeline.js";

const proxy = { module: "gateway", interfaces: roles("upstream", "downstream") };
const election = timelines({ ...proxy, watch: /^b: (query|.*PROBE)/ });
const data = timelines({ ...proxy, watch: /data/ });
const THREE = { interfaces: roles("upstream", "downstream", "downstream") };

election("a newcomer asks for reports within a second, and draws the querier out", (t) => {
  t.expect("b: query", 0, { time: SECOND });
  t.expect("b: report TO_EX PROBE");
  t.expect("b: report TO_IN PROBE");
  assert.equal(t.state("b: PROBE"), "none");
  t.expect("b: query", 31250, { time: 10 * SECOND });
  t.silence(100 * SECOND);
});

election("in an older version too", { settings: { igmp_version: 2, mld_version: 1 } }, (t) => {
  assert.deepEqual(t.texts(SECOND), ["b: v2-report PROBE", "b: leave PROBE"]);
});

for (const [what, text] of [
  ["query", "b: query"],
  ["probe", "b: report TO_IN PROBE"],
]) {
  election(`the querier answers a newcomer's ${what}, and a burst of them once`, (t) => {
    t.skip(5 * SECOND);
    for (let count = 0; count < 5; count++) t.inject(text, { from: "HIGH" });
    t.expect("b: query PROBE", 250);
    t.expect("b: query", 31250 - 5250);
    t.silence(100 * SECOND);
  });

  election(`a non-querier leaves a ${what} to the querier`, (t) => {
    t.inject("b: query", { from: "LOW" });
    t.skip(5 * SECOND);
    t.inject(text, { from: "HIGH" });
    t.silence(100 * SECOND);
  });
}

election(
  "with plain_election it is RFC 3376 alone",
  { settings: { plain_election: true } },
  (t) => {
    t.expect("b: query", 0, { time: 10 * SECOND });
    t.inject("b: query", { from: "HIGH" });
    t.expect("b: query", 31250);
  },
);

data("the other's copy of a datagram does not go back upstream, members or not", (t) => {
  assert.equal(t.forwards("G", { ttl: 64 }), "");
  assert.equal(t.forwards("b: G", { ttl: 63 }), "");
  assert.deepEqual(t.drops("b"), { looped: 1 });
  assert.equal(t.forwards("b: G2", { ttl: 63 }), "a");
  assert.equal(t.forwards("b: G", { ttl: 63, from: "S2" }), "a");
});

data("a datagram that comes round to its own link is not forwarded again", (t) => {
  t.inject("b: report TO_EX G");
  assert.deepEqual(
    [64, 62, 64].map((ttl) => t.forwards("G", { ttl })),
    ["b", "", "b"],
  );
});

data("a source whose path grows longer is heard again within 1.3 s", (t) => {
  t.inject("b: report TO_EX G");
  t.forwards("G", { ttl: 64 });
  t.skip(SECOND);
  assert.equal(t.forwards("G", { ttl: 60 }), "");
  t.skip(280);
  assert.equal(t.forwards("G", { ttl: 60 }), "b");
});

data("a source on the link may use any TTLs", (t) => {
  t.inject("b: report TO_EX G");
  for (const ttl of [64, 2]) assert.equal(t.forwards("G", { ttl, from: "SENSOR" }), "b");
});

data(
  "a source that a link's lists forbid silences nobody from there",
  {
    interfaces: roles("upstream", "downstream", {
      role: "downstream",
      rules: { "deny-sources": ["S1"] },
    }),
  },
  (t) => {
    t.inject("b: report TO_EX G");
    t.forwards("c: G", { ttl: 255 });
    assert.equal(t.forwards("G"), "b");
  },
);

data(
  "RFC 4605 4.2: a link with another querier feeds our own, and not the upstream",
  THREE,
  (t) => {
    t.inject("b: query", { from: "LOW" });
    for (const where of "bc") t.inject(`${where}: report TO_EX G`);
    assert.equal(t.forwards("b: G", { from: "SENSOR" }), "c");
    assert.equal(t.forwards("G", { from: "SENSOR@b" }), "");
    assert.equal(t.forwards("c: G", { from: "SENSOR" }), "a");
    assert.deepEqual(t.drops("b"), { "not-querier": 1 });
  },
);

data("what another router puts on both the upstream and its own link comes once", THREE, (t) => {
  t.inject("b: query", { from: "LOW" });
  t.inject("c: report TO_EX G");
  assert.deepEqual([t.forwards("b: G"), t.forwards("G")], ["", "c"]);
});

data("a source on the prefixes of two links does not go round", THREE, (t) => {
  const [both, source] = t.ipv6
    ? ["2001:db8:2::101/64", "2001:db8:2::50"]
    : ["198.51.7.1/16", "198.51.100.50"];
  t.node.setAddresses("c", t.ipv6 ? [t.names.own("c")[0], both] : [both]);
  t.skip(5 * SECOND);
  t.inject("b: report TO_EX G");
  assert.equal(t.forwards("b: G", { from: source, ttl: 64 }), "a");
  assert.equal(t.forwards("c: G", { from: source, ttl: 63 }), "");
});

data(
  "without accept_as_non_querier such a link feeds nothing",
  { ...THREE, settings: { accept_as_non_querier: false } },
  (t) => {
    t.inject("b: query", { from: "LOW" });
    t.inject("c: report TO_EX G");
    assert.equal(t.forwards("b: G", { from: "SENSOR" }), "");
  },
);

timelines({ ...proxy, engines: LWIP, watch: /data/ })(
  "past the guard's room upstream streams go on, and downstream ones are refused and counted",
  { family: 4 },
  (t) => {
    const sources = series("S", 1, 4100).split(" ");
    const passed = sources.filter((from) => t.forwards("b: G", { from })).length;
    assert.ok(passed >= 64 && passed < sources.length, `${passed} passed`);
    assert.deepEqual(t.drops("b"), { looped: sources.length - passed });
    t.inject("b: report TO_EX G2");
    assert.equal(t.forwards("G2"), "b");
    t.skip(2 * SECOND);
    assert.equal(t.forwards("b: G", { from: sources.at(-1) }), "a");
  },
);
