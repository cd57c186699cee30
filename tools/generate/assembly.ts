import {
  type Fields,
  LARGEST_ROW,
  MAX_FILTER_SOURCES,
  type Signature,
  enums,
  flags,
  hostImports,
  structs,
} from "../../abi/definition.js";
import {
  FIRST_LATER_SETTING,
  FIRST_ROUTING_SETTING,
  FOREVER,
  MAX_SSM_PREFIXES,
  settingEntries,
} from "../../abi/settings.js";
import { NOTICE, camel, pascal } from "./names.js";

function enumeration(name: string, members: object, value: (index: number) => number): string {
  const lines = Object.keys(members).map((key, index) => `${pascal(key)} = ${value(index)},`);
  return `export const enum ${name} {\n${lines.join("\n")}\n}`;
}

/** AssemblyScript cannot nest a struct, so its bytes are padding fields behind a getter. */
function embedded(owner: string, name: string, type: string, words: number): string {
  const padding = Array.from({ length: words }, (_, word) => `private ${name}${word}: u32;`);
  return `${padding.join("\n")}
    get ${name}(): ${type} {
      return changetype<${type}>(changetype<usize>(this) + offsetof<${owner}>("${name}0"));
    }`;
}

function struct(name: string, fields: Fields): string {
  const lines = Object.entries(fields).map(([field, [type]]) =>
    type === "address" ? embedded(name, field, "Address", 4) : `${field}: u32;`,
  );
  return `@unmanaged\nexport class ${name} {\n${lines.join("\n")}\n}`;
}

function settingFields(entries: typeof settingEntries): string {
  const lines = entries.map(([key, { type }]) => {
    if (type === "prefixes")
      return embedded("LinkConfig", camel(key), "Range", MAX_SSM_PREFIXES * 2);
    // A switch is 0 or 1 in a little-endian word, so its first byte reads as a bool.
    if (type === "switch") return `${camel(key)}: bool;\nprivate ${camel(key)}High: u16;`;
    return `${camel(key)}: ${type === "role" ? "Role" : "u32"};`;
  });
  return lines.join("\n");
}

function linkConfig(): string {
  const split = settingEntries.findIndex(([key]) => key === FIRST_ROUTING_SETTING);
  const later = settingEntries.findIndex(([key]) => key === FIRST_LATER_SETTING);
  return `/** LinkInfo followed by the first of Settings. */
    @unmanaged\nexport class LinkConfig extends LinkInfo {\n${settingFields(settingEntries.slice(0, split))}\n}

    /** The next of Settings. */
    @unmanaged\nexport class RoutingConfig {\n${settingFields(settingEntries.slice(split, later))}\n}

    /** The rest of Settings. */
    @unmanaged\nexport class LaterConfig {\n${settingFields(settingEntries.slice(later))}\n}`;
}

export function assemblyConstants(): string {
  return [
    `// ${NOTICE}`,
    `export const MAX_SSM_PREFIXES: u32 = ${MAX_SSM_PREFIXES};`,
    `export const MAX_FILTER_SOURCES: u32 = ${MAX_FILTER_SOURCES};`,
    `export const LARGEST_ROW: u32 = ${LARGEST_ROW};`,
    `export const FOREVER: u32 = 0x${FOREVER.toString(16)};`,
    ...Object.entries(enums).map(([name, members]) => enumeration(name, members, (at) => at)),
    ...Object.entries(flags).map(([name, members]) => enumeration(name, members, (at) => 1 << at)),
  ].join("\n\n");
}

/** The structs embed addresses and ranges, so they are generated into core/, beside those. */
export function assemblyStructs(): string {
  return [
    `// ${NOTICE}`,
    `import { Role } from "../abi";\nimport { Address } from "./address";\nimport { Range } from "./range";`,
    ...Object.entries(structs)
      .filter(([name]) => name !== "Manifest")
      .map(([name, fields]) => struct(name, fields)),
    linkConfig(),
  ].join("\n\n");
}

export function assemblyImports(): string {
  const declarations = Object.entries<Signature>(hostImports).map(
    ([name, { params, doc, returns }]) =>
      `/** ${doc} */\nexport declare function ${name}(${params.map((p) => `${p}: usize`).join(", ")}): ${returns ? "i32" : "void"};`,
  );
  return [`// ${NOTICE}`, ...declarations].join("\n\n");
}
