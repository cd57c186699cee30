// What the routing protocols share about links.

import { MAX_LINKS, link, linkAt } from "../core/link";
import { LinkConfig, Role, RoutingConfig } from "../abi";
import { ipv6 } from "../core/address";
import { strideOf } from "../core/memory";
import { settings } from "../core/routing-settings";
import { inbox } from "../wire/message";

export { settings };
export { ROUTING_PROTOCOL } from "../wire/message";

export function interfaceIndex(): u32 {
  return link.id >> 1;
}

/** The current link's place in a set of interfaces. */
export function linkBit(): u32 {
  return 1 << interfaceIndex();
}

/** From the arguments of `configure`. */
export function takeSettings(): void {
  memory.copy(
    changetype<usize>(settings()),
    changetype<usize>(inbox) + strideOf<LinkConfig>(),
    offsetof<RoutingConfig>(),
  );
}

export function isRouted(): bool {
  return link.role == Role.Router && link.isReady;
}

/** Begins a walk over the links of the current family. Always true. */
export function selectFirst(): bool {
  linkAt(u32(ipv6)).select();
  return true;
}

/** False after the family's last link. */
export function selectNext(): bool {
  if (link.id + 2 >= MAX_LINKS) return false;
  linkAt(link.id + 2).select();
  return true;
}
