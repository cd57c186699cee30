// What becomes of an image: refused, reverted or confirmed.

import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { LWIP } from "../support/engines.js";
import { keyPair, moduleImage, RELEASE } from "../support/images.js";
import { TRIAL, changed, managed } from "../support/managed-node.js";
import { MODULES } from "../support/modules.js";
import { MISDEEDS, tinyModule } from "../support/tiny-modules.js";

const STRANGER = keyPair("stranger");
const marked = (mark, counter = mark, changes) =>
  moduleImage(tinyModule({ mark }), counter, changes);

function withConfirmed(t, options) {
  const node = managed(t, options);
  node.install(marked(5));
  node.updates();
  return node;
}

it("an image runs as soon as it is packed, and is confirmed when its trial ends and not before", (t) => {
  const node = managed(t, { engine: LWIP[0] });
  assert.equal(node.upload(moduleImage(MODULES.gateway, 7)), "ok");
  node.waitForPacking();
  node.wait(TRIAL - 1);
  assert.deepEqual(node.updates(), ["update-on-trial 7"]);
  assert.deepEqual([node.running, node.get().module.counter], ["trial 64", 0]);
  assert.equal(node.upload(marked(8)), "in-trial");
  node.wait(1);
  assert.deepEqual(node.updates(), ["update-confirmed 7"]);
  const again = managed(t, { flash: node.flash() });
  assert.deepEqual(
    [again.running, again.get().module.counter, again.get().module.profile],
    ["confirmed 64", 7, "gateway"],
  );
});

it("the size of the pieces does not matter", (t) => {
  const node = managed(t);
  for (const [index, piece] of [1, 31, 32, 159, 160, 161, 10_000].entries()) {
    assert.equal(node.upload(marked(index + 1), piece), "ok");
    node.wait(TRIAL);
    assert.equal(node.running, `confirmed ${index + 1}`);
  }
});

const flipped = (image, at) =>
  image.map((byte, index) => (index === (at + image.length) % image.length ? byte ^ 1 : byte));

describe("a refusal has its reason, and leaves the running module and the fallback as they were", () => {
  const BEFORE_ERASING = [
    ["a wrong key", marked(6, 6, { key: STRANGER.key }), "bad-signature"],
    ["an altered counter", flipped(marked(6), 21), "bad-signature"],
    ["an altered signature", flipped(marked(6), 100), "bad-signature"],
    ["a signature of zeros", marked(6).fill(0, 96, 160), "bad-signature"],
    ["a cut-off header", marked(6).subarray(0, 159), "truncated"],
    ["an oversized module", moduleImage(Buffer.alloc(40 * 1024 - 159), 6), "too-large"],
    ["the confirmed counter", marked(6, 5), "old-counter"],
    ["a lower counter", marked(6, 4), "old-counter"],
    ["a wrong class", marked(6, 6, { device_class: "generic2" }), "wrong-class"],
    ["a newer ABI", marked(6, 6, { abi: 2 }), "newer-abi"],
    ["more memory than there is", marked(6, 6, { memory: 0xffffffff }), "no-memory"],
    ["a newer format", flipped(marked(6), 5), "newer-format"],
    ["a bare module", MODULES.listener, "not-an-image"],
  ];
  const AFTER = [
    ["an altered byte", flipped(marked(6), -20), "bad-digest"],
    ["a truncated payload", marked(6).subarray(0, -1), "truncated"],
    ["a byte too many", Buffer.concat([marked(6), Buffer.of(0)]), "too-large"],
  ];
  for (const refusal of [...BEFORE_ERASING, ...AFTER]) {
    const [what, image, reason] = refusal;
    it(`${what}: ${reason}`, (t) => {
      const node = withConfirmed(t);
      const before = node.flash();
      assert.equal(node.upload(image), reason);
      assert.deepEqual(
        node.events.map(({ event }) => event),
        ["update-refused"],
      );
      assert.equal(node.get().update.reason, reason);
      assert.equal(before.equals(node.flash()), BEFORE_ERASING.includes(refusal));
      assert.equal(managed(t, { flash: node.flash() }).running, "confirmed 5");
      node.install(marked(6));
      assert.equal(node.running, "confirmed 6");
    });
  }
});

