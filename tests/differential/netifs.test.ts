// Netifs and drivers of every kind, and what applications do with them.

import assert from "node:assert/strict";
import { it } from "node:test";
import {
  G4,
  G6,
  LARGE_POOLS,
  PROBES,
  assertNoWorse,
  assertPrinted,
  eachPair,
  joinBoth,
  linesOf,
  start,
} from "./cases.js";
import { PROFILES } from "./comparison.js";

const SETTLE = "wait 3000";
const ADDRESSES = ["address 0 10.0.0.100", "address 0 fe80::1:100"];
const PORTS = [1, 2].map((port) => [`add ${port} unfiltered`, `up ${port}`, `link-up ${port}`]);
const sendAll = (netif) =>
  [G4, G6, `10.0.${netif}.1`, `fe80::${netif + 1}:1`].map((to) => `send ${netif} ${to}`);

/** Each has its actions, and what stock lwIP makes of them if that is not the usual. */
const CASES = {
  "a bridge with two ports": [
    ["plug 0 bridge", PORTS, "port 1 0", "port 2 0", joinBoth(0), SETTLE],
    { heard: [`${G4} on 1`, `${G6} on 2`, "ff02::1:ff01:100 on 2"] },
  ],
  "a bridge that is added after its ports": [
    [PORTS, "plug 0 bridge", "port 1 0", "port 2 0", joinBoth(0), SETTLE],
    { heard: [`${G4} on 1`, `${G6} on 2`, "ff02::1:ff01:100 on 2"] },
  ],
  "a driver with one multicast bit": [
    ["plug 0 one-bit", "join 0 239.2.2.2", joinBoth(0), "leave 0 239.2.2.2"],
  ],
  "a driver that does not count": [
    ["plug 0 uncounted", joinBoth(0), joinBoth(0), `leave 0 ${G4}`, `leave 0 ${G6}`],
  ],
  "a driver with just the slots that stock lwIP needs": [
    // All nodes, all hosts, the solicited node, and the two groups.
    ["add 0 ethernet", "slots 0 5", ADDRESSES, "up 0", "link-up 0", SETTLE, joinBoth(0)],
  ],
  "callbacks that are installed late": [["plug 0 unfiltered", "callbacks 0", joinBoth(0), SETTLE]],
  "callbacks that are installed after a join": [
    ["plug 0 unfiltered", "join 0 239.2.2.2", SETTLE, "callbacks 0", "glance", joinBoth(0)],
  ],
  "callbacks that are installed late, on a filter with no slot": [
    [
      "plug 0 unfiltered",
      joinBoth(0),
      SETTLE,
      "slots 0 0",
      "callbacks 0",
      "link-down 0",
      "link-up 0",
    ],
  ],
  "a netif without NETIF_FLAG_IGMP": [
    ["plug 0 flagless", joinBoth(0), SETTLE],
    { heard: [`${G6} on 0`], refused: [`join 0 ${G4}`] },
  ],
  "a driver that has the loopback netif's name": [["plug 0 lo", joinBoth("any"), SETTLE]],
  "a serial netif": [
    ["plug 0 serial", `join 0 ${G6}`, SETTLE, sendAll(0)],
    { heard: [`${G6} on 0`, "10.0.0.100 on 0"] },
  ],
  "a netif that has no address": [["add 0 ethernet", "up 0", "link-up 0", joinBoth(0)]],
  "a netif that has no link-local address": [
    ["add 0 ethernet", "address 0 2001:db8:1::100", "up 0", "link-up 0", SETTLE, joinBoth(0)],
  ],
  "joins before the netif is up": [["add 0 ethernet", joinBoth(0), ADDRESSES, "link-up 0", "up 0"]],
  "addresses that change": [
    [
      ["plug 0", joinBoth(0), SETTLE, "drop 0 10.0.0.100", "drop 0 fe80::1:100"],
      ["address 0 10.0.0.101", "address 0 fe80::1:101", SETTLE],
    ],
  ],
  "joins that pick the netif by its address": [
    ["plug 0", "plug 1", SETTLE, `join any ${G4} 10.0.0.100`, `join any ${G6} fe80::1:100`],
  ],
  "any-source joins in the source-specific ranges": [
    ["plug 0", "join 0 232.1.1.1", "join 0 ff35::8000:1"],
    { heard: ["232.1.1.1 on 0", "ff35::8000:1 on 0"] },
  ],
  "groups that are never reported": [
    ["plug 0", "join 0 224.0.0.2", "join 0 ff02::1", "join 0 ff01::5", SETTLE, "send 0 ff01::5"],
    { heard: ["224.0.0.2 on 0", "ff02::1 on 0"] },
  ],
  "a driver that restarts": [
    [1, 2, 3, 4, 5, 6].map(() => ["remove 0", "plug 0", joinBoth(0), SETTLE, "probe"]),
  ],
  "a driver that sets its link's flag itself": [
    ["add 0 ethernet", ADDRESSES, "up 0", joinBoth(0), "link-flag 0", "wait 140000"],
  ],
  "a driver that stops lwIP's groups for a reset": [
    ["plug 0", joinBoth(0), SETTLE, "reset 0", joinBoth(0), SETTLE],
  ],
  "an application that wraps the netif's output": [
    [
      ["plug 0", "wrap 0", joinBoth(0), SETTLE, sendAll(0)],
      ["remove 0", "plug 0 serial", SETTLE, sendAll(0)],
    ],
    { heard: ["10.0.0.100 on 0"] },
  ],
};

