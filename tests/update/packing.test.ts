// A module's packed form: where it is kept, when it is made again, and what goes on meanwhile.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { gunzipSync } from "node:zlib";
import { file, mcgate } from "../support/command.js";
import { RELEASE, moduleImage } from "../support/images.js";
import { ManagedNode, TRIAL, changed, managed } from "../support/managed-node.js";
import { MODULES } from "../support/modules.js";
import { packed } from "../support/packer.js";
import { MISDEEDS, tinyModule } from "../support/tiny-modules.js";

/** Of the test board's flash. */
const SLOT = 40 * 1024;
const [SEAL, FORMAT_IN_SEAL] = [32, 20];
const TEAR_SOME_BITS = 2;
const PROXY = changed({ lan: { role: "upstream" }, sensors: { role: "downstream" } });

const nestedIfs = (depth) => `${"(if (local.get 0) (then ".repeat(depth)}${"))".repeat(depth)}`;
const writesOf = (node) => node.board.command({ kind: "flash" })[0].value;
const arenaOf = (node) => node.board.usage().arena;

function flashWith(t, module) {
  const node = managed(t);
  node.install(moduleImage(module, 1));
  return Buffer.from(node.flash());
}

it("a module that fits its slot twice runs from there, as a built-in one does", (t) => {
  const flash = flashWith(t, MODULES.sensor);
  assert.ok(flash.includes(packed(MODULES.sensor)), "the flash has it");
  const node = managed(t, { flash });
  assert.deepEqual(
    [node.get().module.profile, writesOf(node), arenaOf(node)],
    ["sensor", 0, arenaOf(managed(t, { module: MODULES.sensor }))],
  );
});

it("one that does not is packed into the arena, and the flash is not tried at each start", (t) => {
  assert.ok(MODULES.gateway.length + packed(MODULES.gateway).length > SLOT);
  const node = managed(t, { flash: flashWith(t, MODULES.gateway) });
  assert.deepEqual([node.running, writesOf(node)], ["confirmed 64", 0]);
  assert.ok(arenaOf(node) > arenaOf(managed(t, { module: MODULES.gateway })) + 20_000);
});

describe("it is made again from the signed file", () => {
  const DAMAGE = {
    "when a bit of it has decayed": (start) => start + 3000,
    "when its seal has": (start) => start - 1,
    "for firmware with another format": (start) => start - SEAL + FORMAT_IN_SEAL,
  };
  for (const [when, placeOf] of Object.entries(DAMAGE)) {
    it(when, (t) => {
      const flash = flashWith(t, MODULES.sensor);
      flash[placeOf(flash.indexOf(packed(MODULES.sensor)))] ^= 4;
      const node = managed(t, { flash });
      assert.deepEqual([node.get().module.profile, node.updates()], ["sensor", []]);
      assert.ok(writesOf(node) > 0 && node.flash().includes(packed(MODULES.sensor)));
      assert.equal(writesOf(managed(t, { flash: node.flash() })), 0);
    });
  }
});

it("a slot of one sector takes it again for as long as there is room, and then the arena does", (t) => {
  const first = managed(t, { flash: Buffer.alloc(6 * 64 * 1024, 0xff) });
  first.install(moduleImage(MODULES.sensor, 1));
  let flash = Buffer.from(first.flash());
  const copies = Math.floor(
    (64 * 1024 - 192 - MODULES.sensor.length) / (packed(MODULES.sensor).length + 2 * SEAL),
  );
  assert.ok(copies > 2, "the test needs a sector with room");
  for (let copy = 1; copy <= copies; copy++) {
    const start = flash.indexOf(packed(MODULES.sensor));
    assert.ok(start > 0, `copy ${copy}`);
    flash[start + 3000] ^= 4;
    const node = managed(t, { flash });
    assert.deepEqual([node.get().module.profile, node.updates()], ["sensor", []]);
    flash = Buffer.from(node.flash());
    assert.equal(writesOf(managed(t, { flash })), 0);
  }
  assert.equal(flash.indexOf(packed(MODULES.sensor)), -1);
});

