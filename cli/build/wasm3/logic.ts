// `a && b` takes less room as an `and` than as a jump, but then `b` is always worked out. Binaryen does
// that for every load or for none. This does it for those that cannot leave the memory.

import { type Branch, declared, functionsIn, is, operandsOf, walk } from "./tree.js";

const COMPARISON = /^i32\.(eqz|eq|ne|[lg][te]_[su])$/;
const ARITHMETIC =
  /^(i32\.(const|add|sub|mul|and|or|xor|shl|shr_[su]|clz)|(local|global)\.get|select)$/;

const isConstant = (tree: Branch, value: number): boolean =>
  is(tree, "i32.const") && Number(tree[1]) === value;

/** The one value of each arm. */
function armsOf(tree: Branch): [condition: Branch, yes: Branch, no: Branch] | undefined {
  if (tree[0] !== "if" || declared(tree, "result") === 0) return undefined;
  const [condition, ...arms] = operandsOf(tree) as [Branch, Branch, Branch];
  const values = arms.flatMap(operandsOf);
  return values.length === 2 ? [condition, ...(values as [Branch, Branch])] : undefined;
}

class Logic {
  private readonly functions: Map<string, Branch>;
  /** The locals of the function in hand that hold null or a record. */
  private records = new Set<string>();

  constructor(module: Branch) {
    this.functions = functionsIn(module);
  }

  /** The expression that is all of a callee's body. */
  private bodyOf(call: Branch): Branch | undefined {
    const steps = operandsOf(this.functions.get(call[1] as string) ?? ["func"]);
    return steps.length === 1 ? steps[0] : undefined;
  }

  /** Whether it is 0 or 1. */
  private isBit(tree: Branch): boolean {
    const operands = operandsOf(tree);
    const body = tree[0] === "call" ? this.bodyOf(tree) : undefined;
    if (body) return this.isBit(body);
    if (is(tree, "i32.or", "local.tee")) return operands.every((each) => this.isBit(each));
    if (is(tree, "i32.and")) return operands.some((each) => this.isBit(each));
    const choices = tree[0] === "select" ? operands.slice(0, 2) : armsOf(tree)?.slice(1);
    return (
      choices?.every((each) => this.isBit(each)) ??
      (COMPARISON.test(tree[0]) || isConstant(tree, 0) || isConstant(tree, 1))
    );
  }

  /** Whether it has no effect and cannot trap.  */
  private isHarmless(tree: Branch, records = this.records): boolean {
    const operands = operandsOf(tree);
    const isRecord = (each: Branch): boolean =>
      is(each, "i32.const", "global.get") ||
      (each[0] === "local.get" && records.has(each[1] as string));
    if (tree[0].startsWith("i32.load")) return operands.every(isRecord);
    const body = tree[0] === "call" ? this.bodyOf(tree) : undefined;
    const isPure = body
      ? this.isHarmless(
          body,
          new Set(operands.flatMap((each, at) => (isRecord(each) ? [`$${at}`] : []))),
        )
      : ARITHMETIC.test(tree[0]) || COMPARISON.test(tree[0]) || is(tree, "if", "then", "else");
    return isPure && operands.every((each) => this.isHarmless(each, records));
  }

  /** Whether it may be a sum, which can point anywhere until it is checked. */
  private isReckoned(tree: Branch): boolean {
    const body = tree[0] === "call" ? this.bodyOf(tree) : undefined;
    if (body) return this.isReckoned(body);
    if (is(tree, "local.tee", "select", "if", "then", "else"))
      return operandsOf(tree).some((each) => this.isReckoned(each));
    return !is(tree, "i32.load", "i32.const", "global.get", "call");
  }

  /** Its locals that are given no sum. A caller checks a pointer before it passes it on. */
  private recordsOf(body: Branch): Set<string> {
    const steps = [...walk(body)];
    const reckoned = steps
      .filter((each) => is(each, "local.set", "local.tee") && this.isReckoned(each[2] as Branch))
      .map(([, name]) => name);
    return new Set(
      steps
        .filter((each) => is(each, "local.get") && !reckoned.includes(each[1]))
        .map(([, name]) => name as string),
    );
  }

  run(): void {
    for (const body of this.functions.values()) {
      this.records = this.recordsOf(body);
      this.flatten(body, false);
    }
  }

  /** Binaryen's form of `x = a && b` and of `x = a || b`. */
  private flattenAssignment(tree: Branch): void {
    const [test, ...arms] = operandsOf(tree) as [Branch, ...Branch[]];
    const [first, [second, ...more]] = [
      test[0] === "i32.eqz" ? operandsOf(test)[0] : test,
      arms.flatMap(operandsOf),
    ];
    if (
      arms.length !== 1 ||
      more.length > 0 ||
      !is(first, "local.tee") ||
      !is(second, "local.set") ||
      first[1] !== second[1]
    )
      return;
    const [a, b] = [first[2], second[2]] as [Branch, Branch];
    const readsIt = [...walk(b)].some((each) => each[0] === "local.get" && each[1] === first[1]);
    if (!readsIt && this.isBit(a) && this.isBit(b) && this.isHarmless(b))
      tree.splice(0, Infinity, "local.set", first[1] as string, [
        first === test ? "i32.and" : "i32.or",
        a,
        b,
      ]);
  }

  /** `isTested` if all that counts is whether it is zero. */
  private flatten(tree: Branch, isTested: boolean): void {
    const operands = operandsOf(tree);
    const isArm = is(tree, "then", "else");
    for (const [at, each] of operands.entries()) {
      const isLast = at === operands.length - 1;
      this.flatten(
        each,
        tree[0] === "i32.eqz" ||
          (tree[0] === "if" && (at === 0 || (isTested && !!armsOf(tree)))) ||
          (isLast && (is(tree, "br_if", "select") || (isArm && isTested))),
      );
    }
    if (tree[0] === "if") this.flattenAssignment(tree);
    const [condition, yes, no] = armsOf(tree) ?? [];
    if (!condition || !yes || !no) return;

    if (![yes, no].every((each) => this.isHarmless(each))) return;
    const bit = (each: Branch): Branch =>
      this.isBit(each) ? each : ["i32.ne", each, ["i32.const", "0"]];
    const not: Branch = ["i32.eqz", condition];
    const isQuiet = [...walk(condition)].every(
      (each) =>
        !is(each, "local.tee", "local.set", "block", "call_indirect") &&
        (each[0] !== "call" || this.isHarmless(each)),
    );
    let flat: Branch | undefined = isQuiet ? ["select", yes, no, condition] : undefined;
    if (isConstant(yes, 1) && (isTested || (this.isBit(condition) && this.isBit(no))))
      flat = ["i32.or", condition, no];
    else if (isConstant(yes, 0) && (isTested || this.isBit(no)) && (this.isBit(no) || !flat))
      flat = ["i32.and", not, bit(no)];
    else if (isConstant(no, 1) && (isTested || this.isBit(yes))) flat = ["i32.or", not, yes];
    else if (isConstant(no, 0) && this.isBit(yes) && (this.isBit(condition) || !flat))
      flat = ["i32.and", bit(condition), yes];
    if (flat) tree.splice(0, Infinity, ...flat);
  }
}

export function flattenLogic(module: Branch): Branch {
  new Logic(module).run();
  return module;
}
