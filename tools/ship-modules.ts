// Puts every module that a command uses into the package, so that no user waits for the compiler.

import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { OBSERVER_CAPACITIES } from "../cli/capture/observer.js";
import { profileModule, shippedPath } from "../toolchain/module/modules.js";
import { PROFILES } from "../toolchain/module/profiles.js";

const recipes: Parameters<typeof shippedPath>[] = [
  ...PROFILES.map((profile): Parameters<typeof shippedPath> => [profile, {}]),
  ["gateway", { capacities: OBSERVER_CAPACITIES }],
];
const modules = new Map<string, Uint8Array>();
for (const recipe of recipes) modules.set(shippedPath(...recipe), await profileModule(...recipe));

const folder = dirname(shippedPath("gateway", {}));
rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });
for (const [path, bytes] of modules) writeFileSync(path, bytes);
