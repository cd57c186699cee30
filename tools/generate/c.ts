import {
  ABI_VERSION,
  type Fields,
  LARGEST_ROW,
  MANIFEST_SECTION,
  MAX_FILTER_SOURCES,
  OPTIONAL_EXPORTS,
  type Signature,
  enums,
  flags,
  hostImports,
  moduleExports,
  structs,
  tableRows,
} from "../../abi/definition.js";
import {
  configurationRecords,
  consoleRecords,
  CONSOLE_BASE,
  COST,
  FLOW,
  RECORD,
} from "../../abi/records.js";
import {
  FOREVER,
  MAX_SSM_PREFIXES,
  type Setting,
  type SettingKey,
  settingEntries,
  specialValue,
} from "../../abi/settings.js";
import { NOTICE, snake } from "./names.js";

const upper = (name: string): string => snake(name).toUpperCase();

const PREFIXES: Record<string, string> = {
  Status: "ERR",
  LinkState: "LINK",
  EventKind: "EVENT",
  PacketFlag: "PACKET",
  LinkFlag: "LINK",
  RuleList: "LIST",
  Admission: "ADMIT",
  ImageKind: "IMAGE",
  UpdatePhase: "PHASE",
  UpdateReason: "UPDATE",
  RecordKind: "RECORD",
  StreamStep: "STREAM",
  StreamResult: "STREAM",
  NeighbourState: "NEIGHBOUR",
  TreeState: "TREE",
};

function enumeration(
  name: string,
  members: Record<string, string>,
  value: (index: number) => number,
): string {
  const lines = Object.entries(members).map(([key, doc], index) => {
    const constant =
      name === "Status" && key === "ok" ? "OK" : `${PREFIXES[name] ?? upper(name)}_${upper(key)}`;
    return `  MCG_${constant} = ${value(index)}, // ${doc}`;
  });
  return `enum mcg_${snake(name)} {\n${lines.join("\n")}\n};`;
}

function macro(head: string, lines: string[]): string {
  return [`#define ${head}`, ...lines].join(" \\\n  ");
}

function names(name: keyof typeof enums): string {
  const keys = Object.keys(enums[name]);
  // One string takes less flash than a table of pointers.
  return `#define MCG_${upper(name)}_COUNT ${keys.length}
#define MCG_${upper(name)}_NAMES ${keys.map((key) => `"${key}\\0"`).join(" ")}`;
}

/** A letter for each field, as in the status: an address, the link, a mask or a number. Then its name. */
function rowFields(fields: Fields): string {
  const letter = (name: string, type: string): string =>
    type === "address" ? "a" : type === "interfaces" ? "m" : name === "link" ? "l" : "n";
  return Object.entries(fields)
    .map(([name, [type]]) => `"${letter(name, type)}${snake(name)}\\0"`)
    .join(" ");
}

function struct(name: string, fields: Fields): string {
  const lines = Object.entries(fields).map(
    ([field, [type, doc]]) =>
      `  ${type === "address" ? "struct mcg_address" : "uint32_t"} ${snake(field)}; // ${doc}`,
  );
  return `struct mcg_${snake(name)} {\n${lines.join("\n")}\n};`;
}

function header(guard: string, parts: string[]): string {
  const top = `// ${NOTICE}\n// clang-format off\n#ifndef ${guard}\n#define ${guard}`;
  return `${[top, ...parts, "#endif"].join("\n\n")}\n`;
}

function settingField([key, { type, doc }]: [SettingKey, Setting]): string {
  if (type === "prefixes") return `  struct mcg_prefix ${key}[MCG_MAX_SSM_PREFIXES]; // ${doc}`;
  return `  uint32_t ${key}; // ${doc}${type === "duration" ? ", in milliseconds" : ""}`;
}

function settingRule([key, setting]: [SettingKey, Setting]): string[] {
  const { type, min, max, taken, below, differsFrom } = setting;
  if (type === "prefixes" || (min === 0 && max === 0xffffffff)) return [];
  return [
    `RANGE(${key}, ${min}U, ${max}U, ${specialValue(key) ?? min}U)`,
    ...(taken ? [`OUTSIDE(${key}, ${taken[0]}U, ${taken[1]}U)`] : []),
    ...(below ? [`BELOW(${key}, ${below})`] : []),
    ...(differsFrom ? [`DIFFERS(${key}, ${differsFrom})`] : []),
  ];
}

