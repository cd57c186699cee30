import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { compileModule } from "../../host/node/instance.js";
import { namedModule, profileModule } from "../../toolchain/module/modules.js";
import {
  CAPACITY_LIMITS,
  type Capacities,
  PROFILES,
  type Profile,
  isProfile,
} from "../../toolchain/module/profiles.js";
import { aheadOfTime } from "../../toolchain/native/aot.js";
import { builtInModule, packIfPossible } from "../../toolchain/native/pack.js";
import { InputError, fileError } from "../../toolchain/system/errors.js";
import { BOARDS } from "../board/boards.js";
import type { BoardName } from "../board/names.js";
import { readConfig } from "../config/config.js";
import { columns } from "../format.js";

export interface BuildOptions extends Capacities {
  profile?: Profile[];
  board?: BoardName;
  config?: string;
  aot?: boolean;
  out: string;
}

function save(path: string, write: (path: string) => void): string {
  try {
    mkdirSync(dirname(path), { recursive: true });
    write(path);
  } catch (error) {
    throw fileError("write", path, error);
  }
  return path;
}

export async function build(options: BuildOptions): Promise<void> {
  const capacities: Capacities = Object.fromEntries(
    Object.entries(options).filter(([key]) => key in CAPACITY_LIMITS),
  );
  const config = options.config === undefined ? undefined : readConfig(options.config);
  if (config && options.board !== "mps2-an385")
    throw new InputError("--config goes with --board mps2-an385");
  if (options.board && (options.profile?.length ?? 0) > 1)
    throw new InputError("a board takes one profile");
  if (options.aot && options.board)
    throw new InputError(
      "--aot writes a C file for your own firmware; the boards run wasm3, for updates",
    );
  const chosen = config?.module ?? "gateway";
  const profiles = options.profile ?? (options.board ? [chosen].filter(isProfile) : PROFILES);
  const rows: (string | number)[][] = [];
  let module: Uint8Array | undefined;
  for (const profile of profiles) {
    const bytes = (module = await profileModule(profile, { capacities }));
    const path = save(join(options.out, "modules", `${profile}.wasm`), (file) => {
      writeFileSync(file, bytes);
    });
    const packed = options.aot ? undefined : await packIfPossible(bytes);
    const code = options.aot ? await aheadOfTime(bytes) : builtInModule(bytes, packed);
    save(path.replace(/wasm$/, options.aot ? "aot.c" : "c"), (file) => {
      writeFileSync(file, code);
    });
    rows.push([path, bytes.length, packed?.length ?? "", compileModule(bytes).manifest.memory]);
  }
  console.log(columns([["Module", "Bytes", "Packed", "Linear memory"], ...rows]));

  if (!options.board) return;
  for (const [name, built] of Object.entries(
    await BOARDS[options.board].build(module ?? (await namedModule(chosen)), config),
  )) {
    console.log(
      save(join(options.out, options.board, name), (file) => {
        copyFileSync(built, file);
      }),
    );
  }
}
