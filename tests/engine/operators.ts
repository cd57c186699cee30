// For each integer instruction, a job that tries it in all its forms.

import { moduleOf } from "./modules.js";

const COMPARISONS = "eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u".split(" ");
const ARITHMETIC = "add sub mul and or xor shl shr_s shr_u rotl rotr".split(" ");
const DIVISIONS = "div_s div_u rem_s rem_u".split(" ");
const UNARY = "clz ctz popcnt extend8_s extend16_s".split(" ");
const VALUES = [0, 1, -1, 7, 33, 0xffff, 0x10000, 0x7fffffff, -0x80000000];
/** On both sides of what an instruction can hold. */
const CONSTANTS = [7, 0xffff, 0x10000, -1];
const ADDRESSES = [0, 1, 2, 3, 0xfff7, 0xfff9, 0xfffb, 0xfffc, 0xfffe, 0xffff, 0x10000, -1, -8];

/** In a slot, in the register, and as a constant. $i32b and the like hold $b and $c. */
const placesOf = (type, name, constants = CONSTANTS) => [
  `(local.get $${type}${name})`,
  `(${type}.xor (local.get $${type}${name}) (local.get $${type}zero))`,
  `(global.get $${type}${name})`,
  ...constants.map((value) => `(${type}.const ${value})`),
];

const note = (type, value) =>
  `(call $note ${type === "i64" ? value : `(i64.extend_i32_u ${value})`})`;

const usesOf = (type, value) => [
  note(type, value),
  `(local.set $${type}result ${value}) ${note(type, `(local.get $${type}result)`)}`,
  ...(type === "i32"
    ? [
        `(if ${value} (then (call $note (i64.const 1))) (else (call $note (i64.const 2))))`,
        `(block (br_if 0 ${value}) (call $note (i64.const 3)))`,
        `(block (br_if 0 (i32.eqz ${value})) (call $note (i64.const 4)))`,
        `(block (br_if 0 (local.tee $i32result ${value})) (call $note (i64.const 5)))`,
      ]
    : []),
];

const FRAME = ["i32", "i64"]
  .flatMap((type) => ["b", "c", "zero", "result"].map((name) => `(local $${type}${name} ${type})`))
  .join(" ");
const SET_UP = ["b", "c"]
  .flatMap((name) => [
    `(global.set $i32${name} (local.tee $i32${name} (local.get $${name})))`,
    `(global.set $i64${name} (local.tee $i64${name}
      (i64.rotl (i64.extend_i32_s (local.get $${name})) (i64.extend_i32_u (i32.and (local.get $${name}) (i32.const 32))))))`,
  ])
  .join(" ");
const SHARED = `
  ${["i32", "i64"].flatMap((type) => ["b", "c"].map((name) => `(global $${type}${name} (mut ${type}) (${type}.const 0))`)).join(" ")}
  (data (i32.const 0) "\\81\\92\\a3\\b4\\c5\\d6\\e7\\f8\\09\\1a\\2b") (data (i32.const 0xfff8) "\\ff\\80\\7f\\01\\fe\\02\\fd\\83")
  (func $note (param $value i64)
    (i64.store (i32.const 64) (i64.add (i64.mul (i64.load (i32.const 64)) (i64.const 31)) (local.get $value))))`;

/** Each group of statements is a function of its own, so that a trap in one hides no other. */
function job(groups, firsts, seconds = [0]) {
  const functions = groups.map(
    (statements, at) =>
      `(func $f${at} (param $b i32) (param $c i32) ${FRAME} ${SET_UP} ${statements.join("\n")})`,
  );
  const table = `(table funcref (elem ${groups.map((_, at) => `$f${at}`).join(" ")}))`;
  const call = "(call_indirect (param i32 i32) (local.get $b) (local.get $c) (local.get $a))";
  return {
    module: moduleOf(`${call} (i32.const 0)`, `${SHARED} ${functions.join("\n")} ${table}`),
    calls: groups.flatMap((_, at) =>
      firsts.flatMap((b) => seconds.map((c) => ["listen", at, b, c])),
    ),
  };
}

const pairsOf = (first, second) => first.flatMap((a) => second.map((b) => `${a} ${b}`));

function binary(type, name, result = type) {
  const groups = placesOf(type, "c").map((second) =>
    placesOf(type, "b").flatMap((first) => usesOf(result, `(${type}.${name} ${first} ${second})`)),
  );
  return job(DIVISIONS.includes(name) ? groups : [groups.flat()], VALUES, VALUES);
}

const unary = (from, name, result) =>
  job([placesOf(from, "b").flatMap((each) => usesOf(result, `(${name} ${each})`))], VALUES);

const OFFSETS = [0, 3, 0xfff8, 0x10000];
const accesses = (make) =>
  OFFSETS.flatMap((offset) =>
    placesOf("i32", "b", [1, 0xfffc, 0x10000]).map((address) =>
      make(`offset=${offset} ${address}`),
    ),
  );
const load = (type, name) =>
  job(
    accesses((address) => usesOf(type, `(${type}.${name} ${address})`)),
    ADDRESSES,
  );
const store = (type, name) =>
  job(
    accesses((address) =>
      placesOf(type, "c").map(
        (value) => `(${type}.${name} ${address} ${value}) (call $note (i64.load (i32.const 0)))`,
      ),
    ),
    ADDRESSES,
    [0x89abcdef | 0],
  );

const select = (type) =>
  job(
    placesOf("i32", "c", [0, 1]).map((condition) =>
      pairsOf(placesOf(type, "b"), placesOf(type, "c")).flatMap((values) =>
        usesOf(type, `(select ${values} ${condition})`),
      ),
    ),
    [5, -9],
    [0, 33],
  );

const bulk = (name) =>
  job(
    pairsOf(placesOf("i32", "b", [4]), placesOf("i32", "c", [0])).flatMap((first) =>
      [0, 5, 8].map((size) => [`(memory.${name} ${first} (i32.const ${size}))`]),
    ),
    [0, 1, 4, 0xfff8, 0xfffc, 0x10000, -1],
    [0, 4, 0xfff9],
  );

function jobsFor(type) {
  const wide = (...names) => (type === "i64" ? names : []);
  const sized = (verb, endings) =>
    [8, 16, ...wide(32)].flatMap((bits) => endings.map((end) => `${verb}${bits}${end}`));
  return [
    ...COMPARISONS.map((name) => [name, binary(type, name, "i32")]),
    ...[...ARITHMETIC, ...DIVISIONS].map((name) => [name, binary(type, name)]),
    ...[...UNARY, ...wide("extend32_s")].map((name) => [
      name,
      unary(type, `${type}.${name}`, type),
    ]),
    ["eqz", unary(type, `${type}.eqz`, "i32")],
    ...["load", ...sized("load", ["_s", "_u"])].map((name) => [name, load(type, name)]),
    ...["store", ...sized("store", [""])].map((name) => [name, store(type, name)]),
    ["select", select(type)],
  ].map(([name, each]) => [`${type}.${name}`, each]);
}

export const OPERATOR_JOBS = {
  ...Object.fromEntries([...jobsFor("i32"), ...jobsFor("i64")]),
  "i32.wrap_i64": unary("i64", "i32.wrap_i64", "i32"),
  "i64.extend_i32_s": unary("i32", "i64.extend_i32_s", "i64"),
  "i64.extend_i32_u": unary("i32", "i64.extend_i32_u", "i64"),
  "memory.copy": bulk("copy"),
  "memory.fill": bulk("fill"),
};
