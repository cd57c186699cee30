// How much of wasm3's value stack a module needs.

import {
  type Branch,
  declared,
  functionsIn,
  indirectTargets,
  is,
  operandsOf,
  walk,
} from "./tree.js";

/** wasm3's value stack has 32-bit slots, two for each argument and result. */
const SLOT_SIZE = 4;
const MOST_CONSTANTS = 32;

export class Recursion extends Error {}

/** The slots that hold operands while later operands are evaluated. */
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
