import { buildDesktop } from "../build/desktop.js";
import { namedModule } from "../build/modules.js";
import type { Config } from "../config/config.js";
import type { BoardName } from "./names.js";
import type { Launch } from "./node.js";

interface Board {
  /** Builds the firmware around a module, and returns each file's name and where it is. */
  build(module: Uint8Array): Promise<Record<string, string>>;
  launch(config: Config): Promise<Launch>;
}

export const BOARDS: Record<BoardName, Board> = {
  desktop: {
    build: async () => ({ "mcgate-node": await buildDesktop() }),
    launch: async (config) => ({
      module: await namedModule(config.module),
      command: [await buildDesktop()],
    }),
  },
};
