import { namedModule } from "../../toolchain/module/modules.js";
import { buildDesktop } from "../../toolchain/native/desktop.js";
import { MPS2_LINKS, emulatorCommand, firmwareProgram } from "../../toolchain/native/mps2.js";
import { buildProgram } from "../../toolchain/native/native.js";
import { InputError } from "../../toolchain/system/errors.js";
import { execute } from "../../toolchain/system/tools.js";
import { type Config, configSchema } from "../config/config.js";
import { startUpSteps } from "./messages.js";
import type { BoardName } from "./names.js";
import type { Launch } from "./node.js";
import { encodeRecord } from "./records.js";

interface Board {
  /** Builds the firmware around a module, and returns each file's name and where it is. */
  build(module: Uint8Array, config?: Config): Promise<Record<string, string>>;
  launch(config: Config): Promise<Launch>;
}

function linksOnMps2(config: Config): string[] {
  const links = Object.values(config.interface).map(({ link }) => link ?? "");
  if (links.length > MPS2_LINKS)
    throw new InputError(`the mps2-an385 board has ${MPS2_LINKS} interfaces at most`);
  return links;
}

/**
 * The records that firmware carries out at start. They name no file for its flash, and by default
 * set up a host with DHCP.
 */
function builtInRecords(
  config = configSchema(".").parse({ interface: { lan: { ipv4: "dhcp" } } }),
): Uint8Array {
  linksOnMps2(config);
  const management = config.management && { ...config.management, storage: undefined };
  return Buffer.concat(
    startUpSteps({ ...config, management }).map(([, record]) => encodeRecord(record)),
  );
}

export const BOARDS: Record<BoardName, Board> = {
  desktop: {
    build: async () => ({ "mcgate-node": await buildDesktop() }),
    launch: async (config) => ({
      module: await namedModule(config.module),
      command: [await buildDesktop()],
    }),
  },
  "mps2-an385": {
    async build(module, config) {
      const elf = await buildProgram(await firmwareProgram(module, builtInRecords(config)));
      await execute("arm-none-eabi-objcopy", ["-O", "binary", elf, `${elf}.bin`]);
      return { "mcgate.elf": elf, "mcgate.bin": `${elf}.bin` };
    },
    async launch(config) {
      const links = linksOnMps2(config);
      const firmware = await buildProgram(await firmwareProgram(await namedModule(config.module)));
      return { command: await emulatorCommand(firmware, links) };
    },
  },
};
