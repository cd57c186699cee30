// The reverse of inlining: an expression that is written many times becomes a function.

import { callWords, functionWords } from "./cost.js";
import { type Branch, declared, functionsIn, is, operandsOf, printTree, walk } from "./tree.js";

const DEEPEST = 6;
const MOST_HOLES = 3;
const MOST_SHAPES = 64;
const HOLE: Branch = ["hole"];
/** A body's size and end, its type, and a call that may need two bytes for its index. */
const FUNCTION_BYTES = 4;
const CALL_BYTES = 2.25;
/** A byte of the module is worth this many words of RAM. */
const WORDS_PER_BYTE = 6;

const canMove = ([head]: Branch): boolean =>
  /^(i32\.|global\.|call$|select$|drop$|memory\.)/.test(head);

const immediatesOf = (tree: Branch): Branch =>
  tree.filter((each) => typeof each === "string") as Branch;

/** Of a number in the binary format, seven bits a byte. */
const widthOf = (value: number): number => Math.max(1, Math.ceil((32 - Math.clz32(value)) / 7));

function bytesOf(shape: Branch): number {
  const [head, immediate] = immediatesOf(shape) as string[];
  const value = Number(String(immediate).replace("offset=", "")) || 0;

  let own = /^(global|call|memory)/.test(shape[0]) ? 2 : 1;
  if (head === "i32.const") own = 1 + widthOf(2 * Math.abs(value));
  if (/load|store/.test(shape[0])) own = 2 + widthOf(value);
  return shape === HOLE ? 0 : operandsOf(shape).reduce((sum, each) => sum + bytesOf(each), own);
}

const holesIn = (shape: Branch): number => [...walk(shape)].filter((each) => each === HOLE).length;

/** The top of an expression, in the ways that it can be cut off. */
function shapesOf(tree: Branch, depth: number): Branch[] {
  if (depth === 0 || !canMove(tree)) return [];
  let shapes = [immediatesOf(tree)];
  for (const operand of operandsOf(tree)) {
    const ways = [...shapesOf(operand, depth - 1), HOLE];
    shapes = shapes
      .flatMap((shape) => ways.map((way): Branch => [...shape, way]))
      .filter((shape) => holesIn(shape) <= MOST_HOLES);
  }
  return shapes.length > MOST_SHAPES
    ? [...shapes.slice(0, MOST_SHAPES / 2), ...shapes.slice(-MOST_SHAPES / 2)]
    : shapes;
}

/** What fills the holes. Arguments run first, so one that follows part of the shape must be a plain value. */
function argumentsFor(shape: Branch, tree: Branch): Branch[] | undefined {
  const found: Branch[] = [];
  let hasRun = false;
  function fits(part: Branch, actual: Branch): boolean {
    if (part === HOLE)
      return found.push(actual) > 0 && (!hasRun || is(actual, "local.get", "i32.const"));
    if (immediatesOf(part).join() !== immediatesOf(actual).join()) return false;
    const operands = operandsOf(actual);

    if (!operandsOf(part).every((each, at) => fits(each, operands[at] as Branch))) return false;
    hasRun ||= part[0] !== "i32.const";
    return true;
  }
  return fits(shape, tree) ? found : undefined;
}

function hasResult(shape: Branch, module: Branch): boolean {
  const callee =
    shape[0] === "call" &&
    [...walk(module)].find((each) => is(each, "func") && each[1] === shape[1]);
  if (callee) return declared(callee, "result") > 0;
  return !/store|set|drop|memory/.test(shape[0]);
}

function functionFor(name: string, shape: Branch, returns: boolean): Branch {
  let parameters = 0;
  const fill = (part: Branch): Branch =>
    part === HOLE
      ? ["local.get", String(parameters++)]
      : [...immediatesOf(part), ...operandsOf(part).map(fill)];
  const body = fill(shape);
  return [
    "func",
    name,
    ["param", ...Array<string>(parameters).fill("i32")],
    ...(returns ? [["result", "i32"] as Branch] : []),
    body,
  ];
}

function gainOf(shape: Branch, count: number): number {
  const [bytes, holes] = [bytesOf(shape), holesIn(shape)];
  const words = functionWords(functionFor("", shape, true));
  const savedWords = count * (words.inlined - callWords(holes)) - words.apart;
  return (
    count * (bytes - CALL_BYTES) -
    (bytes + 2 * holes + FUNCTION_BYTES) +
    savedWords / WORDS_PER_BYTE
  );
}

const usesOf = (shape: Branch, bodies: Branch[]): Branch[] =>
  bodies.flatMap((body) =>
    [...walk(body)].filter((each) => each[0] === shape[0] && argumentsFor(shape, each)),
  );

/** Changes the module, whose values must all be i32, in place. */
export function shareExpressions(module: Branch): Branch {
  const bodies = [...functionsIn(module).values()];
  const counted = new Map<string, { shape: Branch; count: number }>();
  for (const shape of bodies.flatMap((body) =>
    [...walk(body)].flatMap((each) => shapesOf(each, DEEPEST)),
  )) {
    const key = printTree(shape);
    counted.set(key, { shape, count: (counted.get(key)?.count ?? 0) + 1 });
  }

  // A gain only falls as others take their uses, so the best is counted again before it is taken.
  let queue = [...counted.values()]
    .filter(({ count }) => count > 1)
    .map(({ shape, count }) => ({ shape, gain: gainOf(shape, count) }));
  for (;;) {
    queue = queue.filter(({ gain }) => gain > 0).sort((a, b) => b.gain - a.gain);
    const [best, second] = queue;
    if (!best) return module;
    const { shape } = best;
    const uses = usesOf(shape, bodies);
    best.gain = gainOf(shape, uses.length);
    if (best.gain <= 0 || best.gain < (second?.gain ?? 0)) continue;
    const name = `$shared${module.length}`;
    for (const use of uses.reverse()) {
      const values = argumentsFor(shape, use);
      if (values) use.splice(0, Infinity, "call", name, ...values);
    }
    module.push(functionFor(name, shape, hasResult(shape, module)));
    best.gain = 0;
  }
}
