// Fails if TypeScript or AssemblyScript files import each other in a circle, or if folders do.
// It checks the project, or the folder that is named.
//
// An import counts between the two entries of the deepest folder that holds both of its ends: one
// from a/x/f.ts to b/y/g.ts is an import of b/ by a/. So the entries of every folder can be put in
// an order from low to high. Imports of types count too.

import { readFileSync, readdirSync } from "node:fs";
import { join, posix } from "node:path";
import ts from "typescript";
import { ROOT } from "../toolchain/system/paths.js";

interface Import {
  from: string;
  to: string;
}

/** For each file or folder, the entries beside it that it imports, with one example of each. */
type Graph = Map<string, Map<string, Import>>;

const root = process.argv[2] ?? ROOT;
const NOT_SOURCE = /^(build|node_modules|\..*)$/;

function sourcesIn(folder: string): string[] {
  return readdirSync(join(root, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = posix.join(folder, entry.name);
    if (NOT_SOURCE.test(path)) return [];
    if (entry.isDirectory()) return sourcesIn(path);
    return path.endsWith(".ts") ? [path] : [];
  });
}

/** TypeScript names a file with ".js", and AssemblyScript with no ending or by its folder. */
function importsOf(from: string, sources: readonly string[]): Import[] {
  const { importedFiles } = ts.preProcessFile(readFileSync(join(root, from), "utf8"));
  return importedFiles
    .filter(({ fileName }) => fileName.startsWith("."))
    .flatMap(({ fileName }) => {
      const stem = posix.join(posix.dirname(from), fileName).replace(/\.[jt]s$/, "");
      const to = [`${stem}.ts`, posix.join(stem, "index.ts")].find((at) => sources.includes(at));
      return to ? [{ from, to }] : [];
    });
}

/** The shortest start of `path` that `other` does not share. */
function branchOf(path: string, other: string): string {
  const [ours, theirs] = [path.split("/"), other.split("/")];
  return ours.slice(0, ours.findIndex((name, depth) => name !== theirs[depth]) + 1).join("/");
}

function graphOf(imports: readonly Import[]): Graph {
  const graph: Graph = new Map();
  for (const each of imports) {
    const importer = branchOf(each.from, each.to);
    const imported = graph.get(importer) ?? new Map<string, Import>();
    graph.set(importer, imported.set(branchOf(each.to, each.from), each));
  }
  return graph;
}

/** A depth-first search, in which an import of an entry on the current path closes a circle. */
function circlesIn(graph: Graph): string[] {
  const circles: string[] = [];
  const finished = new Set<string>();
  function visit(entry: string, path: readonly string[], imports: readonly Import[]): void {
    const start = path.indexOf(entry);
    if (start >= 0) {
      const examples = imports.slice(start).map(({ from, to }) => `\n  ${from} imports ${to}`);
      circles.push([...path.slice(start), entry].join(" -> ") + examples.join(""));
    } else if (!finished.has(entry)) {
      for (const [next, example] of graph.get(entry) ?? [])
        visit(next, [...path, entry], [...imports, example]);
      finished.add(entry);
    }
  }
  for (const entry of graph.keys()) visit(entry, [], []);
  return circles;
}

const sources = sourcesIn(".");
for (const circle of circlesIn(graphOf(sources.flatMap((file) => importsOf(file, sources))))) {
  console.error(`A circle of imports: ${circle}`);
  process.exitCode = 1;
}
