// The power fails at every erase and write of a row of updates, and again while each is made good.

import assert from "node:assert/strict";
import { it } from "node:test";
import { configurationImage, moduleImage } from "../support/images.js";
import { ManagedNode, changed } from "../support/managed-node.js";
import { tinyModule } from "../support/tiny-modules.js";

/** See enum tear in tests/harness/flash.c. To stop before an operation is to stop after the last. */
const TEARS = { brokenEcc: 0, firstHalf: 1, someBits: 2, after: 3 };
const BUILT_IN = tinyModule({ mark: 100 });
/** The test flash keeps its log of states in the first two sectors, four to a sector. */
const LOG_SIZE = 512;

const module = (counter) => ({
  kind: "module",
  counter,
  image: moduleImage(tinyModule({ mark: counter }), counter),
});
const configuration = (counter) => ({
  kind: "configuration",
  counter,
  image: configurationImage(changed({ lan: { join: `239.0.0.${counter}` } }), counter),
});
// Two states each, so the log goes round both sectors and comes back.
const UPDATES = [module(1), module(2), configuration(1), module(3), module(4)];

function using(flash, work) {
  const node = new ManagedNode({ module: BUILT_IN, flash });
  try {
    return work(node);
  } finally {
    node.close();
  }
}

/** The counters, having checked that the images which run are the ones that they stand for. */
function countersOf(node) {
  const status = node.get();
  const counters = { module: status.module.counter, configuration: status.configuration.counter };
  assert.equal(status.module.capacity.groups, counters.module || 100);
  assert.deepEqual(
    node.rows("joins").map(({ group }) => group),
    counters.configuration ? [`239.0.0.${counters.configuration}`] : [],
  );
  return counters;
}

/** The flash as the cut left it; undefined if the update ended first. */
function cutShort(flash, { image, prelude }, operation, tear) {
  return using(flash, (node) => {
    prelude?.(node);
    node.board.command({ kind: "flash", value: 4 * operation + tear });
    try {
      node.install(image);
    } catch (error) {
      if (!node.board.flashAtCut) throw error;
    }
    return node.board.flashAtCut;
  });
}

function* cuts(flash, update, tears) {
  for (let operation = 1; ; operation++) {
    for (const tear of tears) {
      const left = cutShort(flash, update, operation, tear);
      if (!left) return;
      yield { left, tear };
    }
  }
}

/** It starts the old image or the new, and can still be updated. True if it is the new. */
function assertRecovers(flash, before, { kind, counter, image }) {
  return using(flash, (node) => {
    const found = countersOf(node);
    const after = { ...before, [kind]: counter };
    const isNew = found[kind] === counter;
    assert.deepEqual(found, isNew ? after : before);
    if (!isNew) node.install(image);
    assert.deepEqual(countersOf(node), after);

    return isNew;
  });
}

it("the old image or the new one starts, and the counter never falls", (t) => {
  let flash;
  const counts = { first: 0, second: 0 };
  for (const update of UPDATES) {
    const before = using(flash, countersOf);
    const outcomes = new Set();
    let lastLog = flash?.subarray(0, LOG_SIZE);
    for (const { left, tear } of cuts(flash, update, Object.values(TEARS))) {
      counts.first++;
      const isNew = assertRecovers(left, before, update);
      outcomes.add(isNew);
      // The last update erases a sector that holds states, and tears in the log are what recovery meets.
      const log = left.subarray(0, LOG_SIZE);
      const isWorthAnother =
        !isNew &&
        lastLog &&
        !log.equals(lastLog) &&
        tear === TEARS.someBits &&
        update === UPDATES.at(-1);
      lastLog = log;
      for (const { left: again } of isWorthAnother ? cuts(left, update, [TEARS.someBits]) : []) {
        counts.second++;
        assertRecovers(again, before, update);
      }
    }
    assert.deepEqual(outcomes, new Set([false, true]));
    flash = using(flash, (node) => (node.install(update.image), node.flash()));
  }
  assert.ok(counts.second > 0);
  t.diagnostic(
    `power was cut at ${counts.first} points, and at ${counts.second} more during recovery`,
  );
});

const SECTOR = 8192;
/** A sector of three has its log from here on, behind its mark and its configuration. */
const LOG_START = 64 + 4096;

/** With zeros for states that were torn, in all but the last `left` places of each log. */
function withFullLog(flash, left) {
  const filled = Buffer.from(flash);
  for (let sector = 0; sector < filled.length; sector += SECTOR) {
    if (filled.toString("latin1", sector, sector + 4) !== "MCG3") continue;
    for (let place = sector + LOG_START; place < sector + SECTOR - 64 * left; place += 64)
      if (filled[place] === 0xff) filled.fill(0, place, place + 64);
  }
  return filled;
}

it("the same holds on three sectors, also where an upload must move the log first", (t) => {
  let flash = using(Buffer.alloc(3 * SECTOR, 0xff), (node) => node.flash());
  let count = 0;
  for (const update of [module(1), configuration(1), module(2), configuration(2)]) {
    // The start leaves 32 of 63 places alone. The failed trial takes two, and the upload moves it.
    const before = using(flash, countersOf);
    const prelude = update.counter === 2 ? failTrial : undefined;
    if (prelude) flash = withFullLog(flash, 32);
    const outcomes = new Set();
    for (const { left } of cuts(flash, { ...update, prelude }, Object.values(TEARS))) {
      count++;
      outcomes.add(assertRecovers(left, before, update));
    }
    assert.deepEqual(outcomes, new Set([false, true]));
    flash = using(flash, (node) => (prelude?.(node), node.install(update.image), node.flash()));
  }
  t.diagnostic(`power was cut at ${count} points`);
});

function failTrial(node) {
  node.install(moduleImage(Buffer.from("no module"), 99));
  assert.deepEqual(node.updates(), ["update-reverted bad-module"]);
}

it("a start that lays out three sectors, or moves their log, may lose power too", () => {
  const blank = Buffer.alloc(3 * SECTOR, 0xff);
  const used = using(blank, (node) => {
    for (const { image } of [module(1), configuration(1)]) node.install(image);
    return withFullLog(node.flash(), 0);
  });
  for (const flash of [blank, used]) {
    const before = using(flash, countersOf);
    let cut = 4;
    for (let left; (left = cutAtStart(flash, cut)); cut++)
      assert.equal(assertRecovers(left, before, module(2)), false);
    // An erase, the mark and the two units of a state.
    assert.ok(cut >= 4 * 5, "the start has not moved the log");
  }
});

function cutAtStart(flash, cut) {
  try {
    new ManagedNode({ module: BUILT_IN, flash, cut }).close();
  } catch (error) {
    if (!error.flash) throw error;
    return error.flash;
  }
}
