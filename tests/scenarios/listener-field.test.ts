// Faults that other stacks have shipped in their listeners.

import assert from "node:assert/strict";
import { series } from "../support/addresses.js";
import { MEMBERSHIP_INTERVAL, SECOND, timelines } from "../support/timeline.js";

const timeline = timelines();
const TEN_SECONDS = [1, 10 * SECOND];

function member(t) {
  t.join("G");
  t.skip(20 * SECOND);
}

for (const query of ["query", "v2-query"]) {
  timeline(`a day behind a snooping switch that loses one ${query} in ten`, (t) => {
    member(t);
    let lastHeard = 0;
    for (let round = 1; t.now < 86400 * SECOND; round++) {
      if (round % 10 !== 0) t.inject(query);
      const start = t.now;
      if (round % 10 !== 0) {
        const { at } = t.expect(/report.* G$/, TEN_SECONDS);
        assert.ok(at - lastHeard < MEMBERSHIP_INTERVAL);
        lastHeard = at;
      }
      t.silence(start + 125 * SECOND - t.now);
    }
  });
}

timeline("a query from 0.0.0.0, or without Router Alert, is answered", { family: 4 }, (t) => {
  member(t);
  for (const options of [{ from: "ANY" }, { alert: false }]) {
    t.inject("query", options);
    t.expect("report IS_EX G", TEN_SECONDS);
  }
  assert.deepEqual(t.drops(), {});
});

timeline(
  "the strict setting drops a query without Router Alert, but for IGMPv1's",
  { family: 4, settings: { require_router_alert: true } },
  (t) => {
    member(t);
    t.inject("query", { alert: false });
    t.inject("v2-query", { alert: false });
    t.silence(20 * SECOND);
    assert.deepEqual(t.drops(), { "no-router-alert": 2 });
    t.inject("v1-query", { alert: false });
    t.expect("v1-report G", TEN_SECONDS);
  },
);

timeline("IP options and link padding do not change a query's version", (t) => {
  member(t);
  const ipOptions = t.ipv6
    ? [1, 4, 0, 0, 0, 0, 0, 0, 5, 2, 0, 0, 1, 0]
    : [1, 1, 1, 1, 148, 4, 0, 0, 0, 0, 0, 0];
  const damage = (packet) => [...packet, ...Array(18).fill(0xaa)];
  t.inject("query", { ipOptions, damage });
  t.expect("report IS_EX G", TEN_SECONDS);
  t.inject("v2-query", { ipOptions, damage });
  t.expect("v2-report G", TEN_SECONDS);
});

timeline(
  "an IGMPv1 query: reports over 10 s, no leave, and the newest version afterwards",
  { family: 4 },
  (t) => {
    for (const group of series("G", 1, 30).split(" ")) t.join(group);
    t.skip(20 * SECOND);
    const start = t.now;
    t.inject("v1-query");
    const reports = t.collect(10 * SECOND);
    assert.equal(reports.filter(({ text }) => text.startsWith("v1-report")).length, 30);
    assert.ok(reports[0].at - start < 2 * SECOND && reports[29].at - start > 8 * SECOND);
    t.leave("G1");
    t.silence(MEMBERSHIP_INTERVAL);
    t.leave("G2");
    t.expect("report TO_IN G2");
  },
);

for (const [family, code, longest] of [
  [4, 0, 1],
  [4, 0x80, 12800],
  [4, 0xff, 3174400],
  [6, 0, 1],
  [6, 0x8000, 32768],
  [6, 0xffff, 8387584],
]) {
  timeline(`response code 0x${code.toString(16)} stands for ${longest} ms`, { family }, (t) => {
    member(t);
    const delays = Array.from({ length: 20 }, () => {
      const start = t.now;
      t.inject("query", { code });
      return t.expect("report IS_EX G", [0, longest]).at - start;
    });
    assert.ok(Math.max(...delays) > longest * 0.75);
  });
}

timeline("link down and up reports every group again, and 100 cycles leak nothing", (t) => {
  t.join("G1");
  t.filter("G2 include S1 S2");
  t.skip(20 * SECOND);
  const before = t.node.usage?.().blocks;
  for (let cycle = 0; cycle < 100; cycle++) {
    const set = cycle % 2 ? "setCarrier" : "setEnabled";
    t.node[set]("a", false);
    t.silence(SECOND);
    t.node[set]("a", true);
    const records = t.collect(5 * SECOND).flatMap((report) => report.records);
    assert.deepEqual(records.sort(), ["ALLOW G2 S1 S2", "ALLOW G2 S1 S2", "TO_EX G1", "TO_EX G1"]);
  }
  assert.equal(t.node.usage?.().blocks, before);
  for (const group of series("G", 3, 31).split(" ")) t.join(group);
  t.filter(`G32 include ${series("S", 1, 30)}`);
  assert.deepEqual(t.drops(), {});
});

timeline("a join while the link is down is reported when it comes up", (t) => {
  t.node.setCarrier("a", false);
  t.join("G");
  t.silence(20 * SECOND);
  t.node.setCarrier("a", true);
  t.expect("report TO_EX G");
});

timeline("a new address reports every group again, from that address", (t) => {
  member(t);
  t.node.setAddresses("a", t.names.own("a", "NEW_"));
  const last = t.collect(5 * SECOND).slice(-2);
  assert.deepEqual(
    last.map(({ text, from }) => `${text} ${from}`),
    Array(2).fill("report TO_EX G NEW_ME"),
  );
});

