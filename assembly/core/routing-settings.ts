// The settings that only a routing profile keeps. Both families of an interface share them.

import { link } from "./link";
import { carve, inside, strideOf } from "./memory";
import { RoutingConfig } from "./structs";

const configs = carve<RoutingConfig>(MAX_INTERFACES * strideOf<RoutingConfig>());

/** The routing settings of the current link. */
export function settings(): RoutingConfig {
  return inside<RoutingConfig, RoutingConfig>(configs, (link.id >> 1) * strideOf<RoutingConfig>());
}
