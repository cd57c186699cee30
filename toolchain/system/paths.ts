import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

function findRoot(folder: string): string {
  return existsSync(join(folder, "asconfig.json")) ? folder : findRoot(dirname(folder));
}

/** The package's own folder, whether this file runs as source or compiled. */
export const ROOT = findRoot(dirname(fileURLToPath(import.meta.url)));
export const BUILD = join(ROOT, "build");

/** Downloaded sources and object files, shared by all checkouts. */
export const CACHE =
  process.env.MCGATE_CACHE ??
  join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "mcgate");