/** What applications see. */
export function cTypes(): string {
  const defaults = settingEntries.map(([, { type, default: value }]) =>
    type === "prefixes" ? "{{{232, 0, 0, 0}, 8}}" : `${value}U`,
  );
  return header("MCGATE_TYPES_H", [
    "#include <stdint.h>",
    `#define MCG_ABI_VERSION ${ABI_VERSION}
#define MCG_MAX_FILTER_SOURCES ${MAX_FILTER_SOURCES}
#define MCG_MAX_SSM_PREFIXES ${MAX_SSM_PREFIXES}
#define MCG_FOREVER 0x${FOREVER.toString(16)}U`,
    ...Object.entries(enums).map(([name, members]) => enumeration(name, members, (at) => at)),
    ...(
      [
        "Status",
        "Drop",
        "EventKind",
        "Role",
        "Profile",
        "ImageKind",
        "UpdatePhase",
        "UpdateReason",
      ] as const
    ).map(names),
    "// In network order. IPv4 is the first word, and the rest are zero.\nstruct mcg_address {\n  uint32_t words[4];\n};",
    "// A length of zero marks an unused slot.\nstruct mcg_prefix {\n  uint8_t bytes[4];\n  uint32_t length;\n};",
    `struct mcg_settings {\n${settingEntries.map(settingField).join("\n")}\n};`,
    `#define MCG_DEFAULT_SETTINGS {${defaults.join(", ")}}`,
  ]);
}

/** What only the host sees. */
export function cAbi(): string {
  const exported = Object.entries(moduleExports);
  const imported = Object.entries<Signature>(hostImports);
  return header("MCGATE_ABI_H", [
    '#include <stdbool.h>\n#include "mcgate_types.h"',
    `#define MCG_MANIFEST_SECTION "${MANIFEST_SECTION}"\n#define MCG_LARGEST_ROW ${LARGEST_ROW}`,
    ...Object.entries(flags).map(([name, members]) => enumeration(name, members, (at) => 1 << at)),
    ...Object.entries(structs).map(([name, fields]) => struct(name, fields)),
    `enum mcg_export {\n${exported.map(([name]) => `  MCG_EXPORT_${upper(name)},\n`).join("")}  MCG_EXPORT_COUNT\n};`,
    `// Name, number of parameters, whether it is required.\n${macro(
      "MCG_EXPORTS(X)",
      exported.map(
        ([name, { params }]) => `X(${name}, ${params.length}, ${!OPTIONAL_EXPORTS.includes(name)})`,
      ),
    )}`,
    `// Name, number of parameters, number of results.\n${macro(
      "MCG_IMPORTS(X)",
      imported.map(
        ([name, { params, returns }]) => `X(${name}, ${params.length}, ${returns ? 1 : 0})`,
      ),
    )}`,
    `// An argument out of bounds is a trap, and gives false or a negative result.\n${imported
      .map(
        ([name, { params, returns }]) =>
          `${returns ? "int32_t" : "bool"} mcg_import_${name}(${params.map((each) => `uint32_t ${snake(each)}`).join(", ")});`,
      )
      .join("\n")}`,
    `// Name, and fields as the status shows them.\n${macro(
      "MCG_TABLES(X)",
      Object.entries<Fields>(tableRows).map(([name, fields]) => `X(${name}, ${rowFields(fields)})`),
    )}`,
    `// RANGE's last argument is a value that is allowed besides.\n${macro(
      "MCG_SETTING_RULES(RANGE, OUTSIDE, BELOW, DIFFERS)",
      settingEntries.flatMap(settingRule),
    )}`,
  ]);
}

export function cRecords(): string {
  return header("MCGATE_RECORDS_H", [
    '#include "mcgate_types.h"',
    struct("Record", RECORD),
    struct("Cost", COST),
    struct("FlowRow", FLOW),
    enumeration("RecordKind", configurationRecords, (at) => at),
    enumeration("Console", consoleRecords, (at) => CONSOLE_BASE + at),
  ]);
}
