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
function cutShort(flash, { image }, operation, tear) {
  return using(flash, (node) => {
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
