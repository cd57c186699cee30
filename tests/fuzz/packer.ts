// The packer's fuzzer, which is a program of its own, and its seeds.

import { buildProgram } from "../../toolchain/native/native.js";
import { embedded } from "../../toolchain/system/embed.js";
import { FEATURE_JOBS, nested } from "../engine/features.js";
import { moduleOf, withManifest } from "../engine/modules.js";
import { PROGRAMS } from "../support/programs.js";

const [PREAMBLE, CODE_SECTION, LONGEST_SEED] = [8, 10, 4096];

const SURROUNDINGS = `
  (import "host" "permits" (func $import (param i32 i32 i32) (result i32)))
  (type $pair (func (param i32 i64) (result i64 i32)))
  (global $narrow (mut i32) (i32.const 1)) (global $wide (mut i64) (i64.const -1))
  (func $swap (type $pair) (local.get 1) (local.get 0))
  (table funcref (elem $import $swap))`;

const BODIES = [
  "(local i64) (i32.wrap_i64 (i64.mul (local.tee 3 (i64.load offset=4 (local.get 0))) (global.get $wide)))",
  "(block (result i32) (loop (br_if 0 (local.tee 1 (i32.shr_u (local.get 1) (i32.const 1)))) (br 1 (local.get 2))) (unreachable))",
  "(block (block (br_table 0 1 0 (local.get 0))) (return (memory.size))) (select (i32.const -1) (local.get 1) (local.get 2))",
  "(if (result i32) (local.get 0) (then (call $import (local.get 0) (i32.const 9) (local.get 2))) (else (global.get $narrow)))",
  "(call_indirect (type $pair) (local.get 1) (i64.const 5) (local.get 0)) (global.set $narrow) (i64.eqz)",
  "(local.get 0) (i64.const 3) (block (type $pair) (call $swap) (br_if 0 (local.get 1))) (drop) (i32.wrap_i64)",
  "(memory.copy (local.get 0) (local.get 1) (i32.const 8)) (memory.fill (i32.const 3) (local.get 2) (local.get 1)) (i64.store8 (local.get 1) (i64.const 1)) (i32.const 0)",
  `(local ${"i64 ".repeat(120)}) (call $import (i32.const 1) (i32.const 2) (i32.const 3))`,
  `${"block ".repeat(24)} ${"end ".repeat(24)} i32.const 0`,
];

/** A size in LEB128 at `at`, and that many bytes. */
function partAt(bytes, at) {
  let [size, start] = [0, at];
  do size += (bytes[start] & 127) << (7 * (start - at));
  while (bytes[start++] > 127);
  return { at, start, end: start + size };
}

/** A module's sections before its code, its functions but the last, and the body of that one. */
function split(module) {
  let section = partAt(module, PREAMBLE + 1);
  while (module[section.at - 1] !== CODE_SECTION) section = partAt(module, section.end + 1);
  let body = partAt(module, section.start + 1);
  while (body.end < section.end) body = partAt(module, body.end);
  return [
    module.subarray(0, section.at - 1),
    module.subarray(section.start, body.at),
    module.subarray(body.start, body.end),
  ];
}

export async function buildPackerFuzzer() {
  const parts = BODIES.map((body) => split(moduleOf(body, SURROUNDINGS)));
  const [head, bodies] = parts[0];
  const base = await PROGRAMS["packer-fuzzer"]();
  const fixed = [
    embedded("fuzz_head", withManifest(head, { memory: 4096, stack: 2048 })),
    embedded("fuzz_bodies", bodies),
  ];
  const files = [...Object.values(FEATURE_JOBS).map(({ module }) => module), nested(25)];
  return {
    program: await buildProgram({ ...base, theirs: [...base.theirs, ...fixed] }),
    seeds: [
      ...parts.map(([, , body]) => body),
      ...files.filter(({ length }) => length <= LONGEST_SEED),
    ],
  };
}