it("either of two keys will do", (t) => {
  const node = managed(t, {
    values: changed({ management: { public_key: [STRANGER.path, RELEASE.path] } }),
  });
  node.install(marked(1));
  node.install(marked(2, 2, { key: STRANGER.key }));
  assert.equal(node.running, "confirmed 2");
  assert.equal(node.upload(marked(3, 3, { key: keyPair("third").key })), "bad-signature");
});

describe("a signed module that fails its trial is reverted, and the counter stays", () => {
  function assertReverted(t, node, reason) {
    node.wait(1);
    assert.equal(node.updates().at(-1), `update-reverted ${reason}`);
    for (const each of [node, managed(t, { flash: node.flash() })]) {
      assert.equal(each.running, "confirmed 5");
      assert.deepEqual(each.get().update, {
        phase: "reverted",
        reason,
        kind: "module",
        counter: 9,
      });
    }
    node.board.misbehave("lan", { isUnhealthy: 0 });
    node.install(marked(6));
    assert.equal(node.running, "confirmed 6");
  }

  for (const [reason, misdeed] of Object.entries(MISDEEDS)) {
    it(`${reason}, at its start`, (t) => {
      const node = withConfirmed(t);
      node.upload(moduleImage(tinyModule({ onStart: misdeed }), 9));
      assertReverted(t, node, reason);
    });
    it(`${reason}, on a packet just before the end`, (t) => {
      const node = withConfirmed(t);
      node.upload(moduleImage(tinyModule({ onPacket: misdeed }), 9));
      node.wait(TRIAL - 1);
      node.inject("query");
      assertReverted(t, node, reason);
    });
  }

  it("it does not fit", (t) => {
    const node = withConfirmed(t, { arena: 36_000 });
    node.upload(moduleImage(MODULES.gateway, 9));
    node.waitForPacking();
    assertReverted(t, node, "no-memory");
  });

  it("the application's check fails", (t) => {
    const node = withConfirmed(t);
    node.board.misbehave("lan", { isUnhealthy: 1 });
    node.install(marked(9));
    assertReverted(t, node, "unhealthy");
  });

  it("the device is reset", (t) => {
    const node = withConfirmed(t);
    node.upload(marked(9));
    node.wait(TRIAL - 1);
    const again = managed(t, { flash: node.flash() });
    assert.deepEqual([again.running, again.get().update.reason], ["confirmed 5", "reset"]);
  });

  it("it cannot take the node's roles", (t) => {
    const node = managed(t, {
      module: MODULES.gateway,
      values: changed({ sensors: { role: "downstream" } }),
    });
    node.install(moduleImage(MODULES.sensor, 1));
    assert.deepEqual(
      [node.updates(), node.running],
      [["update-reverted requests-refused"], "built-in 64"],
    );
  });

  it("its confirmation cannot be written", (t) => {
    const node = withConfirmed(t);
    node.upload(marked(9));
    node.board.misbehave("lan", { flashFails: 1 });
    node.wait(TRIAL);
    assert.deepEqual(
      [node.updates().at(-1), node.running],
      ["update-reverted flash-failed", "confirmed 5"],
    );
    assert.equal(node.upload(marked(9)), "flash-failed");
  });
});

it("a confirmed module that keeps trapping gives way, and is tried again after longer and longer", (t) => {
  const node = managed(t);
  node.install(moduleImage(tinyModule({ onPacket: MISDEEDS.trapped }), 1));
  for (const pause of [60_000, 120_000, 240_000]) {
    for (const restart of [0, 0, 1000]) {
      node.wait(restart);
      assert.equal(node.running, "confirmed 1");
      node.inject("query");
    }
    assert.equal(node.updates().at(-1), "fell-back trapped");
    node.wait(pause - 1);
    assert.deepEqual([node.running, node.get().module.fault], ["built-in 32", "trapped"]);
    node.wait(1);
  }
  node.install(marked(2));
  assert.equal(node.running, "confirmed 2");
});

it("a confirmed module that has decayed in the flash never reaches wasm3, and its counter stands", (t) => {
  const flash = Buffer.from(withConfirmed(t).flash());
  flash[flash.indexOf("receive")] ^= 1;
  const node = managed(t, { flash });
  assert.deepEqual([node.updates(), node.running], [["fell-back bad-digest"], "built-in 32"]);
  assert.equal(node.upload(marked(5)), "old-counter");
});
