import { accessSync, constants, mkdirSync } from "node:fs";
import { join } from "node:path";
import { Failure, reasonFor } from "./errors.js";
import { CACHE } from "./paths.js";

/** A folder in the cache that can be written. Ask for it before the work whose result goes there. */
export function cacheFolder(...names: string[]): string {
  const folder = join(CACHE, ...names);
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  } catch (error) {
    throw new Failure(
      `cannot write the cache in ${CACHE}: ${reasonFor(error)}. Set MCGATE_CACHE to another folder`,
    );
  }
  return folder;
}
