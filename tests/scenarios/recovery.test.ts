// A module that goes wrong is restarted, with every request replayed.

import assert from "node:assert/strict";
import { series } from "../support/addresses.js";
import { LWIP } from "../support/engines.js";
import { MODULES } from "../support/modules.js";
import { SECOND, timelines } from "../support/timeline.js";
import { tinyModule } from "../support/tiny-modules.js";

const timeline = timelines({ module: "faulty", watch: /report.* (G|SSM)/ });

/** See tests/support/assembly/faulty.ts. */
const provoke = (t, fault = 201) => t.inject("v2-query", { time: fault * 100 });
const lifecycle = (t) => t.events(/^module|^request/);

const FAULTS = [
  [201, "an unreachable instruction", "fault"],
  [202, "an endless loop", "out-of-fuel"],
  [203, "a store outside memory", "fault"],
  [204, "a wild packet pointer", "bad-import"],
  [205, "a packet length that wraps", "bad-import"],
  [206, "an address pointer that wraps", "bad-import"],
  [207, "an event that is the host's", "bad-import"],
  [208, "a link that does not exist", "bad-import"],
  [209, "a counter that does not exist", "bad-import"],
  [210, "a message type that does not exist", "bad-import"],
  [211, "a result that does not exist", "bad-result"],
];

for (const [fault, what, reason] of FAULTS) {
  timeline(`${what}: ${reason}, then a new instance with the same requests`, (t) => {
    t.join("G");
    t.filter("SSM include S1 S2");
    t.skip(5 * SECOND);
    provoke(t, fault);
    assert.deepEqual(lifecycle(t), [`module-trapped ${reason}`, "module-started"]);
    assert.deepEqual(
      t.texts(5 * SECOND).filter((text) => /TO_IN|BLOCK/.test(text)),
      [],
    );
    t.inject("query");
    const { records } = t.expect(/^report/, [1, 10 * SECOND]);
    assert.deepEqual(records.filter((record) => !record.includes("SNOOPERS")).sort(), [
      "IS_EX G",
      "IS_IN SSM S1 S2",
    ]);
  });
}

timeline(
  "a module that keeps trapping waits longer each time, until it has run for a minute",
  (t) => {
    provoke(t);
    t.skip();
    for (const pause of [1, 2, 4, 8, 16, 32, 64, 64]) {
      provoke(t);
      t.skip();
      t.expectEvent("module-started", pause * SECOND);
    }
    t.skip(60 * SECOND);
    provoke(t);
    assert.deepEqual(lifecycle(t), ["module-trapped fault", "module-started"]);
  },
);

timeline("with no module running, delivery goes on and requests are kept for the next", (t) => {
  t.filter("G1 include S1");
  provoke(t);
  provoke(t);
  t.skip();
  t.join("G2");
  t.filter("G1 include S2");
  assert.deepEqual(
    [t.delivers("G1", "S1"), t.delivers("G1", "S2"), t.delivers("G2")],
    [false, true, true],
  );
  t.inject("query");
  assert.deepEqual(t.drops(), { "no-module": 3 });
  t.silence(SECOND - 1);
  const records = t.collect(1).flatMap((report) => report.records);
  assert.deepEqual(records.filter((record) => !record.includes("SNOOPERS")).sort(), [
    "ALLOW G1 S2",
    "TO_EX G2",
  ]);
});

timeline(
  "a smaller module refuses what it has no room for, which is still delivered",
  { module: "gateway", settings: { role: "querier" } },
  (t) => {
    for (const group of series("G", 1, 33).split(" ")) t.join(group);
    t.publish("SSM");
    t.skip(5 * SECOND);
    t.load("listener");
    assert.deepEqual(
      lifecycle(t).map((text) => text.replace(/ M\w+/, "")),
      [
        "request-refused unsupported",
        "request-refused G33 groups-full",
        "request-refused SSM unsupported",
        "module-started",
      ],
    );
    assert.ok(t.delivers("G33"));
    t.skip(5 * SECOND);
    t.leave("G33");
    t.silence(5 * SECOND);
  },
);

timeline("what is not a module is refused, and the running one is not disturbed", (t) => {
  const newer = Buffer.from(MODULES.gateway);
  newer.writeUInt32LE(1000, newer.lastIndexOf("mcgate") + "mcgate".length);
  t.skip();
  t.refuses("newer-abi", () => t.node.load(newer));
  t.refuses("bad-module", () => t.node.load(Buffer.from("not a module")));
  t.refuses("bad-module", () => t.node.load(MODULES.gateway.subarray(0, 5000)));
  assert.deepEqual(lifecycle(t), []);
});

timeline("a module that cannot be instantiated gives way to the old one", (t) => {
  const stranger = Buffer.from(MODULES.gateway);
  stranger.write("sand", stranger.indexOf("send"));
  t.join("G");
  t.skip(5 * SECOND);
  t.refuses("bad-module", () => t.node.load(stranger));
  assert.deepEqual(lifecycle(t), ["module-started"]);
  t.expect(/TO_EX G/);
});

timeline("wasm3 is given no export whose types are not the ABI's", { engines: LWIP }, (t) => {
  const withStream = (parameters, result) =>
    tinyModule({
      extra: `(func (export "stream") (param ${parameters}) (result ${result}) (${result}.const 0))`,
    });
  t.refuses("bad-module", () => t.node.load(withStream("i32 i32 i32 i32", "i32")));
  t.refuses("bad-module", () => t.node.load(withStream("i32 i64 i32", "i32")));
  t.refuses("bad-module", () => t.node.load(withStream("i32 i32 i32", "i64")));
  t.skip();
  t.node.load(withStream("i32 i32 i32", "i32"));
  assert.ok(lifecycle(t).includes("module-started"));
});
