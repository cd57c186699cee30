// More netifs, groups and joins than a module or the host is built for.

import assert from "node:assert/strict";
import { it } from "node:test";
import {
  G4,
  G6,
  LARGE_POOLS,
  PROBES,
  assertNoWorse,
  assertPrinted,
  contrast,
  eachPair,
  joinBoth,
  start,
  textsOf,
} from "./cases.js";
import { PROFILES } from "./comparison.js";

const ERR_MEM = -1;
const upTo = (count) => Array.from({ length: count }, (_, index) => index);
const plugged = (count) => upTo(count).map((netif) => [`plug ${netif}`, joinBoth(netif)]);
const joins = (count) => upTo(count).map((index) => `join 0 239.2.0.${index}`);

eachPair((pair) => {
  for (const profile of PROFILES) {
    it(`${profile}: four netifs`, () => {
      assertNoWorse(pair, [LARGE_POOLS, start(profile), plugged(4), "wait 3000", PROBES], {
        heard: [`${G4} on 2`, `${G6} on 3`, "ff02::1:ff04:100 on 3"],
      });
    });

    it(`${profile}: exactly 32 joins, and then an IPv6 address`, () => {
      const netif = ["add 0 ethernet", "address 0 10.0.0.100", "up 0", "link-up 0"];
      const address = ["address 0 fe80::1:100", "wait 3000"];
      assertNoWorse(pair, [LARGE_POOLS, start(profile), netif, joins(32), address, PROBES], {
        heard: ["239.2.0.31 on 0", "ff02::1:ff01:100 on 0"],
      });
    });

    it(`${profile}: more joins than the module holds`, () => {
      const address = ["address 0 2001:db8:1::77", "wait 3000"];
      const actions = [LARGE_POOLS, start(profile), "plug 0", joins(90), address, PROBES];
      const heard = ["239.2.0.89 on 0", "ff02::1:ff00:77 on 0"];
      const { ours, differences } = contrast(pair, actions, { heard });
      const refused = joins(90).filter((join) =>
        textsOf(differences).includes(`${join}: error ${ERR_MEM}`),
      );
      // lwIP's own files report what the module cannot, up to the host's MCG_MAX_GROUPS.
      const room = pair.hasStock || profile === "gateway" ? 64 : 32;
      assert.ok(refused.length > 0 && refused.length <= 90 - room, `${refused.length} refused`);
      assertPrinted(ours, "event fewer-groups");
      assertPrinted(ours, "event request-refused");
      // What was refused is all that is lost.
      assert.deepEqual(textsOf(differences), [
        ...refused.map((join) => `${join}: error ${ERR_MEM}`),
        ...refused.map((join) => `datagram to ${join.split(" ")[2]} on 0: ignored`),
      ]);
    });
  }

  it("a fifth netif, past MCG_MAX_INTERFACES", () => {
    const actions = [LARGE_POOLS, start(), plugged(5), "wait 3000", PROBES];
    const heard = [`${G4} on 4`, `${G6} on 4`, "224.0.0.1 on 4", "ff02::1:ff05:100 on 4"];
    if (pair.hasStock) return void assertNoWorse(pair, actions, { heard });
    const { ours, differences } = contrast(pair, actions, { heard });
    assertPrinted(ours, "event interface-refused 4");
    // It answers a solicitation that reaches it, but has no link in the module to report from.
    assert.deepEqual(textsOf(differences), [
      `join 4 ${G4}: error ${ERR_MEM}`,
      `join 4 ${G6}: error ${ERR_MEM}`,
      `datagram to ${G4} on 4: ignored`,
      `datagram to ${G6} on 4: ignored`,
      "solicitation to ff02::1:ff05:100 on 4: stopped by the switch",
    ]);
  });

  it("a fifth netif that comes when another has gone", () => {
    const fifth = ["remove 1", "plug 4", joinBoth(4), "wait 3000"];
    assertNoWorse(pair, [LARGE_POOLS, start(), plugged(4), fifth, PROBES], {
      heard: [`${G4} on 4`, `${G6} on 4`],
    });
  });

  it("a fifth netif that has groups when another goes", () => {
    const later = ["remove 1", "join 4 ff05::2", "link-down 4", "link-up 4", joinBoth(4)];
    const leaves = [`leave 4 ${G4}`, `leave 4 ${G6}`];
    const before = pair.hasStock ? plugged(5) : [plugged(4), "plug 4", "remove 1", joinBoth(4)];
    const actions = [LARGE_POOLS, start(), before, later, leaves, "wait 3000", PROBES, leaves];
    assertNoWorse(pair, actions, { heard: [`${G4} on 4`, `${G6} on 4`] });
  });

  it("as many joins of one group as stock lwIP's 8 bits count", () => {
    const leaves = upTo(254).map(() => [`leave 0 ${G4}`, `leave 0 ${G6}`]);
    assertNoWorse(pair, [start(), "plug 0", upTo(255).map(() => joinBoth(0)), leaves, PROBES]);
  });

  it("a join on every netif, which stock lwIP's pool ends half-way", () => {
    // All hosts takes one entry on each netif, and one on the loopback netif.
    const actions = ["pools 4 4", start(), "plug 0", "plug 1", `join any ${G4}`, PROBES];
    assertNoWorse(pair, actions, { heard: [`${G4} on 1`], refused: [`join any ${G4}`] });
  });
});
