// WebAssembly's folded text form, as a tree.

export type Tree = string | Branch;
export type Branch = [head: string, ...rest: Tree[]];

export function parseTree(text: string): Branch {
  const open: Tree[][] = [[]];
  for (const [token] of text.matchAll(/"(?:\\.|[^"\\])*"|;;.*|[()]|[^\s()]+/g)) {
    if (token === "(") open.push([]);
    else if (token === ")") open.at(-2)?.push(open.pop() as Branch);
    else if (!token.startsWith(";;")) open.at(-1)?.push(token);
  }
  return open[0]?.[0] as Branch;
}

export const printTree = (tree: Tree): string =>
  typeof tree === "string" ? tree : `(${tree.map(printTree).join(" ")})`;

export const is = <Head extends string>(
  tree: Tree | undefined,
  ...heads: Head[]
): tree is [Head, ...Tree[]] => Array.isArray(tree) && heads.includes(tree[0] as Head);

const DECLARATIONS = ["type", "param", "result", "local"];

/** The instructions directly below, without labels, immediates and declarations. */
export function operandsOf([, ...rest]: Branch): Branch[] {
  return rest.filter((each) => Array.isArray(each) && !DECLARATIONS.includes(each[0])) as Branch[];
}

export function* walk(tree: Branch): Generator<Branch> {
  yield tree;
  for (const each of tree) if (Array.isArray(each)) yield* walk(each);
}

/** How many of `param`, `result` or `local` it declares. */
export const declared = (tree: Branch, kind: string): number =>
  tree.reduce(
    (sum: number, each) =>
      sum + (is(each, kind) ? each.filter((word) => word === "i32" || word === "i64").length : 0),
    0,
  );

/** The functions that the module defines, by name. */
export function functionsIn(module: Branch): Map<string, Branch> {
  return new Map(
    module.filter((each) => is(each, "func")).map((each) => [each[1] as string, each]),
  );
}

/** The functions in the table, which may be called indirectly. */
export function indirectTargets(module: Branch): string[] {
  return module
    .filter((each) => is(each, "elem"))
    .flatMap(
      (each) =>
        each
          .slice(2)
          .filter((word) => typeof word === "string" && word.startsWith("$")) as string[],
    );
}
