// Brings third-party source into the cache, from the first place that has the right files.

import { createHash } from "node:crypto";
import { existsSync, readFileSync, readdirSync, statSync } from "node:fs";
import { copyFile, mkdir, mkdtemp, rename, rm, writeFile } from "node:fs/promises";
import { join, resolve, sep } from "node:path";
import { cacheFolder } from "../system/cache.js";
import { Failure, InputError, progress } from "../system/errors.js";
import { CACHE } from "../system/paths.js";
import { execute, requireTools } from "../system/tools.js";

const DOWNLOAD_PATIENCE = 300_000;
const LARGEST_DOWNLOAD = 64 << 20;

/** Leaves an archive in an empty folder, and returns its path. */
export type Origin = (into: string) => Promise<string>;

export interface Source {
  /** The environment variable that names a folder to use instead. */
  variable: string;
  /** A file by which such a folder is recognised. */
  landmark: string;
  /** The folder that we use, below the archive's top one. */
  folder?: string;
  /** The files and folders in it that `digest` covers. */
  used: readonly string[];
  digest: string;
  /** By the name that an error gives each, in the order in which they are tried. */
  origins: Readonly<Record<string, Origin>>;
  /** How a user gets an archive by hand. */
  byHand: string;
}

/** Of names and contents, whatever the line ends, as lwIP's releases come with either kind. */
export function digestOf(folder: string, used: readonly string[]): string {
  const isFolder = (name: string): boolean => statSync(join(folder, name)).isDirectory();
  const below = (name: string): string[] =>
    readdirSync(join(folder, name), { recursive: true, encoding: "utf8" }).map((each) =>
      join(name, each),
    );
  const names = used
    .filter((name) => existsSync(join(folder, name)))
    .flatMap((name) => (isFolder(name) ? below(name) : [name]))
    .filter((name) => !isFolder(name))
    .map((name) => name.replaceAll(sep, "/"));
  const hash = createHash("sha256");
  for (const name of names.sort()) {
    const text = readFileSync(join(folder, name), "latin1").replaceAll("\r\n", "\n");
    hash.update(`${name}\0${text.length}\0${text}`, "latin1");
  }
  return hash.digest("hex");
}

export function fromUrl(url: string): Origin {
  return async (into) => {
    const response = await fetch(url, { signal: AbortSignal.timeout(DOWNLOAD_PATIENCE) });
    if (!response.ok || !response.body) throw new Failure(`HTTP status ${response.status}`);
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of response.body as unknown as AsyncIterable<Uint8Array>) {
      size += chunk.length;
      if (size > LARGEST_DOWNLOAD) throw new Failure(`more than ${LARGEST_DOWNLOAD >> 20} MiB`);
      chunks.push(chunk);
    }
    await writeFile(join(into, "download"), chunks);
    return join(into, "download");
  };
}

/** A folder in the cache. `make` is asked once, and names the folder that it made in `scratch`. */
export async function cachedFolder(
  name: string,
  make: (scratch: string) => Promise<string>,
): Promise<string> {
  const target = join(CACHE, name);
  if (existsSync(target)) return target;
  const scratch = await mkdtemp(join(cacheFolder(), "download-"));
  try {
    await rename(join(scratch, await make(scratch)), target);
  } catch (error) {
    // Another build may have got there first.
    if (!existsSync(target)) throw error;
  } finally {
    await rm(scratch, { recursive: true });
  }
  return target;
}

/** Returns the folder that we use, relative to `into`. */
async function unpack(archive: string, source: Source, into: string): Promise<string> {
  if (archive.endsWith(".xz")) requireTools("xz");
  if (archive.endsWith(".bz2")) requireTools("bzip2");
  // To GNU tar, a path with a drive's letter names another machine.
  await copyFile(archive, join(into, "archive"));
  await mkdir(join(into, "files"));
  const options = ["-C", "files", "--strip-components=1", "--no-same-owner"];
  await execute("tar", ["-xf", "archive", ...options], into);
  const folder = join("files", source.folder ?? "");
  const digest = digestOf(join(into, folder), source.used);
  if (digest !== source.digest) throw new Failure(`its files have the wrong digest, ${digest}`);
  return folder;
}

function reasonOf({ message, cause }: Error): string {
  const reason = cause instanceof Error ? cause.message || message : message;
  return reason.trim().replaceAll("\n", "\n    ");
}

async function obtain(name: string, source: Source, scratch: string): Promise<string> {
  const saved = join(CACHE, `${name}.tar.gz`);
  const origins = Object.entries(source.origins);
  if (existsSync(saved)) origins.unshift([saved, () => Promise.resolve(saved)]);
  progress(`Fetching ${name}`);
  const reasons: string[] = [];
  for (const [title, origin] of origins) {
    const attempt = String(reasons.length);
    const into = join(scratch, attempt);
    await mkdir(into);
    try {
      return join(attempt, await unpack(await origin(into), source, into));
    } catch (error) {
      reasons.push(`  ${title}: ${reasonOf(error as Error)}`);
    }
  }
  throw new Failure(
    `cannot fetch ${name}\n${reasons.join("\n")}\n${source.byHand}, and save it as ${saved}\n` +
      `Set ${source.variable} to use a copy that you have unpacked.`,
  );
}

function chosenFolder({ variable, landmark }: Source): string | undefined {
  const chosen = process.env[variable];
  if (!chosen) return undefined;
  // Upstream wasm3 keeps its files in source/.
  const found = [chosen, join(chosen, "source")].find((each) => existsSync(join(each, landmark)));
  if (!found) throw new InputError(`${variable} is ${chosen}, which has no ${landmark}`);
  return resolve(found);
}

export async function folderOf(name: string, source: Source): Promise<string> {
  return (
    chosenFolder(source) ??
    cachedFolder(`${name}-${source.digest.slice(0, 8)}`, (scratch) => obtain(name, source, scratch))
  );
}
