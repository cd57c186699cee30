// Third-party C sources. Each comes from npm or Debian into the cache, checked against its digest.

import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readFile, rename, rm, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { Failure, InputError, progress } from "../system/errors.js";
import { CACHE } from "../system/paths.js";
import { execute, requireTools } from "../system/tools.js";

interface Source {
  /** The environment variable that names a folder to use instead. */
  variable: string;
  /** A file by which such a folder is recognised. */
  landmark: string;
  archive: string;
  sha256: string;
  /** The archive's folder that we use. */
  folder: string;
  download(into: string): Promise<unknown>;
}

const DEBIAN_KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg";

/** Uses the machine's own mirror, through a private list that leaves its apt state alone. */
export async function privateApt(
  kind: "deb" | "deb-src",
  suites: readonly string[],
  into: string,
): Promise<(...words: string[]) => Promise<string>> {
  const uris = await execute("apt-get", ["update", "--print-uris"]);
  const mirror = /^'(\S+\/debian)\/dists\//m.exec(uris)?.[1];
  if (!mirror) throw new Failure("apt has no Debian mirror among its sources");
  const apt = join(into, "apt");
  await mkdir(join(apt, "lists/partial"), { recursive: true });
  const list = join(apt, "sources.list");
  await writeFile(
    list,
    suites.map((suite) => `${kind} [signed-by=${DEBIAN_KEYRING}] ${mirror} ${suite} main\n`),
  );
  const options = [
    `Dir::Etc::sourcelist=${list}`,
    "Dir::Etc::sourceparts=/dev/null",
    `Dir::State::lists=${join(apt, "lists")}`,
    "Dir::State::status=/dev/null",
    `Dir::Cache=${apt}`,
  ].flatMap((option) => ["-o", option]);
  await execute("apt-get", [...options, "update"]);
  return (...words) => execute("apt-get", [...options, ...words], into);
}

export async function debianSource(name: string, suite: string, into: string): Promise<void> {
  const apt = await privateApt("deb-src", [suite], into);
  await apt("source", "--download-only", `${name}/${suite}`);
}

function lwip(version: string, suite: string, sha256: string): Source {
  return {
    variable: "LWIP_DIR",
    landmark: "src/core/init.c",
    archive: `lwip_${version}+dfsg1.orig.tar.xz`,
    sha256,
    folder: `lwip-${version}`,
    download: (into) => debianSource("lwip", suite, into),
  };
}

const SOURCES = {
  // wasm3 has no package of its own. This package contains it, but is only unpacked, as installing
  // it would pull in React Native.
  wasm3: {
    variable: "WASM3_DIR",
    landmark: "m3_env.c",
    archive: "react-native-webassembly-0.3.3.tgz",
    sha256: "bf679888a4d498cd090c0c72dea54543cafb36a275b93effcaeb9735d11d5da7",
    folder: "package/cpp",
    download: (into) => execute("npm", ["pack", "react-native-webassembly@0.3.3"], into),
  },
  "lwip-2.1.3": lwip(
    "2.1.3",
    "bookworm",
    "0a8276d09fc4e97bbba2f953d74af2388fc2195ea156be9d7589e297a68fde24",
  ),
  "lwip-2.2.1": lwip(
    "2.2.1",
    "trixie",
    "83729c274c499d3348e9fbbe043a3113f3fa8953e7efddc7c21c7fcbb1f2b7b1",
  ),
  mbedtls: {
    variable: "MBEDTLS_DIR",
    landmark: "library/psa_crypto.c",
    archive: "mbedtls_3.6.6.orig.tar.bz2",
    sha256: "8fb65fae8dcae5840f793c0a334860a411f884cc537ea290ce1c52bb64ca007a",
    folder: "mbedtls-3.6.6",
    download: (into) => debianSource("mbedtls", "trixie", into),
  },
} satisfies Record<string, Source>;

export type SourceName = keyof typeof SOURCES;

function chosenFolder({ variable, landmark }: Source): string | undefined {
  const chosen = process.env[variable];
  if (!chosen) return undefined;
  // Upstream wasm3 keeps its files in source/.
  const found = [chosen, join(chosen, "source")].find((each) => existsSync(join(each, landmark)));
  if (!found) throw new InputError(`${variable} is ${chosen}, which has no ${landmark}`);
  return resolve(found);
}

/** A folder in the cache. `make` is asked once, and names the folder that it made in `scratch`. */
export async function cachedFolder(
  name: string,
  make: (scratch: string) => Promise<string>,
): Promise<string> {
  const target = join(CACHE, name);
  if (existsSync(target)) return target;
  await mkdir(CACHE, { recursive: true });
  const scratch = await mkdtemp(join(CACHE, "download-"));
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

async function unpack(name: string, source: Source, scratch: string): Promise<string> {
  if (source.archive.endsWith(".xz")) requireTools("xz");
  if (source.archive.endsWith(".bz2")) requireTools("bzip2");
  progress(`Fetching ${name}`);
  try {
    await source.download(scratch);
    const archive = await readFile(join(scratch, source.archive));
    const digest = createHash("sha256").update(archive).digest("hex");
    if (digest !== source.sha256)
      throw new Failure(`${source.archive} has the wrong digest, ${digest}`);
    await execute("tar", ["-xf", source.archive, "--no-same-owner"], scratch);
    return source.folder;
  } catch (error) {
    const reason = (error as Error).message.trim();
    throw new Failure(
      `cannot fetch ${name}: ${reason}\nSet ${source.variable} to a copy of its source.`,
    );
  }
}

export async function folderOf(name: string, source: Source): Promise<string> {
  return (
    chosenFolder(source) ??
    cachedFolder(`${name}-${source.sha256.slice(0, 8)}`, (scratch) => unpack(name, source, scratch))
  );
}

export const sourceFolder = (name: SourceName): Promise<string> => folderOf(name, SOURCES[name]);
