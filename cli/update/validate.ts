// What a module must be before it is signed. wasm3 validates nothing, so devices rely on this.

import binaryen from "binaryen";
import {
  OPTIONAL_EXPORTS,
  type Signature,
  hostImports,
  moduleExports,
} from "../../abi/definition.js";
import type { Manifest } from "../../host/node/structs.js";
import { FEATURES } from "../../toolchain/module/binaryen.js";
import { FUEL_EXPORT, backEdges, paymentFrom } from "../../toolchain/module/meter.js";
import { Recursion, stackSize } from "../../toolchain/module/wasm3/stack-size.js";
import {
  type Branch,
  type Tree,
  declared,
  functionsIn,
  is,
  operandsOf,
  parseTree,
  printTree,
  walk,
} from "../../toolchain/module/wasm3/tree.js";

const unquoted = (text?: Tree): string => String(text).slice(1, -1);
const wordsIn = (tree: Branch): string[] =>
  [...walk(tree)].flatMap((each) => each.filter((word) => typeof word === "string"));

function hasSignature(func: Branch, count: number, returns: boolean): boolean {
  const types = func.filter((each) => is(each, "param", "result")).flatMap(wordsIn);
  return (
    declared(func, "param") === count &&
    declared(func, "result") === Number(returns) &&
    !types.includes("i64")
  );
}

function exported(module: Branch, name: string): Tree | undefined {
  return (
    module.find((each) => is(each, "export") && unquoted(each[1]) === name)?.[2] as
      Branch | undefined
  )?.[1];
}

function* interfaceFaults(module: Branch): Generator<string> {
  const known = new Map<string, Signature>(Object.entries(hostImports));
  for (const [, from, name, what] of module.filter((each) => is(each, "import"))) {
    const signature = unquoted(from) === "host" ? known.get(unquoted(name)) : undefined;
    if (!signature || !is(what, "func"))
      yield `it imports ${unquoted(from)}.${unquoted(name)}, which no host has`;
    else if (!hasSignature(what, signature.params.length, !!signature.returns))
      yield `it imports ${unquoted(name)} with the wrong signature`;
  }
  for (const [name, { params }] of Object.entries(moduleExports)) {
    const found = functionsIn(module).get(String(exported(module, name)));
    if (found ? !hasSignature(found, params.length, true) : !OPTIONAL_EXPORTS.includes(name))
      yield `it does not export ${name} as the ABI has it`;
  }
}

function* meterFaults(module: Branch): Generator<string> {
  const fuel = String(exported(module, FUEL_EXPORT));
  const payment = printTree(["", ...paymentFrom(fuel)]);
  const functions = [...functionsIn(module).values()];
  const payer = functions.find((each) => printTree(["", ...operandsOf(each)]) === payment);
  const pays = (tree?: Tree): boolean => is(tree, "call") && tree[1] === payer?.[1];
  for (const each of functions
    .filter((func) => func !== payer)
    .flatMap((func) => [...walk(func)])) {
    if (is(each, "global.set") && each[1] === fuel) yield "it refills its own loop meter";
    if (
      is(each, "loop") &&
      !pays(operandsOf(each)[0]) &&
      ![...backEdges(each)].every(([edge, before]) => is(edge, "br") && pays(before))
    )
      yield "it has a loop that does not pay the meter; mcgate build adds that";
  }
}

/**
 * Recursion is refused, because only loops use fuel and a recursive call could run without limit.
 */
function* stackFaults(module: Branch, { stack }: Manifest): Generator<string> {
  try {
    stackSize(module);
    if (stack === 0) yield "its manifest asks for no stack";
  } catch (error) {
    if (!(error instanceof Recursion)) throw error;
    yield "it is recursive";
  }
}

/**
 * Lists what is wrong with a module that is valid WebAssembly. Each fault is a clause for a
 * message.
 */
export function moduleFaults(bytes: Uint8Array, manifest: Manifest): string[] {
  const read = binaryen.readBinary(bytes);
  read.setFeatures(FEATURES);
  const [module, isValid] = [parseTree(read.emitText()), read.validate()];
  read.dispose();
  if (wordsIn(module).some((word) => /^[^$"]*f(32|64)/.test(word)))
    return ["it uses floating point, which devices leave out of wasm3"];
  if (!isValid) return ["it uses WebAssembly features that wasm3 lacks"];
  return [
    ...new Set([
      ...interfaceFaults(module),
      ...meterFaults(module),
      ...stackFaults(module, manifest),
    ]),
  ];
}

/** MCG_MAX_NESTING, unless a firmware has raised it. */
export const USUAL_NESTING = 24;

/** The deepest nesting of blocks in any function. */
export function nestingOf(bytes: Uint8Array): number {
  const module = binaryen.readBinary(bytes);
  module.setFeatures(FEATURES);
  const words = module.emitStackIR().match(/(?<=^ *)(block|loop|if|end)\b/gm) ?? [];
  module.dispose();
  let [depth, deepest] = [0, 0];
  for (const word of words) deepest = Math.max(deepest, (depth += word === "end" ? -1 : 1));
  return deepest;
}