timeline(
  "RFC 3376 section 4.2.13: with no address yet, reports come from 0.0.0.0",
  { family: 4, interfaces: { a: { addresses: [] } } },
  (t) => {
    t.join("G");
    t.expect("report TO_EX G", 0, { from: "ANY" });
    t.skip(5 * SECOND);
    t.node.setAddresses("a", t.names.own("a"));
    t.expect("report TO_EX G", 0, { from: "ME" });
  },
);

timeline("join, join, leave: still a member until the second leave; a third is an error", (t) => {
  member(t);
  t.join("G");
  t.leave("G");
  t.silence(5 * SECOND);
  assert.ok(t.delivers("G"));
  t.leave("G");
  t.expect("report TO_IN G");
  assert.ok(!t.delivers("G"));
  t.refuses("not-found", () => t.leave("G"));
});

timeline("a full group table has room for solicited-node groups", { family: 6 }, (t) => {
  const solicited = Array.from({ length: 12 }, (_, at) => `ff02::1:ff00:${at + 1}`);
  for (const group of [...series("G", 1, 32).split(" "), ...solicited]) t.join(group);
  t.refuses("groups-full", () => t.join("G33"));
  t.skip(20 * SECOND);
  t.inject("query");
  assert.equal(t.expect(/^report/, TEN_SECONDS).records.length, 44);
  for (const group of solicited) t.leave(group);
  t.skip(20 * SECOND);
  t.refuses("groups-full", () => t.join("G33"));
});

timeline("a host answers a switch that queries with any TTL", { family: 4 }, (t) => {
  t.join("G");
  t.skip(20 * SECOND);
  t.inject("query", { ttl: 64 });
  t.expect("report IS_EX G", TEN_SECONDS);
  t.inject("query", { ttl: 64, to: "ME" });
  assert.deepEqual(t.drops(), { "bad-ttl": 1 });
});

timeline(
  "a full group table refuses, sends nothing and keeps the rest; a leave makes room",
  (t) => {
    for (const group of series("G", 1, 32).split(" ")) t.join(group);
    t.skip(20 * SECOND);
    t.refuses("groups-full", () => t.join("G33"));
    t.silence(5 * SECOND);
    assert.ok(!t.delivers("G33"));
    t.inject("query");
    assert.equal(t.expect(/^report/, TEN_SECONDS).records.length, 32);
    t.leave("G5");
    t.expect("report TO_IN G5");
    t.join("G33");
    t.expect("report TO_EX G33");
  },
);

timeline("a full source table refuses and leaves the old filter standing", (t) => {
  t.filter(`G1 include ${series("S", 1, 30)}`);
  t.filter("G2 include S1");
  t.skip(20 * SECOND);
  t.refuses("sources-full", () => t.filter("G2 include S1 S2 S3"));
  t.refuses("sources-full", () => t.filter(`G3 include ${series("S", 1, 65)}`));
  t.silence(5 * SECOND);
  assert.deepEqual([t.delivers("G2", "S1"), t.delivers("G2", "S2")], [true, false]);
  t.filter("G2 include S1 S2");
  t.expect("report ALLOW G2 S2");
});

timeline("requests that make no sense are refused", (t) => {
  t.refuses("invalid", () => t.join("S1"));
  t.refuses("invalid", () => t.filter("G include G2"));
  t.refuses("invalid", () => t.filter("G exclude ANY"));
  t.refuses("unsupported", () => t.publish("SSM"));
  t.refuses("unsupported", () => t.node.configure("a", { role: "querier" }));
  t.refuses("bad-settings", () => t.node.configure("a", { robustness: 0 }));
  t.silence(5 * SECOND);
});

timeline("with nothing pending there is no deadline", (t) => {
  assert.equal(t.node.deadline, undefined);
  member(t);
  assert.equal(t.node.deadline, undefined);
  t.inject("query");
  assert.notEqual(t.node.deadline, undefined);
  t.skip(10 * SECOND);
  assert.equal(t.node.deadline, undefined);
});

timeline("waking an hour late sends no burst", { settings: { robustness: 7 } }, (t) => {
  t.join("G");
  t.expect("report TO_EX G");
  t.oversleep(3600 * SECOND);
  assert.deepEqual(t.texts(), ["report TO_EX G"]);
});

timeline(
  "a clock that starts 5 s before 2^32 ms gives the same packets at the same offsets",
  { module: "gateway", settings: { role: "querier" } },
  (t, again) => {
    const story = (each) => {
      const start = each.now;
      each.join("G");
      each.publish("SSM");
      each.inject("report TO_EX G2");
      const sent = each.collect(4 * SECOND);
      each.inject("v2-query", { from: "HIGH" });
      each.inject("report TO_IN G2");
      return [...sent, ...each.collect(400 * SECOND)].map(
        ({ at, text }) => `${at - start} ${text}`,
      );
    };
    const fromZero = story(t);
    assert.ok(fromZero.length > 30);
    // The module's own clock wraps at 2^31.
    for (const wrap of [2 ** 32, 2 ** 31])
      assert.deepEqual(again({ start: wrap - 5 * SECOND }, story), fromZero);
  },
);
