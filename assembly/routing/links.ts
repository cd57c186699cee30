// What the routing protocols share about links.

import { MAX_LINKS, link, linkAt } from "../core/link";
import { Role } from "../abi";
import { ipv6 } from "../core/address";
import { strideOf } from "../core/memory";
import { settings } from "../core/routing-settings";
import { LinkConfig, RoutingConfig } from "../core/structs";
import { inbox } from "../wire/message";

export function interfaceIndex(): u32 {
  return link.id >> 1;
}

/** Copies the current link's routing settings from the inbox, where `configure` has them. */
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

/**
 * Selects the current family's first link, and returns true so that it can begin a loop:
 *
 *     for (let more = selectFirst(); more; more = selectNext()) ...
 */
export function selectFirst(): bool {
  linkAt(u32(ipv6)).select();
  return true;
}

/** Selects the family's next link. Returns false after the last. */
export function selectNext(): bool {
  if (link.id + 2 >= MAX_LINKS) return false;
  linkAt(link.id + 2).select();
  return true;
}
