import { join } from "node:path";
import { profileModule } from "../../cli/build/modules.js";
import { ROOT } from "../../cli/build/paths.js";
import { OBSERVER_CAPACITIES } from "../../cli/capture/observer.js";

export const MODULES = {
  listener: await profileModule("listener"),
  sensor: await profileModule("sensor"),
  gateway: await profileModule("gateway"),
  large: await profileModule("gateway", {
    capacities: { groups: 1024, sources: 1024, members: 4096 },
  }),
  faulty: await profileModule("gateway", { entry: join(ROOT, "tests/support/assembly/faulty.ts") }),
  observer: await profileModule("gateway", { capacities: OBSERVER_CAPACITIES }),
};
