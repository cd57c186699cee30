import { z } from "zod";
import {
  type Fields,
  type Signature,
  OPTIONAL_EXPORTS,
  enums,
  flags,
  hostImports,
  moduleExports,
  structs,
} from "../../abi/definition.js";
import { describeDefault, describeRange } from "../../abi/describe.js";
import { settingEntries } from "../../abi/settings.js";
import { moduleSchema } from "../../cli/config/config.js";
import { INTERFACE_KEYS } from "../../cli/config/interface.js";
import { managementKeys } from "../../cli/config/management.js";
import { ROUTE_KEYS } from "../../cli/config/routes.js";
import { LINK_KEYS, STREAM_KEYS, TOPOLOGY_KEYS, eventKeys } from "../../cli/sim/topology.js";
import { layoutOf } from "../../host/node/structs.js";
import { NOTICE } from "./names.js";

const code = (text: string): string => `\`${text}\``;

function table(heads: string[], rows: (string | number)[][]): string {
  return [heads, heads.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n");
}

function functions(signatures: Record<string, Signature>): string {
  const rows = Object.entries(signatures).map(([name, { params, doc }]) => [
    code(`${name}(${params.join(", ")})`),
    OPTIONAL_EXPORTS.includes(name) ? `Optional. ${doc}` : doc,
  ]);
  return table(["Function", "Does"], rows);
}

export function layout(fields: Fields): string {
  const rows = layoutOf(fields).members.map(({ offset, name, type, doc }) => [
    offset,
    code(name),
    type,
    doc,
  ]);
  return table(["Offset", "Field", "Type", "Holds"], rows);
}

export function members(
  docs: Record<string, string>,
  value = (index: number): number => index,
): string {
  const rows = Object.entries(docs).map(([name, doc], index) => [value(index), code(name), doc]);
  return table(["Value", "Name", "Meaning"], rows);
}

function sections<T>(items: Record<string, T>, render: (item: T) => string): string[] {
  return Object.entries(items).map(([name, item]) => `### ${name}\n\n${render(item)}`);
}

export function abiReference(): string {
  return [
    `## Exports\n\n${functions(moduleExports)}`,
    `## Imports\n\n${functions(hostImports)}`,
    "## Structs",
    ...sections<Fields>(structs, layout),
    "## Values",
    ...sections<Record<string, string>>(enums, (docs) => members(docs)),
    ...sections<Record<string, string>>(flags, (docs) => members(docs, (bit) => 1 << bit)),
  ].join("\n\n");
}

function keys(shape: Record<string, z.ZodType>): string {
  return table(
    ["Key", "Meaning"],
    Object.entries(shape).map(([key, schema]) => [code(key), schema.description ?? ""]),
  );
}

export function configurationReference(): string {
  const rows = settingEntries.map(([key, { doc }]) => [
    code(key),
    describeDefault(key),
    describeRange(key),
    doc,
  ]);
  return [
    `## Top level\n\n${keys({ module: moduleSchema(".") })}`,
    `## [interface.NAME]\n\n${keys(INTERFACE_KEYS)}`,
    `### Settings\n\n${table(["Key", "Default", "Allowed", "Meaning"], rows)}`,
    `## [management]\n\n${keys(managementKeys("."))}`,
    `## [[route]]\n\n${keys(ROUTE_KEYS)}`,
  ].join("\n\n");
}

export function topologyReference(): string {
  const ownKeys = Object.entries(eventKeys(".")).filter(([key]) => !(key in LINK_KEYS));
  return [
    `## Top level\n\n${keys(TOPOLOGY_KEYS)}`,
    `## [link.NAME]\n\n${keys(LINK_KEYS)}`,
    `## [[stream]]\n\n${keys(STREAM_KEYS)}`,
    `## [[event]]\n\n${keys(Object.fromEntries(ownKeys))}`,
  ].join("\n\n");
}

/** For editors. It knows keys and types, and leaves ranges to the command. */
export const jsonSchema = (title: string, schema: z.ZodType): string =>
  JSON.stringify({
    title,
    $comment: NOTICE,
    ...z.toJSONSchema(schema, {
      io: "input",
      target: "draft-7",
      override: ({ jsonSchema: json }) => delete json.propertyNames,
    }),
  });
