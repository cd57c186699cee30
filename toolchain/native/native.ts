// Compiles and links C. Objects are kept in the cache, and remade when anything they read changes.

import { createHash, randomUUID } from "node:crypto";
import { existsSync, readFileSync, readdirSync, statSync } from "node:fs";
import { rename, writeFile } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { basename, dirname, join } from "node:path";
import { cacheFolder } from "../system/cache.js";
import { Failure } from "../system/errors.js";
import { CACHE, ROOT } from "../system/paths.js";
import { Activity } from "../system/progress.js";
import { execute } from "../system/tools.js";

export interface Program {
  /** The program's name in progress messages. */
  title: string;
  compiler: string;
  /** Flags for compiling every file, and for linking. */
  flags: string[];
  includes: string[];
  /** Third-party headers, whose warnings are not ours. wasm3's come first. */
  systemIncludes: string[];
  ours: string[];
  ourFlags?: string[];
  /** Flags for clang-tidy, if it cannot take `flags`. */
  lintFlags?: string[];
  theirs: string[];
  linkFlags?: string[];
  /** Files that the linker reads besides the objects. */
  linkInputs?: string[];
}

const MBEDTLS_OPTIONS = '-DMBEDTLS_CONFIG_FILE="mbedtls_options.h"';

const MOST_FAILURES_SHOWN = 8;
const WARNINGS = [
  "-Wall",
  "-Wextra",
  "-Wshadow",
  "-Wconversion",
  "-Wstrict-prototypes",
  "-Wundef",
  "-Wvla",
  "-Werror",
];

export function cFiles(folder: string): string[] {
  return readdirSync(folder)
    .filter((name) => name.endsWith(".c"))
    .map((name) => join(folder, name));
}

export const inProject = (...paths: string[]): string[] => paths.map((path) => join(ROOT, path));

const digest = (parts: unknown): string =>
  createHash("sha256").update(JSON.stringify(parts)).digest("hex").slice(0, 16);

/** A value that changes whenever one of the files does. */
function stamp(files: string[]): string {
  return digest(
    files
      .map((file) => statSync(file, { throwIfNoEntry: false }))
      .map((stat) => [stat?.size, stat?.ctimeMs]),
  );
}

function dependencies(makefile: string): string[] {
  const rule = readFileSync(makefile, "utf8").replaceAll("\\\n", " ");
  return rule
    .slice(rule.indexOf(": ") + 1)
    .trim()
    .split(/(?<!\\)\s+/)
    .map((path) => path.replace(/\\([ #])/g, "$1").replaceAll("$$", "$"));
}

export function compilerArguments(program: Program, isOurs: boolean): string[] {
  return [
    ...["-std=gnu11", "-ffunction-sections", "-fdata-sections", MBEDTLS_OPTIONS, ...program.flags],
    ...(isOurs ? [...WARNINGS, ...(program.ourFlags ?? [])] : ["-w"]),
    ...program.includes.map((folder) => `-I${folder}`),
    ...program.systemIncludes.flatMap((folder) => ["-isystem", folder]),
  ];
}

const WASM3_USERS = inProject(
  ...["wasm3", "executor", "executor_rare"].map((name) => `host/core/mcg_${name}.c`),
);
const ENGINE_OPTION = /^-DMCG_(AHEAD_OF_TIME|STOCK_|FIXED_MODULE|MAX_NESTING|TAIL_CALLS)/;

/**
 * Drops the options that a slow file, such as wasm3 or Mbed TLS, never reads, so that programs can
 * share its object.
 */
function asShared(program: Program, source: string): Program {
  const flags = program.flags.filter((flag) => !flag.startsWith("-D"));
  const mbedtls = join(dirname(source), "../include");
  if (WASM3_USERS.includes(source))
    return {
      ...program,
      flags: [...flags, ...program.flags.filter((flag) => ENGINE_OPTION.test(flag))],
      includes: [],
      systemIncludes: program.systemIncludes.slice(0, 1),
    };
  if (!existsSync(join(mbedtls, "psa")))
    return source.startsWith(ROOT)
      ? program
      : { ...program, flags: program.flags.filter((flag) => !flag.startsWith("-DMCG_")) };
  return { ...program, flags, includes: inProject("boards/common"), systemIncludes: [mbedtls] };
}

interface Unit {
  object: string;
  args: string[];
}

function isFresh({ object }: Unit): boolean {
  if (!existsSync(`${object}.stamp`) || !existsSync(object)) return false;
  return readFileSync(`${object}.stamp`, "utf8") === stamp(dependencies(`${object}.d`));
}

async function compile(compiler: string, { object, args }: Unit): Promise<void> {
  // Another build may want the same object, so each appears whole or not at all.
  const draft = `${object}.${randomUUID()}`;
  await execute(compiler, [...args, "-MD", "-MF", `${draft}.d`, "-c", "-o", draft]);
  await rename(draft, object);
  await rename(`${draft}.d`, `${object}.d`);
  await writeFile(`${object}.stamp`, stamp(dependencies(`${object}.d`)));
}

export async function inParallel<T>(
  items: readonly T[],
  work: (item: T) => Promise<void>,
  atOnce: number = availableParallelism(),
): Promise<void> {
  const queue = items.values();
  const worker = async (): Promise<void> => {
    for (const item of queue) await work(item);
  };
  await Promise.all(Array.from({ length: atOnce }, worker));
}

/** Returns the linked file, which is in the cache. */
export async function buildProgram(program: Program): Promise<string> {
  const unitOf =
    (isOurs: boolean) =>
    (source: string): Unit => {
      const args = [...compilerArguments(asShared(program, source), isOurs), source];
      const name = `${basename(source, ".c")}-${digest([program.compiler, args])}.o`;
      return { object: join(CACHE, "objects", name), args };
    };
  // The longest compilations, which are third-party, start first.
  const units = [...program.theirs.map(unitOf(false)), ...program.ours.map(unitOf(true))];
  const stale = units.filter((unit) => !isFresh(unit));

  if (stale.length > 0) cacheFolder("objects");
  const failures: string[] = [];
  const [activity, subject] = [new Activity(), `Building ${program.title}`];
  await inParallel(stale, async (unit) => {
    activity.show(subject, `compiling, file ${stale.indexOf(unit) + 1} of ${stale.length}`);
    await compile(program.compiler, unit).catch((error: Error) => failures.push(error.message));
  });
  activity.end(subject);
  if (failures.length > 0) throw new Failure(failures.slice(0, MOST_FAILURES_SHOWN).join("\n"));

  const objects = units.map((unit) => unit.object);
  const args = [
    ...program.flags,
    ...(program.ourFlags ?? []),
    ...objects,
    "-Wl,--gc-sections",
    ...(program.linkFlags ?? []),
  ];
  const linked = join(CACHE, "programs", digest([program.compiler, args]));
  const inputs = stamp([...objects, ...(program.linkInputs ?? [])]);
  if (
    !existsSync(linked) ||
    !existsSync(`${linked}.stamp`) ||
    readFileSync(`${linked}.stamp`, "utf8") !== inputs
  ) {
    cacheFolder("programs");
    const draft = `${linked}.${randomUUID()}`;
    await execute(program.compiler, [...args, "-o", draft]);
    await rename(draft, linked);
    await writeFile(`${linked}.stamp`, inputs);
  }
  return linked;
}
