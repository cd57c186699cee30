// What a module costs in wasm3, which compiles it to words: one for each operation, and one for each
// operand that is not in its one register.

import {
  type Branch,
  declared,
  functionsIn,
  indirectTargets,
  is,
  operandsOf,
  walk,
} from "./tree.js";

/** A function's record, its constants, its entry and its return. */
const FUNCTION_WORDS = 24;
/** Found by measurement: a function that is kept leaves less to share afterwards. */
const SHARED_WORDS = 8;
const CALL_WORDS = 3;
const COPY_WORDS = 3;
/** An inlined argument often needs a local. */
const PARAMETER_WORDS = 2;
/** wasm3's value stack has 32-bit slots, two for each argument and result. */
const SLOT_SIZE = 4;
const MOST_CONSTANTS = 32;

const isFree = (tree: Branch): boolean => is(tree, "local.get", "i32.const");
const isInSlot = (tree: Branch): boolean =>
  isFree(tree) || is(tree, "global.get", "call", "if", "block", "local.tee");

function wordsOf(tree: Branch, inlined: Map<string, number>): number {
  const [head, name] = tree;
  const operands = operandsOf(tree);
  const below = operands.reduce((sum, each) => sum + wordsOf(each, inlined), 0);
  if (isFree(tree) || ["func", "block", "then", "drop"].includes(head)) return below;
  if (head === "call") return below + (inlined.get(name as string) ?? callWords(operands.length));
  const values = operands.filter((each) => !is(each, "then", "else"));
  const immediates = /load|store|local|global|^br|^if|else/.test(head) ? 1 : 0;
  return below + 1 + immediates + Number(head === "global.get") + values.filter(isInSlot).length;
}

export const callWords = (parameters: number): number => CALL_WORDS + COPY_WORDS * parameters;

/** Of a function's body where it is called, and of the function by itself. */
export function functionWords(body: Branch): { inlined: number; apart: number } {
  const words = wordsOf(body, new Map());
  return { inlined: words, apart: FUNCTION_WORDS + words };
}

/** The functions that take less memory copied into their callers than called. */
export function worthInlining(module: Branch): Set<string> {
  const functions = functionsIn(module);
  const calls = [...walk(module)].filter((each) => is(each, "call")).map(([, name]) => name);
  const kept = new Set([
    ...indirectTargets(module),
    ...module.filter((each) => is(each, "export")).map((each) => (each[2] as Branch)[1]),
  ]);
  const inlined = new Map<string, number>();
  const judged = new Set<string>();

  function judge(name: string): void {
    const body = functions.get(name);
    if (!body || judged.has(name)) return;
    judged.add(name);
    for (const each of walk(body)) if (is(each, "call")) judge(each[1] as string);
    const words = wordsOf(body, inlined) + PARAMETER_WORDS * declared(body, "param");
    const count = calls.filter((each) => each === name).length;
    const called =
      FUNCTION_WORDS - SHARED_WORDS + words + count * callWords(declared(body, "param"));
    if (!kept.has(name) && count * words < called) inlined.set(name, words);
  }
  for (const name of functions.keys()) judge(name);
  return new Set(inlined.keys());
}

export class Recursion extends Error {}

/** Slots for values that wait while others are worked out. */
function pendingSlots(tree: Branch): number {
  const holds = !is(tree, "func", "block", "loop", "then", "else", "if");
  const own = is(tree, "call", "call_indirect") ? 2 : 1;
  return Math.max(
    own,
    ...operandsOf(tree).map((each, index) => (holds ? 2 * index : 1) + pendingSlots(each)),
  );
}

/** Bytes of wasm3's value stack that the deepest chain of calls can take. */
export function stackSize(module: Branch): number {
  const functions = functionsIn(module);
  const types = new Map(
    module
      .filter((each) => is(each, "type"))
      .map(([, name, type]) => [name, declared(type as Branch, "param")]),
  );
  const depths = new Map<string, number>();

  function calleesOf(tree: Branch): string[] {
    if (is(tree, "call")) return [tree[1] as string];
    const count = is(tree, "call_indirect")
      ? types.get((tree as Branch).find((each) => is(each, "type"))?.[1])
      : undefined;
    return indirectTargets(module).filter(
      (name) => declared(functions.get(name) ?? ["func"], "param") === count,
    );
  }

  function depthOf(name: string, path: string[]): number {
    const body = functions.get(name);
    // An import has five arguments at most, and a result.
    if (!body) return 12;
    if (path.includes(name)) throw new Recursion("the module is recursive");
    const known = depths.get(name);
    if (known !== undefined) return known;
    const constants = new Set(
      [...walk(body)].filter((each) => is(each, "i32.const")).map(([, value]) => value),
    );
    const frame =
      2 * (declared(body, "param") + declared(body, "result")) +
      declared(body, "local") +
      Math.min(constants.size, MOST_CONSTANTS) +
      pendingSlots(body) +
      2;
    const depth =
      frame +
      Math.max(
        0,
        ...[...walk(body)].flatMap(calleesOf).map((callee) => depthOf(callee, [...path, name])),
      );
    depths.set(name, depth);
    return depth;
  }
  return SLOT_SIZE * Math.max(...[...functions.keys()].map((name) => depthOf(name, [])));
}
