// A project's copy of mcgate. Its record tells our files from those that the user added or changed.

import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { InputError, fileError } from "../../toolchain/system/errors.js";
import { readText, writeOutput } from "../../toolchain/system/files.js";
import { ROOT } from "../../toolchain/system/paths.js";
import { BOARD_NAMES, STARTERS, type Starter } from "../board/names.js";
import { type Files, copyFor, namesIn } from "./contents.js";

/** host/cmake/command.cmake knows a copy by this file. */
const RECORD = "mcgate-copy.json";

interface CopyRecord {
  version: string;
  board: Starter;
  /** Each file's SHA-256. */
  files: Record<string, string>;
}

/** The boards that mcgate itself builds need no copy. */
export const C_STARTERS = STARTERS.filter((board) => !BOARD_NAMES.some((name) => name === board));

export const placeOfCopy = (project: string, board: Starter): string =>
  join(project, board === "esp32" ? "components/mcgate" : "mcgate");

/** Git may have changed the ends of lines, which is no edit. */
const digest = (text: string): string =>
  createHash("sha256").update(text.replaceAll("\r\n", "\n")).digest("hex");

function recordIn(copy: string): CopyRecord | undefined {
  const path = join(copy, RECORD);
  if (!existsSync(path)) return undefined;
  const text = readText(path);
  try {
    const record = JSON.parse(text) as CopyRecord;
    if (C_STARTERS.includes(record.board) && Object.keys(record.files).length > 0) return record;
  } catch {
    // It is refused below.
  }
  throw new InputError(`${path} is damaged. Remove ${copy}, and add --board to write it anew`);
}

/** The board whose copy a project holds, if any. */
export const boardOfCopyIn = (project: string): Starter | undefined =>
  C_STARTERS.map((board) => recordIn(placeOfCopy(project, board))).find(Boolean)?.board;

export function writeFiles(folder: string, files: Files): void {
  for (const [name, text] of files) {
    const path = join(folder, name);
    try {
      mkdirSync(dirname(path), { recursive: true });
    } catch (error) {
      throw fileError("write", path, error);
    }
    writeOutput(path, text);
  }
}

/** Writes a copy, or brings one up to date. It changes nothing if that would lose the user's work. */
export async function writeCopy(project: string, board: Starter): Promise<string> {
  const copy = placeOfCopy(project, board);
  const recorded = new Map(Object.entries(recordIn(copy)?.files ?? {}));
  const files = await copyFor(board);
  const digests = new Map([...files].map(([name, text]) => [name, digest(text)]));
  const present = new Map(
    (existsSync(copy) ? namesIn(copy) : [])
      .filter((name) => recorded.has(name) || files.has(name))
      .map((name) => [name, digest(readFileSync(join(copy, name), "utf8"))]),
  );

  const edited = [...present]
    .filter(([name, found]) => found !== recorded.get(name) && found !== digests.get(name))
    .map(([name]) => `\n  ${join(copy, name)}`);
  if (edited.length > 0)
    throw new InputError(`these are not as mcgate wrote them. Move them away:${edited.join("")}`);

  for (const name of present.keys()) if (!files.has(name)) rmSync(join(copy, name));
  // A file that is left as it is need not be compiled again.
  writeFiles(copy, new Map([...files].filter(([name]) => present.get(name) !== digests.get(name))));
  const { version } = JSON.parse(readText(join(ROOT, "package.json"))) as { version: string };
  const record: CopyRecord = { version, board, files: Object.fromEntries(digests) };
  writeOutput(join(copy, RECORD), `${JSON.stringify(record, undefined, 2)}\n`);
  return `${copy} holds mcgate ${version}`;
}
