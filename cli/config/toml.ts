// Reads a TOML file against a schema, and words what is wrong with it.

import { distance } from "fastest-levenshtein";
import { TomlError, parse } from "smol-toml";
import type { z } from "zod";
import { InputError } from "../../toolchain/system/errors.js";
import { readText } from "../../toolchain/system/files.js";

const MOST_FAULTS_SHOWN = 20;

type Path = readonly PropertyKey[];

const keysOf = (dotted: string): string[] =>
  [...dotted.matchAll(/"([^"]*)"|'([^']*)'|([\w-]+)/g)].map(
    (match) => match[1] ?? match[2] ?? match[3] ?? "",
  );

/** Finds the line that best matches a key's path, because the parser keeps no positions. */
function lineOf(text: string, path: Path): number | undefined {
  const repeats = new Map<string, number>();
  let table: PropertyKey[] = [];
  let best: { depth: number; line?: number } = { depth: 0 };
  for (const [index, line] of text.split("\n").entries()) {
    const [, brackets, header] = /^\s*(\[\[?)([\w\s."'-]+)\]\]?\s*(#.*)?$/.exec(line) ?? [];
    if (header) table = keysOf(header);
    if (brackets === "[[") {
      const count = repeats.get(table.join()) ?? 0;
      repeats.set(table.join(), count + 1);
      table.push(count);
    }
    const here = [...table, ...keysOf(/^([\w\s."'-]+)=/.exec(line)?.[1] ?? "")];
    let depth = 0;
    while (depth < path.length && here[depth] === path[depth]) depth++;
    if (depth > best.depth) best = { depth, line: index + 1 };
  }
  return best.line;
}

export function nearest(word: string, known: readonly string[]): string | undefined {
  return known.toSorted(
    (a, b) => distance(word.toLowerCase(), a) - distance(word.toLowerCase(), b),
  )[0];
}

function nameOf(path: Path): string {
  const parts = path.map((key) => (typeof key === "number" ? `[${key + 1}]` : `.${String(key)}`));
  return parts.join("").slice(1);
}

/** An unknown key's message carries the known ones, from `table` in values.ts. */
function faultsOf(issue: z.core.$ZodIssue): [Path, string][] {
  if (issue.code === "invalid_key")
    return [[issue.path, issue.issues[0]?.message ?? issue.message]];
  if (issue.code !== "unrecognized_keys") return [[issue.path, issue.message]];
  return issue.keys.map((key) => [
    [...issue.path, key],
    `is not a known key; the nearest is ${nearest(key, issue.message.split(" ")) ?? ""}`,
  ]);
}

function parseToml(path: string, text: string): unknown {
  const undecodable = text.split("\n").findIndex((line) => /^[^#]*\uFFFD/.test(line));
  if (undecodable >= 0)
    throw new InputError(`${path}:${undecodable + 1}: this is not UTF-8; save the file as UTF-8`);
  try {
    return parse(text);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const reason = error.message.split("\n")[0]?.replace("Invalid TOML document: ", "");
    throw new InputError(
      `${path}:${error.line}:${error.column}: ${reason ?? ""}\n${error.codeblock.trimEnd().replace(/(secret["']?\s*=?).*/g, "$1 …")}`,
    );
  }
}

export function readToml<T>(path: string, schema: z.ZodType<T>): T {
  const text = readText(path);
  const result = schema.safeParse(parseToml(path, text));
  if (result.success) return result.data;
  const faults = result.error.issues.flatMap(faultsOf).map(([at, message]) => {
    const line = lineOf(text, at);
    return `${path}${line ? `:${line}` : ""}: ${nameOf(at)} ${message}`;
  });
  const unshown = faults.splice(MOST_FAULTS_SHOWN).length;
  throw new InputError([...faults, ...(unshown ? [`and ${unshown} more`] : [])].join("\n"));
}