it("flash of format 1 gets its packed form at the first start, wherever the power is cut", (t) => {
  const released = gunzipSync(readFileSync(join(import.meta.dirname, "format-1/flash.bin.gz")));
  const whole = managed(t, { flash: released });
  const operations = writesOf(whole);
  assert.ok(operations > 100, "it is packed into the flash");
  // Each of the first and last, where the seal is concerned, and some of the like ones between.
  const cuts = Array.from({ length: operations }, (_, at) => at + 1).filter(
    (each) => each <= 12 || each > operations - 12 || each % 23 === 0,
  );
  for (const operation of cuts) {
    let left;
    try {
      new ManagedNode({ flash: released, cut: 4 * operation + TEAR_SOME_BITS }).close();
    } catch (error) {
      left = error.flash;
    }
    assert.ok(left, `operation ${operation}`);
    const node = new ManagedNode({ flash: left });
    const { module, configuration } = node.get();
    const after = new ManagedNode({ flash: node.flash() });
    const facts = [module.running, module.counter, configuration.counter, writesOf(after)];
    for (const each of [node, after]) each.close();
    assert.deepEqual(facts, ["confirmed", 7, 3, 0], `operation ${operation}`);
  }
});

it("a flash that fails while the module is packed costs only arena", (t) => {
  const node = managed(t);
  node.upload(moduleImage(MODULES.sensor, 1));
  node.wait(2);
  node.board.misbehave("lan", { flashFails: 1 });
  node.waitForPacking();
  node.board.misbehave("lan", { flashFails: 0 });
  node.wait(TRIAL);
  assert.deepEqual([node.running, node.get().module.profile], ["confirmed 32", "sensor"]);
  assert.ok(!node.flash().includes(packed(MODULES.sensor)));
});

it("datagrams are forwarded and joins are taken between the steps", (t) => {
  const node = managed(t, { module: MODULES.gateway, values: PROXY });
  node.inject("report TO_EX G1", {}, "sensors");
  node.wait(5000);
  node.upload(moduleImage(MODULES.gateway, 1));
  node.wait(0);
  node.board.join("lan", "239.7.7.7");
  node.sent.length = 0;
  const steps = node.waitForPacking(() => node.inject("data G1"));
  assert.ok(steps > 10);
  assert.equal(
    node.sent.filter(({ name, protocol }) => name === "sensors" && protocol === 17).length,
    steps,
  );
  node.wait(2000);
  assert.ok(
    node.sent.some(
      ({ protocol, payload }) =>
        protocol === 2 && Buffer.from(payload).includes(Buffer.of(239, 7, 7, 7)),
    ),
  );
});

it("a module from the arena comes back in steps when its successor fails", (t) => {
  const node = managed(t, { flash: flashWith(t, MODULES.gateway) });
  for (const [module, reason] of [
    [tinyModule({ onStart: MISDEEDS.trapped }), "trapped"],
    [tinyModule({ manifest: { roles: 0xff }, onPacket: MISDEEDS["out-of-fuel"] }), "out-of-fuel"],
  ]) {
    node.upload(moduleImage(module, 2));
    node.wait(0);
    node.inject("query");
    node.updates();
    assert.equal(node.upload(moduleImage(module, 3)), "in-trial");
    assert.ok(node.waitForPacking() > 10);
    assert.deepEqual(
      [node.updates(), node.running],
      [[`update-reverted ${reason}`], "confirmed 64"],
    );
  }
});

describe("a signed image is reverted by name", () => {
  const CASES = {
    // It would run unchecked.
    "if it comes packed": [packed(tinyModule()), "bad-module"],
    "if a function has too many locals": [
      tinyModule({ extra: `(func (local ${"i32 ".repeat(129)}))` }),
      "frame-limit",
    ],
  };
  for (const [when, [module, reason]] of Object.entries(CASES)) {
    it(when, (t) => {
      const node = managed(t);
      node.install(moduleImage(module, 1));
      assert.deepEqual(
        [node.updates(), node.running],
        [[`update-reverted ${reason}`], "built-in 32"],
      );
    });
  }
});

it("sign warns of just the nesting that a device refuses", (t) => {
  const signed = (depth) => {
    const module = tinyModule({ onStart: nestedIfs(depth) });
    const options = ["--key", RELEASE.secret, "--counter", "1", "-o", `${depth}.img`];
    const { status, stderr } = mcgate(["sign", file("nested.wasm", module), ...options]);
    const node = managed(t);
    node.install(moduleImage(module, 1));
    return [status, /has 25 blocks within each other/.test(stderr), node.updates().at(-1)];
  };
  assert.deepEqual(signed(24), [0, false, "update-confirmed 1"]);
  assert.deepEqual(signed(25), [0, true, "update-reverted nesting-limit"]);
});