/** What comes first, the callback, and what brings it about. */
const CALLBACKS = {
  status: ["down 0", "status", "up 0"],
  link: ["link-down 0", "link", "link-up 0"],
  receive: [[], "receive", "glance"],
  "output, for a datagram": [[], "output", "send 0 239.2.2.2"],
  "output, for a report": [[], "output", "join 0 239.2.2.2"],
  "output, for an answer": ["join 0 239.2.2.2", "output", "query 0 4 query"],
};

eachPair((pair) => {
  for (const profile of PROFILES) {
    for (const [name, [actions, expectations]] of Object.entries(CASES))
      it(`${profile}: ${name}`, () => {
        assertNoWorse(pair, [start(profile), actions, PROBES], expectations);
      });
  }

  for (const [name, [before, callback, cause]] of Object.entries(CALLBACKS)) {
    for (const group of [G4, G6])
      it(`a join and a leave of ${group} in the callback for ${name}`, () => {
        const inside = (verb) => [before, SETTLE, `in ${callback} ${verb} 0 ${group}; ${cause}`];
        const again = ["remove 0", "plug 0", `join 0 ${group}`, SETTLE, inside("leave"), "probe"];
        const actions = [start(), "plug 0", SETTLE, inside("join"), PROBES, again];
        const { stock, ours } = assertNoWorse(pair, actions, { heard: [`${group} on 0`] });
        const overdue = [stock, ours]
          .flatMap(({ outcomes }) => outcomes)
          .filter(({ command, lines }) => command === "overdue" && lines.length > 0);
        assert.deepEqual(overdue, [], "the callback never came");
      });
  }

  for (const group of [G4, G6])
    it(`another thread leaves ${group} and joins it again, to wake a switch`, () => {
      const again = [`leave 0 ${group}`, `join 0 ${group}`, SETTLE];
      const actions = [start(), "threads", "plug 0", joinBoth(0), "wait 20000", again, "probe"];
      const { stock, ours } = assertNoWorse(pair, actions);
      for (const { outcomes } of [stock, ours]) {
        const after = outcomes.slice(outcomes.findIndex(({ command }) => command === again[0]));
        const joins = after.flatMap(({ memberships }) =>
          memberships.map((each) => JSON.parse(each)),
        );
        assert.ok(
          joins.some((each) => each.group === group && each.joins),
          "no report",
        );
        assertPrinted({ outcomes: after }, `filter 0 add ${group.toUpperCase()}`);
      }
    });

  it("raw PCBs see the queries, which are still answered", () => {
    const actions = [start(), "raw", "plug 0", joinBoth(0), PROBES, "mcgate drops 0"];
    const { stock, ours } = assertNoWorse(pair, actions);
    const seen = (run) => linesOf(run).filter((line) => /^raw (224.0.0.1|FF02::1) /.test(line));
    for (const group of ["224.0.0.1", "FF02::1"]) assertPrinted(stock, `raw ${group}`);
    assert.deepEqual(seen(ours), seen(stock));
    assert.ok(!linesOf(ours).includes("mcgate dropped fragment"), "they were counted as drops");
  });

  it("drivers whose init fails after a call of mcgate's leave no interface taken", () => {
    const numbers = [1, 2, 3, 4];
    const adds = numbers.map((number) => `add ${number} broken`);
    const fails = numbers.map((number, at) => `in init mcgate pass-all ${number}; ${adds[at]}`);
    const { ours } = assertNoWorse(pair, [start(), fails, "plug 0", joinBoth(0), "probe"], {
      refused: adds,
    });
    assertPrinted(ours, "mcgate pass-all ok");
    assert.ok(!linesOf(ours).includes("event interface-refused 0"), "the good one was refused");
  });

  it("a driver that refuses an entry, and has no pass-all", () => {
    const actions = [start(), "plug 0", "slots 0 0", joinBoth(0), SETTLE, PROBES, "mcgate drops 0"];
    const { ours } = assertNoWorse(pair, actions, { heard: ["224.0.0.1 on 0"] });
    assertPrinted(ours, "event filter-refused 0");
    assertPrinted(ours, "mcgate dropped filter-refused");
  });

  for (const netif of ["loopback", "any"])
    it(`the loopback netif, with joins on ${netif}`, () => {
      const sends = [G4, G6, "224.0.0.1"].map((group) => `send loopback ${group}`);
      const actions = [LARGE_POOLS, start(), joinBoth(netif), sends];
      const others = [0, 1, 2, 3].map((other) => [`plug ${other}`, joinBoth(other)]);
      const alone = [0, 1, 2, 3].map((other) => `remove ${other}`);
      const leaves = [G4, G6].map((group) => `leave ${netif} ${group}`);
      const { stock } = assertNoWorse(pair, [actions, others, sends, PROBES, alone, sends, leaves]);
      for (const group of [G4, G6.toUpperCase()]) assertPrinted(stock, `delivered -1 ${group}`);
    });

  it("a join on every netif outlasts all but the loopback netif", () => {
    const after = ["remove 0", `send loopback ${G4}`, `leave any ${G4}`, `leave any ${G6}`];
    assertNoWorse(pair, [start(), "plug 0", joinBoth("any"), SETTLE, "probe", after]);
  });

  // These go beyond the default settings, which must not harm the application either.
  const PROXY = [start("gateway"), "plug 0", "plug 1", SETTLE];
  const OPEN = ["mcgate pass-all 0", "mcgate pass-all 1"];
  const ROLES = ["mcgate role 0 upstream", "mcgate role 1 downstream"];

  function assertConfigured(actions, expectations) {
    const { ours } = assertNoWorse(pair, actions, expectations);
    assert.deepEqual(
      linesOf(ours).filter((line) => /^mcgate .* (?!ok)\S+$/.test(line)),
      [],
    );
  }

  it("a route of mcgate's leaves the application's unicast alone", () => {
    const routes = ["198.51.100.0 24 10.0.1.2", "2001:db8:99:: 64 fe80::2:2"].map(
      (route) => `mcgate route 1 ${route}`,
    );
    const sends = ["send any 198.51.100.7", "send 1 198.51.100.7", sendAll(0), sendAll(1)];
    assertConfigured([PROXY, "default 1", OPEN, ROLES, routes, sends, "default 0", sends], {
      heard: [],
    });
  });

  it("a serial netif takes the place of a proxy's, whose output was wrapped", () => {
    const serial = ["remove 1", "plug 1 serial", "mcgate role 1 downstream", SETTLE];
    assertConfigured([PROXY, OPEN, ROLES, "wrap 1", sendAll(1), serial, sendAll(1), "probe"], {
      heard: ["10.0.1.100 on 1"],
    });
  });

  it("a driver with one multicast bit stays open for a proxy", () => {
    const netif = ["plug 0 one-bit", "mcgate pass-all 0", "mcgate role 0 upstream"];
    assertConfigured([start("gateway"), netif, joinBoth(0), "probe", `leave 0 ${G4}`, PROBES]);
  });
});
