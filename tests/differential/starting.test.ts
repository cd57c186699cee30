// A module that runs, and one that does not: never started, refused, late, stopped or replaced.

import assert from "node:assert/strict";
import { it } from "node:test";
import {
  G4,
  G6,
  PROBES,
  assertNoWorse,
  assertPrinted,
  eachPair,
  joinBoth,
  start,
} from "./cases.js";
import { PROFILES, isReport } from "./comparison.js";

const TRAFFIC = [G4, G6, "10.0.0.1", "fe80::1:1"].map((to) => `send 0 ${to}`);
const LIFE = [
  ["plug 0", joinBoth(0), "glance", "wait 3000", PROBES, TRAFFIC],
  ["link-down 0", "link-up 0", "probe", `leave 0 ${G4}`, `leave 0 ${G6}`, "probe", "remove 0"],
];

/** What each step printed, but for mcgate's own lines. It also opens the filter to all nodes. */
const transcript = ({ outcomes }) =>
  outcomes.map(({ lines }) =>
    lines.filter((line) => !/^(event|mcgate|filter . \w+ FF02::1$)/.test(line)),
  );
const reportsIn = (steps) =>
  steps.map((lines) => lines.filter((line) => isReport(line.split(" "))));

eachPair((pair) => {
  /** From the step `from` on, lwIP's own files do the job, or else nothing is reported. */
  function assertWithoutModule({ stock, ours }, from = 0) {
    const [theirs, mine] = [stock, ours].map((run) => transcript(run).slice(from));
    assert.notDeepEqual(reportsIn(theirs).flat(), []);
    if (pair.hasStock) assert.deepEqual(mine, theirs);
    else assert.deepEqual(reportsIn(mine).flat(), []);
  }

  for (const profile of PROFILES) {
    it(`${profile}: started first`, () => {
      assertPrinted(assertNoWorse(pair, [start(profile), LIFE]).ours, "event module-started");
    });

    it(`${profile}: started after the joins`, () => {
      assertNoWorse(pair, ["plug 0", joinBoth(0), "wait 300000", start(profile), PROBES]);
    });

    it(`${profile}: replaced by each other module`, () => {
      const loads = [...PROFILES, "listener.wasm"].map((name) => [`mcgate load ${name}`, PROBES]);
      const { ours } = assertNoWorse(pair, [start(profile), "plug 0", joinBoth(0), loads]);
      assertPrinted(ours, "mcgate load ok");
    });

    it(`${profile}: stopped, and started again`, () => {
      const stopped = [
        "mcgate stop",
        "glance",
        PROBES,
        "join 0 239.2.2.2",
        "join 0 ff05::2",
        PROBES,
      ];
      assertNoWorse(pair, [start(profile), "plug 0", joinBoth(0), stopped, start(profile), PROBES]);
    });
  }

  it("linked and never started", () => assertWithoutModule(assertNoWorse(pair, LIFE)));

  it("started with too small an arena", () => {
    const comparison = assertNoWorse(pair, ["mcgate start listener cramped", LIFE]);
    assertPrinted(comparison.ours, "mcgate start no-memory");
    assertWithoutModule(comparison);
    if (!pair.hasStock) assertPrinted(comparison.ours, "event no-module");
  });

  it("stopped before the first netif", () => {
    assertWithoutModule(assertNoWorse(pair, [start(), "mcgate stop", LIFE]));
  });

  it("stopped while it has groups", () => {
    const before = [start(), "plug 0", joinBoth(0), "wait 3000", "mcgate stop", "wait 3000"];
    const { stock, ours } = assertNoWorse(pair, [before, PROBES, `leave 0 ${G4}`, "probe"]);
    // The two have sent different numbers of IPv4 packets, and may hold their groups in any order.
    const [theirs, mine] = [stock, ours].map(({ outcomes }) =>
      outcomes
        .filter(({ action }) => action >= before.flat().length)
        .flatMap(({ memberships }) => memberships.toSorted()),
    );
    assert.notDeepEqual(theirs, []);
    assert.deepEqual(mine, pair.hasStock ? theirs : []);
  });

  it("a leave too many, from another thread and with no module", () => {
    const leaves = ["join 0 239.2.2.2", "glance", "leave 0 239.2.2.2", "leave 0 239.2.2.2"];
    assertNoWorse(pair, ["threads", "plug 0 one-bit", joinBoth(0), leaves, leaves, PROBES], {
      refused: ["leave 0 239.2.2.2", "leave 0 239.2.2.2"],
    });
  });

  it("a second start that fails", () => {
    assertNoWorse(pair, [start(), "plug 0", joinBoth(0), "mcgate start gateway cramped", PROBES]);
  });
});
