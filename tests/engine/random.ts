// Random modules from Binaryen's generator, made fit for a host: no floats, and our imports and exports.

import binaryen from "binaryen";
import { FEATURES, transform } from "../../toolchain/module/binaryen.js";
import { declared, is, parseTree, printTree } from "../../toolchain/module/wasm3/tree.js";
import { chance, framework, withManifest } from "./modules.js";

const ALLOWED = FEATURES | binaryen.Features.Multivalue;
const ENTROPY = 24_000;

/** Each float operation becomes an integer one of the same shape. */
const INSTEAD = {
  ...{ div: "or", min: "and", max: "xor", copysign: "rotl" },
  ...{ lt: "lt_s", gt: "gt_u", le: "le_u", ge: "ge_s" },
  ...{ abs: "clz", neg: "ctz", sqrt: "popcnt", ceil: "extend8_s", floor: "extend16_s" },
  ...{ trunc: "extend8_s", nearest: "extend16_s" },
};

function withoutFloats(word) {
  const [, to, name, from] = /^[if](32|64)\.([a-z]+)(?:_sat)?(?:_[if](32|64))?/.exec(word) ?? [];
  if (!/f32|f64/.test(word) || /^[$"]/.test(word)) return word;
  if (!to) return word.replace("f", "i");
  if (!from) return `i${to}.${INSTEAD[name] ?? name}`;
  if (to === from) return `i${to}.extend16_s`;
  return to === "32" ? "i32.wrap_i64" : `i64.extend_i32_${word.endsWith("u") ? "u" : "s"}`;
}

function rewritten(tree, random) {
  if (typeof tree === "string") return withoutFloats(tree);
  if (is(tree, "f32.const", "f64.const"))
    return [withoutFloats(tree[0]), String((random() | 0) >> (random() % 32))];
  // Binaryen prints a tuple that is never made as a pair, and then cannot read that.
  if (is(tree, "tuple.extract") && Number(tree[2]) >= Number(tree[1]))
    return rewritten(tree[3], random);
  if (is(tree, "data.drop")) return ["nop"];
  if (is(tree, "memory.init")) return rewritten(["memory.fill", ...tree.slice(2)], random);
  return tree.map((each) => rewritten(each, random));
}

const typesOf = (func, kind) =>
  func
    .filter((each) => is(each, kind))
    .flatMap((each) => each.filter((word) => /^i\d\d$/.test(word)));

const note = (type, value) =>
  `(call $note ${type === "i64" ? value : `(i64.extend_i32_u ${value})`})`;

/** An import becomes a function that notes its arguments. */
function insteadOfImport([, , , func]) {
  const notes = typesOf(func, "param").map((type, at) => note(type, `(local.get ${at})`));
  const results = typesOf(func, "result").map((type) => `(${type}.const 1)`);
  return `${printTree(func).slice(0, -1)} ${notes.join(" ")} ${results.join(" ")})`;
}

/** Calls the function if $a is its number. */
function caller(func, number) {
  const values = typesOf(func, "param").map((type, at) => {
    const value = `(local.get $${"bc"[at % 2]})`;
    return type === "i32" ? value : `(i64.mul (i64.extend_i32_s ${value}) (i64.const 0x100000003))`;
  });
  const call = `(call ${func[1]} ${values.join(" ")})`;
  const results = typesOf(func, "result");
  const last = results.length - 1;
  const value = last > 0 ? `(tuple.extract ${results.length} ${last} ${call})` : call;
  return `(if (i32.eq (local.get $a) (i32.const ${number})) (then ${last < 0 ? call : note(results[last], value)}))`;
}

const NOTE = `(global $notes (mut i64) (i64.const 0))
  (func $note (param $value i64)
    (global.set $notes (i64.add (i64.mul (global.get $notes) (i64.const 31)) (local.get $value)))
    (i64.store (i32.const 4096) (global.get $notes)))`;

function wrapped(text, random) {
  const parts = rewritten(parseTree(text), random).slice(1);
  const functions = parts.filter((each) => is(each, "func"));
  const isKept = (each) =>
    !is(each, "import", "export", "memory") && (!is(each, "data") || is(each[2], "i32.const"));
  const globals = parts
    .filter((each) => is(each, "global") && is(each[2], "mut") && !Array.isArray(each[2][1]))
    .map(([, name, [, type]]) => note(type, `(global.get ${name})`));
  const body = `(global.set $hangLimit (i32.const 100))
    ${functions.map(caller).join("\n")} ${globals.join(" ")} (i32.wrap_i64 (global.get $notes))`;
  const imports = parts.filter((each) => is(each, "import")).map(insteadOfImport);
  return {
    text: `(module ${parts.filter(isKept).map(printTree).join("\n")}
      ${imports.join("\n")} ${NOTE} ${framework(body)})`,
    functions,
  };
}

/** Two jobs with the same calls: the module as it was made, and optimised. Odd seeds have tuples. */
export async function randomJobs(seed) {
  const random = chance(seed);
  const entropy = Uint8Array.from({ length: ENTROPY }, () => random() >>> 11);
  const options = ["-ttf", "-S", "-q", ...(seed % 2 ? ["--enable-multivalue"] : [])];
  const { text, functions } = wrapped(
    String(await transform("wasm-opt", options, entropy)),
    random,
  );
  const calls = functions.flatMap((func, number) =>
    Array.from({ length: declared(func, "param") > 0 ? 3 : 1 }, () => [
      "listen",
      number,
      (random() | 0) >> (random() % 32),
      random() % 3,
    ]),
  );
  const module = binaryen.parseText(text);
  module.setFeatures(ALLOWED);
  if (!module.validate()) throw new Error(`seed ${seed} gives an invalid module`);
  const plain = withManifest(module.emitBinary(), { stack: 65_536 });
  module.optimize();
  const optimised = withManifest(module.emitBinary(), { stack: 65_536 });
  module.dispose();
  return [plain, optimised].map((each) => ({ module: each, calls }));
}
