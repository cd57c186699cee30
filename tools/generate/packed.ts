import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { hostImports, moduleExports, structs } from "../../abi/definition.js";
import { ROOT } from "../../toolchain/system/paths.js";

const HEADERS = ["mcg_packed.h", "mcg_packed_operations.h"];

/** A hash of all that gives a packed module its meaning: layout, instructions and the ABI's numbers. */
export function cPackedFormat(): string {
  const hash = createHash("sha256");
  for (const name of HEADERS)
    hash.update(readFileSync(join(ROOT, "host/core", name), "utf8").replace(/\/\/.*|\s/g, ""));
  hash.update(JSON.stringify([hostImports, moduleExports, structs.Manifest].map(Object.keys)));
  return `// Generated from ${HEADERS.join(", ")} and abi/ by \`npm run generate\`.
// A module that was packed for another format is packed again.
#ifndef MCG_PACKED_FORMAT
#define MCG_PACKED_FORMAT 0x${hash.digest("hex").slice(0, 8)}U
#endif
`;
}
