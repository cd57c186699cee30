// Packages of any Debian suite, through the machine's own mirror.

import { existsSync } from "node:fs";
import { mkdir, readdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { Failure } from "../system/errors.js";
import { execute, isOnPath } from "../system/tools.js";

const DEBIAN_KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg";

type Apt = (...words: string[]) => Promise<string>;

/**
 * The sources in apt's `--print-uris` that may be Debian's archive, the likeliest first. Only its
 * signature proves that one is.
 */
export function possibleMirrors(uris: string): string[] {
  const found = [...uris.matchAll(/^'(\S+)\/dists\/([^/\s]+)\/main\//gm)]
    .filter(([, , suite]) => !suite?.endsWith("-security"))
    .map(([, mirror = ""]) => mirror);
  return [...new Set([...found.filter((mirror) => mirror.endsWith("/debian")), ...found])];
}

/** Works from a private list, which leaves the machine's apt state alone. */
export async function privateApt(
  kind: "deb" | "deb-src",
  suites: readonly string[],
  into: string,
): Promise<Apt> {
  if (!isOnPath("apt-get") || !existsSync(DEBIAN_KEYRING))
    throw new Failure("this system is not Debian");
  const state = join(into, "apt");
  await mkdir(join(state, "lists/partial"), { recursive: true });
  const list = join(state, "sources.list");
  const options = [
    `Dir::Etc::sourcelist=${list}`,
    "Dir::Etc::sourceparts=/dev/null",
    `Dir::State::lists=${join(state, "lists")}`,
    "Dir::State::status=/dev/null",
    `Dir::Cache=${state}`,
  ].flatMap((option) => ["-o", option]);
  const apt: Apt = (...words) => execute("apt-get", [...options, ...words], into);

  const refusals: string[] = [];
  for (const mirror of possibleMirrors(await execute("apt-get", ["update", "--print-uris"]))) {
    await writeFile(
      list,
      suites.map((suite) => `${kind} [signed-by=${DEBIAN_KEYRING}] ${mirror} ${suite} main\n`),
    );
    try {
      await apt("update", "--error-on=any");
      return apt;
    } catch (error) {
      refusals.push((error as Error).message.trim());
    }
  }
  throw new Failure(["apt has no Debian mirror that answers", ...refusals].join("\n"));
}

/** Downloads a package's upstream archive, of whatever version the suite has, and returns its path. */
export async function debianSource(name: string, suite: string, into: string): Promise<string> {
  const apt = await privateApt("deb-src", [suite], into);
  await apt("source", "--download-only", `${name}/${suite}`);
  const archive = (await readdir(into)).find((file) => /\.orig\.tar\.\w+$/.test(file));
  if (!archive) throw new Failure(`Debian's ${name} has no upstream archive`);
  return join(into, archive);
}
