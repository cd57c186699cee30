// Modules that take the engine to its edges. Each is valid, and V8 can run it.

import { choiceOf, moduleOf } from "./modules.js";

const times = (count, make) => Array.from({ length: count }, (_, at) => make(at)).join(" ");
const listening = (module, ...calls) => ({
  module,
  calls: calls.map((each) => ["listen", ...each]),
});

const PAY = `(func $pay (if (i32.eqz (global.get $fuel)) (then (unreachable)))
  (global.set $fuel (i32.sub (global.get $fuel) (i32.const 1))))`;
const STIR = "(local.set $b (i32.add (i32.rotl (local.get $b) (local.get $c)) (local.get $a)))";

/** local.get $a; if; nop; else. An `else` takes wasm3 the most stack. */
const INTO_ELSE = Buffer.from("200004400105", "hex");
const [NOP, END] = [0x01, 0x0b];

/** `depth` blocks within each other. They take the place of nops, as wabt cannot read so many. */
export function nested(depth) {
  const opening = depth * INTO_ELSE.length;
  const module = moduleOf(`${"nop ".repeat(opening + depth)} ${STIR} (local.get $b)`);
  const start = module.indexOf(Buffer.alloc(opening + depth, NOP));
  return module
    .fill(INTO_ELSE, start, start + opening)
    .fill(END, start + opening, start + opening + depth);
}

/** A function of about this many kilobytes with no branch in it. */
export const straight = (kilobytes) =>
  moduleOf(`${times(100 * kilobytes, () => STIR)} (local.get $b)`);

