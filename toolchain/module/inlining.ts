// Which functions to copy into their callers. An interpreted call costs as much as a dozen operations.

import { type Branch, functionsIn, indirectTargets, is, walk } from "./wasm3/tree.js";

/** Sizes are counts of instructions, which take about two bytes each. */
const SMALL = 18;
/**
 * A device compiles one function at a time, so the largest sets its scratch and its longest step.
 * The scratch must fit the arena that the module runs in, and a host's is small.
 */
export const LARGEST = { host: 400, router: 800 };

const instructionsIn = (body: Branch): Branch[] =>
  [...walk(body)].filter((each) => !is(each, "param", "result", "local", "type", "then", "else"));

const calleesOf = (body: Branch): string[] =>
  [...walk(body)].filter((each) => is(each, "call")).map(([, name]) => name as string);

/** The small functions, and those that are called once by a function that has room for them. */
export function worthInlining(module: Branch, largest: number): Set<string> {
  const functions = functionsIn(module);
  const calls = calleesOf(module);
  const kept = new Set([
    ...indirectTargets(module),
    ...module.filter((each) => is(each, "export")).map((each) => (each[2] as Branch)[1]),
  ]);
  const inlined = new Set<string>();
  const sizes = new Map<string, number>();

  /** The size of a function, including the callees that are inlined into it. */
  function sizeOf(name: string): number {
    const known = sizes.get(name);
    if (known !== undefined) return known;
    const body = functions.get(name) as Branch;
    let size = instructionsIn(body).length;
    // A provisional size ends the search in a recursive module, which is refused later.
    sizes.set(name, size);
    const callees = calleesOf(body).filter((each) => functions.has(each) && !kept.has(each));
    for (const callee of callees.sort((a, b) => sizeOf(a) - sizeOf(b))) {
      const isOnlyCall = calls.indexOf(callee) === calls.lastIndexOf(callee);
      if (sizeOf(callee) > SMALL && !(isOnlyCall && size + sizeOf(callee) <= largest)) continue;
      inlined.add(callee);
      size += sizeOf(callee);
    }
    sizes.set(name, size);
    return size;
  }
  for (const name of functions.keys()) sizeOf(name);
  return inlined;
}
