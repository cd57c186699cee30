// wasm3 cannot interrupt a loop, so every iteration uses a unit of fuel from a counter that the
// host fills.

import { type Branch, type Tree, is, parseTree, walk } from "./wasm3/tree.js";

/** The exported global. A call traps when it reaches zero. */
export const FUEL_EXPORT = "fuel";

const PAY: Branch = ["call", "$meter:pay"];

export function paymentFrom(fuel: string): Branch[] {
  const text = `(func (if (i32.eqz (global.get ${fuel})) (then (unreachable))) (global.set ${fuel} (i32.sub (global.get ${fuel}) (i32.const 1))))`;
  return parseTree(text).slice(1) as Branch[];
}

/** The instructions that go back to the loop's start, each with the one before it. */
export function* backEdges(loop: Branch): Generator<[edge: Branch, before: Tree | undefined]> {
  for (const parent of walk(loop)) {
    for (const [at, each] of parent.entries())
      if (is(each, "br", "br_if", "br_table") && each.includes(loop[1] ?? ""))
        yield [each, parent[at - 1]];
  }
}

/**
 * Adds the fuel charge to each loop. Most loops run once at most, so the charge goes on the back
 * edges if all are plain jumps, and otherwise at the loop's start.
 */
function metered(tree: Branch, open: Tree[]): Branch {
  const paysFirst = is(tree, "loop") && [...backEdges(tree)].some(([edge]) => edge[0] !== "br");
  const loops = tree[0] === "loop" && !paysFirst ? [...open, tree[1] ?? ""] : open;
  const parts = tree.flatMap((each): Tree[] => {
    if (typeof each === "string") return [each];
    return each[0] === "br" && loops.includes(each[1] ?? "") ? [PAY, each] : [metered(each, loops)];
  });
  if (paysFirst) parts.splice(is(parts[2], "result") ? 3 : 2, 0, PAY);
  return parts as Branch;
}

export function meterLoops(module: Branch, initialFuel: number): Branch {
  // Signing and the packer both recognise the fuel charge by this function's exact body.
  return [
    ...metered(module, []),
    parseTree(`(global $meter:fuel (mut i32) (i32.const ${initialFuel}))`),
    parseTree(`(export "${FUEL_EXPORT}" (global $meter:fuel))`),
    ["func", "$meter:pay", ...paymentFrom("$meter:fuel")],
  ];
}
