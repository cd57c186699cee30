import { existsSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../toolchain/system/errors.js";
import type { Starter } from "../board/names.js";
import { exampleOf } from "../starter/contents.js";
import { C_STARTERS, boardOfCopyIn, placeOfCopy, writeCopy, writeFiles } from "../starter/copy.js";
import { keygen } from "./keygen.js";

const IGNORED = "build/\n*.key\nflash.bin\n";
/** sdkconfig holds the networks' passwords. */
const IGNORED_IN_IDF = "sdkconfig\nsdkconfig.old\nmanaged_components/\n";

export interface InitOptions {
  board: Starter;
  refresh?: boolean;
}

async function refresh(folder: string, given: Starter): Promise<void> {
  const board = C_STARTERS.includes(given) ? given : boardOfCopyIn(folder);
  if (!board)
    throw new InputError(
      `${folder} holds no copy of mcgate. To add one, give --board: ${C_STARTERS.join(", ")}`,
    );
  console.log(await writeCopy(folder, board));
}

async function start(folder: string, board: Starter): Promise<void> {
  const files = exampleOf(board);
  if (!existsSync(join(folder, ".gitignore")))
    files.set(".gitignore", IGNORED + (board === "esp32" ? IGNORED_IN_IDF : ""));
  const hasCopy = C_STARTERS.includes(board);

  const taken = [...files.keys(), "release.key", "release.pub"]
    .map((name) => join(folder, name))
    .concat(hasCopy ? [placeOfCopy(folder, board)] : [])
    .find((path) => existsSync(path));
  if (taken) throw new InputError(`${taken} exists already, and init overwrites nothing`);

  // This comes first, as it alone may need the network.
  if (hasCopy) console.log(await writeCopy(folder, board));
  writeFiles(folder, files);
  for (const name of files.keys()) console.log(join(folder, name));
  keygen(join(folder, "release"));
  console.log(`\n${join(folder, "README.md")} has the next steps.`);
}

export const init = (folder = ".", options: InitOptions): Promise<void> =>
  (options.refresh ? refresh : start)(folder, options.board);
