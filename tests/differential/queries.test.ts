// Queries as switches send them. The switch has just restarted, and knows only what it is answered.

import assert from "node:assert/strict";
import { it } from "node:test";
import {
  G4,
  G6,
  assertNoWorse,
  assertPrinted,
  contrast,
  eachPair,
  joinBoth,
  start,
  textsOf,
} from "./cases.js";

const IGMP = {
  "as the RFC has it": {},
  "from 0.0.0.0": { from: "0.0.0.0" },
  "from another subnet": { from: "192.168.1.1" },
  "from a link-local address": { from: "169.254.1.1" },
  "from the application's own address": { from: "10.0.0.100" },
  "without Router Alert": { alert: false },
  "with a TTL of 64": { ttl: 64 },
  "with a TTL of 255, and without Router Alert": { ttl: 255, alert: false },
  "in a padded frame": { padding: 18 },
  "with the shortest time to answer": { time: 100 },
};
const MLD = {
  "as the RFC has it": {},
  "in a padded frame": { padding: 4 },
  "with no time to answer": { time: 0 },
};
/** Stock lwIP answers these, and a host must not: RFC 3810 section 6.2. Each is a counted drop. */
const FORBIDDEN_MLD = {
  "off-link": { from: "2001:db8:1::1" },
  "no-router-alert": { alert: false },
  "bad-ttl": { ttl: 255 },
};

const queried = (family, text, options) => [
  [start(), "plug 0", joinBoth(0), "wait 20000"],
  [`query 0 ${family} ${text} ${JSON.stringify(options)}`, "probe"],
];

eachPair((pair) => {
  for (const [version, kind] of Object.entries({ 1: "v1-query", 2: "v2-query", 3: "query" })) {
    for (const [name, options] of Object.entries(IGMP))
      it(`IGMPv${version} ${name}`, () => void assertNoWorse(pair, queried(4, kind, options)));

    // RFC 3376 section 4.1.12 has a host take it. Stock lwIP does not, so only mcgate is judged.
    it(`IGMPv${version} to the application's own address`, () => {
      const { ours } = assertNoWorse(pair, queried(4, kind, { to: "10.0.0.100" }), { heard: [] });
      assert.equal(ours.outcomes.findLast(({ probe }) => probe?.to === G4).passes.switch, true);
    });
  }

  for (const [version, kind] of Object.entries({ 1: "v2-query", 2: "query" })) {
    for (const [name, options] of Object.entries(MLD))
      it(`MLDv${version} ${name}`, () => void assertNoWorse(pair, queried(6, kind, options)));

    // Likewise RFC 3810 section 5.1.15.
    it(`MLDv${version} to the application's own address`, () => {
      const { ours } = assertNoWorse(pair, queried(6, kind, { to: "fe80::1:100" }), { heard: [] });
      assert.equal(ours.outcomes.findLast(({ probe }) => probe?.to === G6).passes.switch, true);
    });

    for (const [reason, options] of Object.entries(FORBIDDEN_MLD))
      it(`MLDv${version} is dropped as ${reason}`, () => {
        const { ours, differences } = contrast(pair, [queried(6, kind, options), "mcgate drops 0"]);
        assertPrinted(ours, `mcgate dropped ${reason}`);
        assert.deepEqual(textsOf(differences), [
          `datagram to ${G6} on 0: stopped by the switch`,
          "solicitation to ff02::1:ff01:100 on 0: stopped by the switch",
        ]);
      });
  }

  for (const kind of ["v2-query", "query"]) {
    for (const [family, group, to] of [
      [4, G4, G4],
      [4, G4, "224.0.0.1"],
      [6, G6, G6],
    ])
      it(`${kind} for ${group}, sent to ${to}`, () => {
        const text = `${kind} ${group}`;
        // Only a general query tells the host that its querier is an older one.
        const general = `query 0 ${family} ${kind}`;
        assertNoWorse(pair, queried(family, text, { to }).toSpliced(1, 0, general));
      });
  }
});
