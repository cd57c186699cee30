// MCGATE_MODULES, such as "listener,gateway", builds only those, for a quick run of a few tests.

import { join } from "node:path";
import { OBSERVER_CAPACITIES } from "../../cli/capture/observer.js";
import { profileModule } from "../../toolchain/module/modules.js";
import { PROFILES } from "../../toolchain/module/profiles.js";
import { ROOT } from "../../toolchain/system/paths.js";

const RECIPES: Record<string, Parameters<typeof profileModule>> = {
  ...Object.fromEntries(PROFILES.map((profile) => [profile, [profile]])),
  large: ["gateway", { capacities: { groups: 1024, sources: 1024, members: 4096 } }],
  narrow: ["listener", { capacities: { interfaces: 2 } }],
  faulty: ["gateway", { entry: join(ROOT, "tests/support/assembly/faulty.ts") }],
  observer: ["gateway", { capacities: OBSERVER_CAPACITIES }],
};
const chosen = Object.entries(RECIPES).filter(
  ([name]) => process.env.MCGATE_MODULES?.split(",").includes(name) ?? true,
);

export const MODULES = Object.fromEntries(
  await Promise.all(
    chosen.map(async ([name, recipe]) => [name, await profileModule(...recipe)] as const),
  ),
);
