// Writes every generated file. With --check it writes nothing, and fails if one is out of date.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { format, resolveConfig } from "prettier";
import { configSchema } from "../../cli/config/config.js";
import { topologySchema } from "../../cli/sim/topology.js";
import { ROOT } from "../../toolchain/system/paths.js";
import { assemblyConstants, assemblyImports, assemblyStructs } from "./assembly.js";
import { cAbi, cRecords, cTypes } from "./c.js";
import { abiReference, configurationReference, jsonSchema, topologyReference } from "./markdown.js";
import { NOTICE } from "./names.js";
import { cPackedFormat } from "./packed.js";

type Generator = (current: string) => string;

/** A page keeps its own text above the notice. */
function pageEndingWith(generate: () => string): Generator {
  const notice = `<!-- ${NOTICE} -->`;
  return (current) => `${current.split(notice)[0] ?? ""}${notice}\n\n${generate()}`;
}

const FILES: Record<string, Generator> = {
  "assembly/abi.ts": assemblyConstants,
  "assembly/core/structs.ts": assemblyStructs,
  "assembly/host.ts": assemblyImports,
  "host/core/mcgate_types.h": cTypes,
  "host/core/mcg_abi.h": cAbi,
  "host/core/mcg_records.h": cRecords,
  "host/core/mcg_packed_format.h": cPackedFormat,
  "docs/abi.md": pageEndingWith(abiReference),
  "docs/configuration.md": pageEndingWith(configurationReference),
  "docs/simulation.md": pageEndingWith(topologyReference),
  "docs/config.schema.json": () => jsonSchema("mcgate configuration", configSchema(".")),
  "docs/topology.schema.json": () => jsonSchema("mcgate topology", topologySchema(".")),
};

for (const [name, generate] of Object.entries(FILES)) {
  const filepath = join(ROOT, name);
  const current = existsSync(filepath) ? readFileSync(filepath, "utf8") : "";
  let text = generate(current);
  if (!name.endsWith(".h"))
    text = await format(text, { ...(await resolveConfig(filepath)), filepath });
  if (text === current) continue;
  if (process.argv.includes("--check")) {
    console.error(`${name} is out of date: run npm run generate`);
    process.exitCode = 1;
  } else {
    writeFileSync(filepath, text);
  }
}