export const FEATURE_JOBS = {
  "jumps across more than 32 KiB, forward, back and by table": listening(
    moduleOf(
      `(block $out (loop $again
        (block $long (block $short (br_table $long $short $out (local.get $a)))
          (if (local.get $c) (then ${times(5000, () => STIR)}) (else (br $out))))
        (br_if $again (local.tee $c (i32.shr_u (local.get $c) (i32.const 1))))))
      (local.get $b)`,
    ),
    ...[0, 1, 2, 9].flatMap((a) => [0, 5].map((c) => [a, 3, c])),
  ),
  "a table of 300 targets": listening(
    moduleOf(
      `${times(20, () => "block")} local.get $a br_table ${times(300, (at) => at % 20)}
      ${times(20, () => `end ${STIR}`)} local.get $b`,
    ),
    ...[0, 7, 19, 255, 256, 298, 299, 300, -1].map((a) => [a, 1, 3]),
  ),
  "300 globals of both widths": listening(
    moduleOf(
      `${times(300, (at) => (at % 2 ? `(global.set $g${at} (i64.add (global.get $g${at}) (i64.extend_i32_s (global.get $g${at - 1}))))` : `(global.set $g${at} (i32.add (global.get $g${at}) (local.get $a)))`))}
      ${times(150, (at) => `(i64.store (i32.const ${8 * at}) (global.get $g${2 * at + 1}))`)}
      (global.set $g298 (local.get $b)) (global.get $g296)`,
      times(
        300,
        (at) =>
          `(global $g${at} (mut i${at % 2 ? 64 : 32}) (i${at % 2 ? `64.const ${at}000000000000` : `32.const -${at}`}))`,
      ),
    ),
    [1, 2],
    [-5, 6],
  ),
  "more constants than wasm3 has slots for": listening(
    moduleOf(
      `${times(50, (at) => `(i64.store (i32.const ${8 * at}) (i64.add (i64.const ${at}1234567890123) (i64.extend_i32_u (i32.mul (local.get $a) (i32.const ${100_000 + at})))))`)} (i32.const 1)`,
    ),
    [3],
  ),
  "a file that is mostly data": listening(
    moduleOf(
      "(i32.load (local.get $a))",
      `(data (i32.const 1001) "${"0123456789abcdefg".repeat(1000)}") (data (i32.const 7) "xyz")`,
    ),
    [6],
    [17_998],
  ),
  "a start function": listening(
    moduleOf(
      "(i32.load (i32.const 8))",
      "(func $s (i32.store (i32.const 8) (i32.const 77))) (start $s)",
    ),
    [],
  ),
  "imports, called directly and through the table": listening(
    moduleOf(
      `(call $event (local.get $a) (i32.const 2) (local.get $b) (i32.const 4) (local.get $c))
      (i32.add (call $permits (i32.const 1) (local.get $b) (local.get $a))
        (call_indirect (param i32 i32 i32) (result i32) (local.get $c) (i32.const 5) (i32.const 6) (local.get $a)))`,
      `(import "host" "event" (func $event (param i32 i32 i32 i32 i32)))
      (import "host" "permits" (func $permits (param i32 i32 i32) (result i32)))
      (table 6 funcref) (elem (i32.const 3) $event $permits) (elem (i32.const 0) $permits $event) (elem (i32.const 1) $permits)`,
    ),
    ...[0, 1, 2, 3, 4, 5, 6].map((a) => [a, 10, 20]),
    [0, -99, 200],
    [0, 200, -99],
    [0, -99, 0],
  ),
  "values in the register outlast a call": listening(
    choiceOf(
      [
        "(i32.add (i32.mul (local.get $b) (local.get $c)) (call $narrow))",
        "(i32.wrap_i64 (i64.shr_u (i64.add (i64.mul (i64.extend_i32_s (local.get $b)) (i64.const 0x123456789)) (call $wide)) (i64.const 29)))",
      ],
      `(func $narrow (result i32) (i32.mul (i32.load (i32.const 0)) (i32.const 3)))
      (func $wide (result i64) (i64.sub (i64.load (i32.const 0)) (i64.const 0x7777777777)))`,
    ),
    [0, 5, 6],
    [1, -12345, 0],
  ),
  "a local that is read before it is written is zero, whatever was in its slot": listening(
    choiceOf(
      [
        "(if (local.get $b) (then (local.set $x (i32.const 5)))) (local.get $x)",
        "(if (local.get $b) (then (local.set $x (i32.const 5))) (else (return (local.get $x)))) (i32.const 9)",
        "(block (br_if 0 (local.get $b)) (local.set $x (i32.const 5))) (local.get $x)",
        "(block (loop (br_if 1 (local.get $b)) (local.set $x (i32.const 5)))) (local.get $x)",
        "(loop (local.set $c (local.get $x)) (local.set $x (i32.const 5))) (local.get $c)",
        "(local.set $x (i32.add (local.get $x) (i32.const 1))) (local.get $x)",
        "(i32.wrap_i64 (i64.shr_u (local.get $y) (i64.const 16)))",
        "(local.set $x (i32.const -1)) (local.set $y (i64.const -1)) (i32.const 0)",
      ].map((body) => `(local $x i32) (local $y i64) ${body}`),
    ),
    ...[0, 1, 2, 3, 4, 5, 6].flatMap((a) => [[7], [a, 0], [7], [a, 1]]),
  ),
  "an i64 that is on the stack twice when its local is set": listening(
    moduleOf(
      `(local $x i64) (local.set $x (i64.extend_i32_u (local.get $a)))
      (i32.wrap_i64 (block $b (result i64)
        (i64.add (local.get $x) (i64.add (br_if $b (local.get $x) (local.get $b)) (local.tee $x (i64.const 1))))))`,
    ),
    [5, 0],
    [7, 1],
  ),
  "several results, and a block with parameters": listening(
    moduleOf(
      `(call $swap (local.get $a) (i64.extend_i32_u (local.get $b)))
      (block (param i64 i32) (result i32 i32) (local.set $a) (i32.wrap_i64) (local.get $a) (br_if 0 (local.get $c)) (i32.const 3) (i32.mul))
      (i32.sub)`,
      "(func $swap (param i32 i64) (result i64 i32) (local.get 1) (local.get 0))",
    ),
    [2, 30, 0],
    [2, 30, 1],
  ),
  "memory.size and memory.grow": listening(
    choiceOf(["(memory.size)", "(memory.grow (local.get $b))"]),
    [0],
    [1, 0],
    [1, 1],
  ),
  "the loop meter ends a loop, and is full again for the next call": listening(
    moduleOf(
      `(loop $again (i32.store (i32.const 0) (local.tee $a (i32.sub (local.get $a) (i32.const 1))))
        (if (local.get $a) (then (call $pay) (br $again)))) (global.get $fuel)`,
      PAY,
    ),
    ...[1, 10_000, 10_001, 10_002, 0, 3].map((a) => [a]),
  ),
  "recursion works while it is shallow, and then traps": listening(
    moduleOf(
      "(call $down (local.get $a))",
      `(func $down (param i32) (result i32)
        (if (result i32) (local.get 0) (then (i32.add (call $down (i32.sub (local.get 0) (i32.const 1))) (i32.const 2))) (else (i32.const 0))))`,
    ),
    [12],
    [-1],
    [12],
  ),
  "a function of 5 KB without a branch": listening(straight(5), [1, 2, 3]),
  "24 blocks within each other": listening(nested(24), [0, 2, 3], [1, 2, 3]),
};
