import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export { sleep };

/** Waits for real peers. The patience only bounds a failure; no test measures speed with it. */
export async function until(what, isDone, patience = 30_000) {
  for (const end = Date.now() + patience; ; await sleep(20)) {
    const result = await isDone();
    if (result) return result;
    if (Date.now() > end) throw new Error(`gave up waiting for ${what}`);
  }
}

/** A folder that goes when the process ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "mcgate-test-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

const cleanUps = new WeakMap();

/** When the test ends, newest first, and each whether or not another has failed. */
export function atEnd(t, cleanUp) {
  if (!cleanUps.has(t)) {
    cleanUps.set(t, []);
    t.after(async () => {
      const errors = [];
      for (const each of cleanUps.get(t))
        await Promise.resolve()
          .then(each)
          .catch((error) => errors.push(error));
      if (errors.length > 0) throw errors[0];
    });
  }
  cleanUps.get(t).unshift(cleanUp);
}
