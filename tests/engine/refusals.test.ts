// What the packer refuses, and by which name.

import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { nested } from "./features.js";
import { PAGE, moduleOf } from "./modules.js";
import { runOn } from "./runner.js";

const statusesOf = async (...modules) =>
  (
    await runOn(
      "packed",
      modules.map((module) => ({ module, arena: 16 << 20 })),
    )
  ).map(({ status }) => status);

describe("what V8 finds invalid is a bad module", () => {
  const BODIES = {
    "a missing operand": "(i32.add (i32.const 1))",
    "an operand from outside the block": "i32.const 1 block drop end i32.const 1",
    "an operand too many": "(i32.const 1) (i32.const 2)",
    "the wrong width": "(i32.add (i32.const 1) (i64.const 1))",
    "the wrong width for a local": "(local.tee $a (i64.const 1))",
    "the wrong width for a global": "(global.set $fuel (i64.const 1)) (i32.const 0)",
    "two widths to select from": "(select (i32.const 1) (i64.const 1) (local.get $a))",
    "the wrong result": "(return (i64.const 1))",
    "an `if` with a result and no `else`": "(if (result i32) (local.get $a) (then (i32.const 1)))",
    "a branch without its value": "(block (result i32) (br 0))",
    "a table of unlike labels": "(block (br_table 0 1 (i32.const 1) (local.get $a))) (i32.const 0)",
    "a label that is not there": "(br 1 (i32.const 0))",
    "a local that is not there": "(local.get 3)",
    "a global that is not there": "(global.get 1)",
    "a function that is not there": "(call 99)",
    "the wrong width where it cannot be reached": "(unreachable) (i32.eqz (i64.const 1))",
  };
  for (const [what, body] of Object.entries(BODIES)) {
    it(what, async () => {
      const module = moduleOf(body);
      assert.ok(!WebAssembly.validate(module));
      assert.deepEqual(await statusesOf(module), ["bad-module"]);
    });
  }
});

describe("so is a valid module that no host can run", () => {
  const idle = (extra, manifest) => moduleOf("(i32.const 0)", extra, manifest);
  const MODULES = {
    "floating point": moduleOf("(i32.trunc_f32_s (f32.const 1))"),
    "a call of an unknown import": moduleOf(
      "(call 0)",
      '(import "host" "reboot" (func (result i32)))',
    ),
    "an import with the wrong signature": idle('(import "host" "send" (func (param i64 i32)))'),
    "an export with the wrong signature": idle('(func (export "list") (param i32))'),
    "data past the memory of its manifest": idle('(data (i32.const 2047) "ab")', { memory: 2048 }),
    "a manifest with more memory than it has": idle("", { memory: PAGE + 4 }),
    "a start function that traps": idle("(func $s (unreachable)) (start $s)"),
  };
  for (const [what, module] of Object.entries(MODULES)) {
    it(what, async () => {
      assert.ok(WebAssembly.validate(module));
      assert.deepEqual(await statusesOf(module), ["bad-module"]);
    });
  }
});

describe("a module at a limit is taken, and one past it is refused by name", () => {
  const withResults = (count) =>
    moduleOf("(i32.const 0)", `(func (result ${"i32 ".repeat(count)}) (unreachable))`);
  /** What each is at a count, the last count that is taken, and the status after it. */
  const LIMITS = {
    "nested blocks": [nested, 254, "nesting-limit"],
    "locals, with three parameters and an operand": [
      (count) => moduleOf(`(local ${"i32 ".repeat(count)}) (local.get 0)`),
      124,
      "frame-limit",
    ],
    results: [withResults, 8, "frame-limit"],
    "table elements": [
      (count) =>
        moduleOf("(i32.const 0)", `(table ${count} funcref) (elem (i32.const ${count - 1}) 0)`),
      65_535,
      "size-limit",
    ],
    "functions, with five exports": [
      (count) => moduleOf("(i32.const 0)", "(func)".repeat(count)),
      65_530,
      "size-limit",
    ],
  };
  for (const [what, [make, most, status]] of Object.entries(LIMITS))
    it(what, async () =>
      assert.deepEqual(await statusesOf(make(most), make(most + 1)), ["ok", status]),
    );

  it("slots", async () => {
    const constants = Array.from({ length: 30 }, (_, at) => `(drop (i32.const ${at}))`).join(" ");
    const wide = (count) =>
      moduleOf(`(local ${"i64 ".repeat(count)}) ${constants} (call 0 (local.get 0) (local.get 1))`);
    assert.deepEqual(await statusesOf(wide(100), wide(120)), ["ok", "frame-limit"]);
  });
});

it("the arena that it says it needed is enough, and eight bytes less are not", async () => {
  for (const module of [nested(200), moduleOf("(i32.const 0)")]) {
    const [{ arena }] = await runOn("packed", [{ module }]);
    const results = await runOn("packed", [
      { module, arena },
      { module, arena: arena - 8 },
    ]);
    assert.deepEqual(
      results.map(({ status }) => status),
      ["ok", "no-memory"],
    );
  }
});
