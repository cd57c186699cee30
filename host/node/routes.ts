// Unicast routes, beside the interfaces' own prefixes.

import {
  type Address,
  type Prefix,
  covers,
  isMulticast,
  isSource,
  parseAddress,
  parsePrefix,
} from "./address.js";
import { Refusal } from "./errors.js";

export interface RouteOptions {
  prefix: string;
  via: string;
  /** Of routes with one prefix, the lower preference wins, and then the lower metric. */
  preference?: number;
  metric?: number;
}

export interface Route extends Prefix {
  via: Address;
  preference: number;
  metric: number;
}

export const DEFAULT_COST = { preference: 1, metric: 1 };

export function parseRoute({
  prefix,
  via,
  preference = DEFAULT_COST.preference,
  metric = DEFAULT_COST.metric,
}: RouteOptions): Route {
  const route = { ...parsePrefix(prefix), via: parseAddress(via), preference, metric };
  if (
    route.via.length !== route.address.length ||
    isMulticast(route.address) ||
    !isSource(route.via)
  )
    throw new Refusal("invalid", `${prefix} via ${via} is no unicast route`);
  return route;
}

/** Sorts the better route first. */
export const compareRoutes = (a: Route, b: Route): number =>
  b.length - a.length || a.preference - b.preference || a.metric - b.metric;

export function bestRoute(routes: readonly Route[], address: Address): Route | undefined {
  return routes.filter((route) => covers(route, address)).sort(compareRoutes)[0];
}
