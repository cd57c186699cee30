// The filter layer and the STM32 adapter against a model of the MAC, after RM0090 and RM0433.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { describe, it } from "node:test";
import { parseAddress } from "../../host/node/address.js";
import { buildProgram } from "../../toolchain/native/native.js";
import { PROGRAMS } from "../support/programs.js";

const program = await buildProgram(await PROGRAMS.stm32());
const LAYOUTS = {
  f4: { mode: 0x04, hashHigh: 0x08, hashLow: 0x0c, slots: [0x48, 0x50, 0x58] },
  h7: { mode: 0x08, hashLow: 0x10, hashHigh: 0x14, slots: [0x308, 0x310, 0x318] },
};
const [HASH_MULTICAST, PASS_ALL_MULTICAST, HASH_OR_PERFECT] = [1 << 2, 1 << 4, 1 << 10];
const ALL_NODES = ["224.0.0.1", "ff02::1"];

function macOf(group) {
  const bytes = parseAddress(group);
  return Buffer.from(
    group.includes(":")
      ? [0x33, 0x33, ...bytes.subarray(12)]
      : [1, 0, 0x5e, bytes[1] & 127, bytes[2], bytes[3]],
  );
}

/** The top six bits of the bit-reversed CRC-32. */
function hashOf(mac) {
  let crc = ~0;
  for (const byte of mac) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return parseInt([...(~crc & 63).toString(2).padStart(6, "0")].reverse().join(""), 2);
}

class Mac {
  words = {};
  /** An address takes effect when its low word is written. */
  latched = {};

  constructor(layout) {
    this.layout = layout;
  }

  write(offset, value) {
    this.words[offset] = value;
    if (!this.layout.slots.includes(offset - 4)) return;
    const bytes = Buffer.from(Uint32Array.of(value, this.words[offset - 4]).buffer);
    this.latched[offset] = bytes[7] & 0x80 ? bytes.subarray(0, 6) : undefined;
  }

  hasBit = (bit) =>
    Boolean((this.words[bit < 32 ? this.layout.hashLow : this.layout.hashHigh] >>> (bit % 32)) & 1);

  /** "exact", "hash", "all" or undefined. */
  passes(group) {
    const [mac, mode] = [macOf(group), this.words[this.layout.mode]];
    const isExact = Object.values(this.latched).some((each) => each?.equals(mac));
    if (isExact && (mode & HASH_OR_PERFECT || !(mode & HASH_MULTICAST))) return "exact";
    if (mode & HASH_MULTICAST && this.hasBit(hashOf(mac))) return "hash";
    return mode & PASS_ALL_MULTICAST ? "all" : undefined;
  }
}

/** After every single write, each group that is joined before and after the step must pass. */
function after(family, steps) {
  const output = execFileSync(program, [family], { input: steps.join("\n"), encoding: "utf8" });
  const results = output.split(/^done 0\n/m);
  assert.equal(results.length, steps.length + 2, "every step succeeds");
  let mac = new Mac(LAYOUTS[family]);
  const joined = new Set(ALL_NODES);
  for (const [at, step] of ["reset -", ...steps].entries()) {
    const [verb, object] = step.split(" ");
    const assertAllPass = () =>
      joined.forEach((group) => assert.ok(mac.passes(group), `${group} during ${step}`));
    if (verb === "reset" || step === "restart afresh") mac = new Mac(LAYOUTS[family]);
    if (verb === "leave") joined.delete(object);
    for (const [, offset, value] of results[at].matchAll(/write (\d+) (\d+)/g)) {
      mac.write(Number(offset), Number(value));
      if (!["reset", "restart", "firmware"].includes(verb)) assertAllPass();
    }
    if (verb === "join") joined.add(object);
    assertAllPass();
  }
  return mac;
}

const groups = (count) => Array.from({ length: count }, (_, at) => `239.1.0.${at + 1}`);
const each = (verb, all) => all.map((group) => `${verb} ${group}`);

for (const family of Object.keys(LAYOUTS)) {
  describe(`STM32 ${family}`, () => {
    it("sets the known hash bits, once the three exact slots are taken", () => {
      for (const [group, bit] of [
        ["224.0.0.251", 48],
        ["239.255.255.250", 20],
        ["ff02::fb", 17],
      ]) {
        const mac = after(family, each("join", ["239.1.0.1", group]));
        assert.deepEqual([...Array(64).keys()].filter(mac.hasBit), [bit]);
        assert.deepEqual(
          [...ALL_NODES, "239.1.0.1", group, "239.1.0.2"].map((one) => mac.passes(one)),
          ["exact", "exact", "exact", "hash", undefined],
        );
      }
      assert.deepEqual(ALL_NODES.map(macOf).map(hashOf), [32, 1]);
    });

    it("keeps a hash bit that a group of the other family shares", () => {
      const twin = groups(250)
        .slice(1)
        .find((group) => hashOf(macOf(group)) === 17);
      const steps = [...each("join", ["239.1.0.1", twin, "ff02::fb"]), `leave ${twin}`];
      assert.equal(after(family, steps).passes("ff02::fb"), "hash");
      assert.equal(after(family, [...steps, "leave ff02::fb"]).passes(twin), undefined);
    });

    it("goes from slots to hash to pass-all and back, with no gap", () => {
      const joins = each("join", groups(55));
      assert.ok(after(family, joins).words[LAYOUTS[family].mode] & PASS_ALL_MULTICAST);
      const mac = after(family, [...joins, ...each("leave", groups(54))]);
      assert.equal(mac.passes("239.1.0.55"), "exact");
      assert.deepEqual(
        groups(54).filter((group) => mac.passes(group)),
        [],
      );
    });

    it("is whole again after a reset of the MAC", () => {
      assert.equal(
        after(family, [...each("join", groups(9)), "reset -"]).passes("239.1.0.9"),
        "hash",
      );
    });

    for (const how of ["afresh", "reload"])
      it(`has each address once after a driver's restart: ${how}`, () => {
        const steps = [...each("join", groups(9)), `restart ${how}`, ...each("leave", groups(8))];
        const mac = after(family, steps);
        assert.deepEqual(
          groups(9).filter((group) => mac.passes(group)),
          ["239.1.0.9"],
        );
      });

    it("leaves open what the firmware has opened", () => {
      const [PROMISCUOUS, RECEIVE_ALL] = [1, 2 ** 31];
      for (const bit of [PROMISCUOUS, RECEIVE_ALL, PASS_ALL_MULTICAST]) {
        const mac = after(family, [`firmware ${bit}`, "role querier", "role host"]);
        assert.notEqual(mac.words[LAYOUTS[family].mode] & bit, 0);
      }
    });

    it("opens fully for a router's role", () => {
      assert.equal(after(family, ["role querier"]).passes("239.9.9.9"), "all");
      assert.equal(after(family, ["role querier", "role host"]).passes("239.9.9.9"), undefined);
    });
  });
}
