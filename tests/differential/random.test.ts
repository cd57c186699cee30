// Random sequences of netif, address, join, module and driver events. MCGATE_SEEDS runs more of them.

import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { seededRandom } from "../../host/node/network.js";
import { LARGE_POOLS, linesOf } from "./cases.js";
import { PAIRS, PROFILES, compare, shortened, withinStock } from "./comparison.js";
import { ownAddresses } from "./frames.js";

const SEEDS = Number(process.env.MCGATE_SEEDS ?? 20);
const LENGTH = 60;
/** The first two of each family share a MAC address, and 225.0.0.1 has that of all hosts. */
const GROUPS = [
  ...["239.1.1.1", "239.129.1.1", "225.0.0.1", "224.0.0.251", "232.1.1.1"],
  ...["ff05::1:3", "ff0e::1:3", "ff02::fb", "ff35::8000:1"],
];
const KINDS = ["ethernet", "ethernet", "uncounted", "one-bit", "unfiltered", "flagless", "serial"];

function sequence(seed, netifs) {
  const random = seededRandom(seed);
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const numbers = Array.from({ length: 1 + (seed % netifs) }, (_, number) => number);
  const start = () => `mcgate start ${pick(PROFILES)} roomy`;
  const joined = [];

  function event() {
    const n = pick(numbers);
    const [own, other, router] = [100, 101, 1].map((host) => Object.values(ownAddresses(n, host)));
    const place = pick([n, n, n, n, "any", "any", "loopback"]);
    const wanted = `${place} ${pick(GROUPS)}`;
    const join = () => `join ${wanted}`;
    const leave = () => `leave ${pick([...joined, `${n} ${pick(GROUPS)}`])}`;
    const [callback, cause] = pick([
      ["status", `up ${n}`],
      ["link", `link-up ${n}`],
      ["receive", "glance"],
      ["output", `send ${n} 239.2.2.2`],
      ["output", `query ${n} 4 query`],
    ]);
    const chosen = pick([
      ...[join(), join(), join(), join(), leave(), leave(), "probe", "probe", "glance"],
      `in ${callback} ${pick([join, join, leave])()}; ${cause}`,
      `plug ${n} ${pick(KINDS)}`,
      pick([`add ${n} ${pick(KINDS)}`, [`remove ${n}`, `plug ${n} ${pick(KINDS)}`], `remove ${n}`]),
      pick([`down ${n}`, `link-down ${n}`, [`link-down ${n}`, `link-up ${n}`]]),
      [`up ${n}`, `link-up ${n}`],
      `${pick(["address", "address", "drop"])} ${n} ${pick([...own, ...other])}`,
      pick([`callbacks ${n}`, `wrap ${n}`, `default ${n}`, `slots ${n} ${pick([0, 256])}`]),
      `send ${pick([n, n, "any", "loopback"])} ${pick([...router, pick(GROUPS), "198.51.100.7"])}`,
      `query ${n} ${pick(["4 v1-query", "4 v2-query", "4 query", "6 v2-query", "6 query"])}`,
      `wait ${pick([1, 100, 3000, 3000, 300_000])}`,
      pick([
        ...[start(), start(), "mcgate stop"],
        ...[`mcgate start ${pick(PROFILES)} cramped`, `mcgate load ${pick(PROFILES)}`],
      ]),
    ]);
    if (chosen.includes(join())) joined.push(wanted);
    return chosen;
  }

  return [
    pick(["pools 8 4", "pools 12 12"]),
    pick(["threads", []]),
    pick([start(), start(), start(), []]),
    numbers.map((number) => `plug ${number} ${pick(KINDS)}`),
    ...Array.from({ length: LENGTH }, event),
    numbers.flatMap((number) => [`plug ${number}`, `up ${number}`, `link-up ${number}`]),
    ["probe", "wait 300000", "probe"],
  ].flat();
}

/**
 * When its pool is empty, stock lwIP goes without a solicited-node group in silence. mcgate keeps
 * that group, so where it falls back on the same pool, another may be the one left out. It says so.
 */
const sharesTooSmallAPool = ({ stock, ours, differences }) =>
  differences.length > 0 &&
  stock.ranOut &&
  ours.crash === undefined &&
  linesOf(ours).some((line) => /^mcgate: (no-module|interface-refused)/.test(line));

for (const [index, pair] of PAIRS.entries()) {
  describe(pair.name, () => {
    for (let seed = index * SEEDS + 1; seed <= (index + 1) * SEEDS; seed++) {
      it(`seed ${seed}: does all that stock lwIP does`, () => {
        // Past MCG_MAX_INTERFACES, only lwIP's own files can serve a netif.
        let actions = withinStock(pair, sequence(seed, pair.hasStock ? 6 : 4));
        let comparison = compare(pair, actions);
        if (pair.hasStock && sharesTooSmallAPool(comparison)) {
          actions = actions.with(0, LARGE_POOLS);
          comparison = compare(pair, actions);
        }
        const { stock, differences } = comparison;
        const answered = stock.outcomes.filter(({ probe, effects }) => probe && effects.length > 0);
        assert.ok(answered.length > 0, "stock lwIP took in no probe, so nothing was compared");
        if (differences.length === 0) return;
        const [{ text, detail = "" }] = differences;
        const short = JSON.stringify(shortened(pair, actions));
        assert.fail(`seed ${seed}: ${text} ${detail}\nafter ${short}`);
      });
    }
  });
}
