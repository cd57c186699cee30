// wasm3 pays for every value that leaves a block, and nothing for a block that only jumps. So `a && b`
// and `a || b` in conditions become jumps, as a native compiler would make them.

import { type Branch, type Tree, is, operandsOf } from "./tree.js";

let labels = 0;
const newLabel = (): string => `$jump${labels++}`;

const hasResult = (tree: Branch): boolean => tree.some((each) => is(each, "result"));
const constantOf = (arm: Branch[]): number | undefined =>
  arm.length === 1 && is(arm[0], "i32.const") ? Number(arm[0][1]) : undefined;

function partsOf(choice: Branch): { condition: Branch; yes: Branch[]; no: Branch[] } {
  const [condition, yes, no] = operandsOf(choice) as [Branch, Branch, Branch?];
  return { condition, yes: operandsOf(yes), no: no ? operandsOf(no) : [] };
}

/** Whether the expression is an `if` with a result, or the negation of one. */
function isChoice(tree: Branch): boolean {
  if (is(tree, "i32.eqz")) return operandsOf(tree).some(isChoice);
  return tree[0] === "if" && hasResult(tree);
}

const OPPOSITES = Object.fromEntries(
  [
    ["eq", "ne"],
    ["lt_u", "ge_u"],
    ["lt_s", "ge_s"],
    ["gt_u", "le_u"],
    ["gt_s", "le_s"],
  ]
    .flatMap(([a, b]) => [
      [a, b],
      [b, a],
    ])
    .map((pair) => pair.map((name) => `i32.${name ?? ""}`)),
) as Record<string, string | undefined>;

function not(condition: Branch): Branch {
  const opposite = OPPOSITES[condition[0]];
  return opposite ? [opposite, ...condition.slice(1)] : ["i32.eqz", condition];
}

/**
 * Instructions that run `steps`, and branch to `label` if the truth of the last one equals `when`.
 */
function jump(steps: Branch[], when: boolean, label: string): Branch[] {
  const [before, last] = [steps.slice(0, -1), steps.at(-1) as Branch];
  if (last[0] === "i32.eqz") return [...before, ...jump(operandsOf(last), !when, label)];
  if (last[0] === "i32.const")
    return Boolean(Number(last[1])) === when ? [...before, ["br", label]] : before;
  if (!isChoice(last)) return [...before, ["br_if", label, when ? last : not(last)]];

  const { condition, yes, no } = partsOf(last);
  const [end, other] = [newLabel(), newLabel()];
  const isSimple = constantOf(no) !== undefined || constantOf(yes) !== undefined;
  if (!isSimple) {
    const first: Branch = [
      "block",
      other,
      ...jump([condition], false, other),
      ...jump(yes, when, label),
      ["br", end],
    ];
    return [...before, ["block", end, first, ...jump(no, when, label)]];
  }
  const [fixed, open, fixedWhen] =
    constantOf(no) === undefined ? [yes, no, true] : [no, yes, false];
  const exit = Boolean(constantOf(fixed)) === when ? label : end;
  return [
    ...before,
    ["block", end, ...jump([condition], fixedWhen, exit), ...jump(open, when, label)],
  ];
}

function lowerIf(choice: Branch): Branch {
  const { condition, yes, no } = partsOf(choice);
  if (!isChoice(condition)) return choice;
  const [end, other] = [newLabel(), newLabel()];
  const skip = jump([condition], false, other);
  if (no.length === 0) return ["block", other, ...skip, ...yes];
  if (!hasResult(choice))
    return ["block", end, ["block", other, ...skip, ...yes, ["br", end]], ...no];
  const taken: Branch = ["br", end, yes.at(-1) as Branch];
  return [
    "block",
    end,
    ["result", "i32"],
    ["block", other, ...skip, ...yes.slice(0, -1), taken],
    ...no,
  ];
}

/**
 * Gives each arm of a final `if` its own `return`, so that its value need not be copied to a common
 * slot.
 */
function returning(steps: Branch[]): Branch[] {
  const [before, last] = [steps.slice(0, -1), steps.at(-1) as Branch];
  if (last[0] !== "if" || !hasResult(last))
    return [...before, is(last, "return", "unreachable", "br") ? last : ["return", last]];
  const { condition, yes, no } = partsOf(last);
  return [...before, ["if", condition, ["then", ...returning(yes)]], ...returning(no)];
}

function lower(tree: Tree): Tree {
  if (typeof tree === "string") return tree;
  const [operand, second] = operandsOf(tree);
  let result = tree;
  if (tree[0] === "return" && operand?.[0] === "if") result = ["block", ...returning([operand])];
  if (tree[0] === "br_if" && operand && !second && isChoice(operand))
    result = ["block", ...jump([operand], true, tree[1] as string)];
  const last = operandsOf(tree).at(-1);
  if (tree[0] === "func" && hasResult(tree) && last?.[0] === "if")
    result = [...tree.slice(0, -1), ...returning([last])] as Branch;
  if (tree[0] === "if" && typeof tree[1] !== "string") result = lowerIf(tree);
  return result.map(lower) as Branch;
}

export function lowerBranches(module: Branch): Branch {
  labels = 0;
  return lower(module) as Branch;
}
