// The schema of a [[route]] table, and the interface that each route leaves by.

import { z } from "zod";
import {
  covers,
  isMulticast,
  parseAddress,
  parsePrefix,
  tryPrefix,
} from "../../host/node/address.js";
import { DEFAULT_COST, type RouteOptions } from "../../host/node/routes.js";
import type { InterfaceConfig } from "./interface.js";
import { range, table, text, unicastAddress, whole } from "./values.js";

export interface RouteConfig extends Required<RouteOptions> {
  interface: string;
}

export const ROUTE_KEYS = {
  prefix: range(
    'a unicast prefix, such as "203.0.113.0/24"',
    (address) => !isMulticast(address),
  ).describe("The addresses that it leads to"),
  via: unicastAddress.describe("The next hop"),
  interface: text("the name of an interface")
    .optional()
    .describe("Needed where the next hop is link-local, or its prefix comes from DHCP"),
  preference: whole(0, 0x7fffffff)
    .default(DEFAULT_COST.preference)
    .describe("Of routes with one prefix, the lowest wins; 1 by default"),
  metric: whole(0, 0x7fffffff)
    .default(DEFAULT_COST.metric)
    .describe("Decides between equal preferences; 1 by default"),
};

export const routesSchema = z.array(table(ROUTE_KEYS), "must be written as [[route]]").default([]);

function interfacesWith(via: string, interfaces: Record<string, InterfaceConfig>): string[] {
  const isOnLink = (own?: string): boolean => {
    const prefix = tryPrefix(own ?? "");
    return !!prefix && covers(prefix, parseAddress(via));
  };
  return Object.entries(interfaces)
    .filter(([, { ipv4, ipv6 }]) => [ipv4, ...(ipv6 || [])].some(isOnLink))
    .map(([name]) => name);
}

/** Gives each route its interface. */
export function placeRoutes(
  routes: z.output<typeof routesSchema>,
  interfaces: Record<string, InterfaceConfig>,
  context: z.RefinementCtx,
): RouteConfig[] {
  return routes.map((route, index) => {
    const fault = (key: string, message: string): void => {
      context.addIssue({ code: "custom", path: ["route", index, key], message });
    };
    const names = Object.keys(interfaces);
    const found =
      route.interface === undefined ? interfacesWith(route.via, interfaces) : [route.interface];
    const [name = ""] = found;
    if (parsePrefix(route.prefix).address.length !== parseAddress(route.via).length)
      fault("via", "must be of the same family as prefix");
    else if (found.length !== 1)
      fault(
        "via",
        `is in the prefix of ${found.length ? "several interfaces" : "no interface"}; add interface = "NAME"`,
      );
    else if (!names.includes(name)) fault("interface", `must be one of ${names.join(", ")}`);
    return { ...route, interface: name };
  });
}
