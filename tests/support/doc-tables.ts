// Tables in the manual that are made from measurements. Each follows a comment with its name.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { format, resolveConfig } from "prettier";
import { ROOT } from "../../toolchain/system/paths.js";

/** The page as it stands, and as it would be with these tables. */
export async function withTables(page, tables) {
  const path = join(ROOT, page);
  const text = readFileSync(path, "utf8");
  let updated = text;
  for (const [name, [head, ...rows]] of Object.entries(tables)) {
    const lines = [head, head.map(() => "-"), ...rows].map((cells) => `| ${cells.join(" | ")} |\n`);
    const place = new RegExp(`(<!-- ${name} -->\n)\\s*(\\|.*\n)*`);
    if (!place.test(updated)) throw new Error(`${page} has no place for the table ${name}`);
    updated = updated.replace(place, (_, mark) => `${mark}\n${lines.join("")}\n`);
  }
  return {
    path,
    text,
    updated: await format(updated, { ...(await resolveConfig(path)), filepath: path }),
  };
}
