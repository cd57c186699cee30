// Memory that runs out, a driver that refuses, and calls at the worst moment.

import assert from "node:assert/strict";
import { STATUSES } from "../../host/node/structs.js";
import { LWIP } from "../support/engines.js";
import { SECOND, roles, timelines } from "../support/timeline.js";

const timeline = timelines({
  engines: LWIP,
  module: "gateway",
  watch: /data|G\d?\b/,
  interfaces: roles("upstream", "downstream", { role: "downstream", mtu: 1280 }),
});
const [JOINS, LOOPS_BACK, LOSES_CARRIER, REMOVES_ITSELF] = [1, 2, 3, 4];

function busyMoment(t) {
  t.node.piece = 2000;
  for (const link of "bc") t.inject(`${link}: report TO_EX G`);
  t.inject("query", { time: 100 });
  t.inject("b: interest");
  for (const size of [10, 1400]) t.inject("data G", { payload: Buffer.alloc(size) });
  for (const link of "bc") t.inject(`${link}: report TO_IN G`);
  t.skip(3 * SECOND);
}

function assertWell(t) {
  t.skip(3 * SECOND);
  for (const link of "bc") t.inject(`${link}: report TO_EX G2`);
  t.expect("report TO_EX G2");
  assert.equal(t.forwards("G2"), "b c");
  for (const link of "bc") t.inject(`${link}: report TO_IN G2`);
  t.skip(3 * SECOND);
  assert.equal(t.forwards("G2"), "");
}

timeline("each allocation fails in turn: nothing leaks, and the gateway goes on", (t) => {
  busyMoment(t);
  const { blocks } = t.node.usage();
  let turn = 0;
  do {
    t.node.misbehave("a", { failingAllocation: ++turn });
    busyMoment(t);
    if (t.node.usage().allocationsToFailure > 0) break;
    assertWell(t);
    assert.equal(t.node.usage().blocks, blocks, `allocation ${turn}`);
  } while (turn < 1000);
  assert.ok(turn > 15 && turn < 1000, `${turn} allocations`);
});

timeline("a driver that refuses is counted, and the next query brings the report", (t) => {
  t.skip(5 * SECOND);
  const { blocks } = t.node.usage();
  t.node.misbehave("a", { refusesOutput: 1 });
  t.inject("b: report TO_EX G");
  assert.equal(t.forwards("G"), "");
  t.silence(3 * SECOND);
  assert.deepEqual([t.drops("a")["send-failed"] >= 2, t.drops("b")["forward-failed"]], [true, 1]);
  t.node.misbehave("a", { refusesOutput: 0 });
  t.inject("query");
  t.expect(/IS_EX G$/, [0, 10 * SECOND]);
  assert.deepEqual([t.forwards("G"), t.node.usage().blocks], ["b", blocks]);
});

const MOMENTS = {
  "a report is sent": (t) => t.inject("b: report TO_EX G3"),
  "a datagram is forwarded": (t) => t.inject("data G"),
};

for (const [moment, cause] of Object.entries(MOMENTS)) {
  const prepare = (t, meddles) => {
    for (const link of "bc") t.inject(`${link}: report TO_EX G`);
    t.skip(5 * SECOND);
    t.node.misbehave("a", { meddles });
  };

  timeline(`the driver hands the packet back while ${moment}`, (t) => {
    prepare(t, LOOPS_BACK);
    cause(t);
    assertWell(t);
  });

  timeline(`the carrier goes while ${moment}`, (t) => {
    prepare(t, LOSES_CARRIER);
    cause(t);
    for (const link of "abc") t.node.setCarrier(link, true);
    assertWell(t);
  });

  timeline(`the interface is removed while ${moment}`, (t) => {
    prepare(t, REMOVES_ITSELF);
    cause(t);
    t.skip(SECOND);
    t.node.addInterface(moment.includes("report") ? "a" : "b");
    assertWell(t);
  });
}

timeline(
  "a join from inside the module's work is refused as busy, and one from the data path works",
  (t) => {
    const joinedDuring = (text) => {
      t.skip(5 * SECOND);
      t.node.misbehave("a", { meddles: JOINS });
      return STATUSES[
        t.node.command({
          kind: "inject",
          link: text.startsWith("b") ? 2 : 0,
          value: 2000,
          data: t.packet(text),
        })[0].value
      ];
    };
    assert.deepEqual([joinedDuring("b: report TO_EX G"), joinedDuring("data G")], ["busy", "ok"]);
    assertWell(t);
  },
);
