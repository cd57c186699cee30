// What the host knows of unicast routes and of forwarded datagrams.

import * as host from "../host";
import { Address } from "./address";
import { Link, link } from "./link";
import { carve } from "./memory";
import { Counts, RouteInfo } from "./structs";

/** The host's last answers to `findRoute` or `findOwnPrefix`, and to `findCounts`. */
export const route = carve<RouteInfo>(offsetof<RouteInfo>());
export const counts = carve<Counts>(offsetof<Counts>());

/** One of the equal best routes to an address. False past the last. */
export function findRoute(address: Address, index: u32 = 0): bool {
  return host.route(link.id, changetype<usize>(address), index, changetype<usize>(route)) != 0;
}

export function findOwnPrefix(owner: Link): void {
  host.route(owner.id, 0, 0, changetype<usize>(route));
}

export function findCounts(on: Link, group: Address, source: Address): void {
  host.count(on.id, changetype<usize>(group), changetype<usize>(source), changetype<usize>(counts));
}

/** The value of `counts.entry` when the host has a forwarding entry for the channel itself. */
export const CHANNEL_ENTRY: u32 = 2;
