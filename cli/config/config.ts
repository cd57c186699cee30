// The configuration file of one node.

import { dirname } from "node:path";
import { z } from "zod";
import { CAPACITY_LIMITS, PROFILES, isProfile } from "../../toolchain/module/profiles.js";
import { type InterfaceConfig, interfaceSchema } from "./interface.js";
import { type ManagementConfig, managementSchema, pathIn } from "./management.js";
import { type RouteConfig, placeRoutes, routesSchema } from "./routes.js";
import { readToml } from "./toml.js";
import { NAME, converted, table } from "./values.js";

export interface Config {
  /** A profile, or the path of a .wasm file. */
  module: string;
  interface: Record<string, InterfaceConfig>;
  route: RouteConfig[];
  management?: ManagementConfig;
}

export function moduleSchema(folder: string): z.ZodDefault<z.ZodType<string>> {
  return converted(z.string(), `${PROFILES.join(", ")} or the path of a .wasm file`, (name) => {
    if (isProfile(name)) return name;
    return /\.wasm$/i.test(name) ? pathIn(folder, name) : undefined;
  })
    .default("gateway")
    .describe("A profile, or the path of a .wasm file; `gateway` by default");
}

export function interfacesSchema(
  each: z.ZodType<InterfaceConfig>,
): z.ZodType<Record<string, InterfaceConfig>> {
  const { max } = CAPACITY_LIMITS.interfaces;
  const rule = `must have 1 to ${max} tables, such as [interface.lan]`;
  return z
    .record(NAME, each, rule)
    .refine((all) => Object.keys(all).length >= 1 && Object.keys(all).length <= max, rule)
    .transform((all, context) => {
      const [first, second] = Object.keys(all).filter(
        (name) => all[name]?.settings.role === "upstream",
      );
      if (second)
        context.addIssue({
          code: "custom",
          path: [second, "role"],
          message: `is "upstream", as ${first ?? ""}'s is; a node has at most one`,
        });
      return all;
    });
}

/** Paths in it are relative to `folder`. */
export function configSchema(folder: string): z.ZodType<Config> {
  return table({
    module: moduleSchema(folder),
    interface: interfacesSchema(interfaceSchema()),
    route: routesSchema,
    management: managementSchema(folder),
  }).transform((values, context) => {
    const names = Object.keys(values.interface);
    if (values.management && !names.includes(values.management.interface))
      context.addIssue({
        code: "custom",
        path: ["management", "interface"],
        message: `must be one of ${names.join(", ")}`,
      });
    return { ...values, route: placeRoutes(values.route, values.interface, context) };
  });
}

export function readConfig(path: string): Config {
  return readToml(path, configSchema(dirname(path)));
}
