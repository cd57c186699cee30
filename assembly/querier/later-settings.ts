// The settings that follow the routing ones. A host of the first release has none of them, and they
// are then zero, which is the default of each that a module reads.

import { inbox } from "../wire/message";
import { link } from "../core/link";
import { carve, inside, strideOf } from "../core/memory";
import { LaterConfig, LinkConfig, LinkInfo, RoutingConfig } from "../core/structs";

const configs = carve<LaterConfig>(MAX_INTERFACES * strideOf<LaterConfig>());

/** Those of the current link. Both families of an interface share them. */
export function later(): LaterConfig {
  return inside<LaterConfig, LaterConfig>(configs, (link.id >> 1) * strideOf<LaterConfig>());
}

/** Keeps them from the arguments of `configure`. */
export function takeLaterSettings(): void {
  const start = strideOf<LinkConfig>() + strideOf<RoutingConfig>();
  const given = i32(offsetof<LinkInfo>() + link.given - start);
  const size = min(max(given, 0), i32(offsetof<LaterConfig>()));
  memory.copy(changetype<usize>(later()), changetype<usize>(inbox) + start, size);
}
