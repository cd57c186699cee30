import { InputError } from "../../toolchain/system/errors.js";
import { BOARDS } from "../board/boards.js";
import type { BoardName } from "../board/names.js";
import { BoardNode } from "../board/node.js";
import { CaptureWriter } from "../capture/writer.js";
import { readConfig } from "../config/config.js";
import { clockTime, eventText, jsonTime } from "../format.js";

export interface RunOptions {
  board: BoardName;
  json?: boolean;
  pcap?: string;
}

export async function run(path: string, options: RunOptions): Promise<void> {
  const config = readConfig(path);
  const names = Object.keys(config.interface);
  const unlinked = names.find((name) => !config.interface[name]?.link);
  if (unlinked)
    throw new InputError(
      `${path}: interface.${unlinked}.link is missing, and must be tap:NAME, raw:NAME or udp:LOCALPORT,PEERPORT`,
    );
  const capture = options.pcap === undefined ? undefined : new CaptureWriter(options.pcap, names);

  const node = new BoardNode(await BOARDS[options.board].launch(config), config);
  if (capture)
    node.on("frame", (index, frame) => {
      capture.write(index, Date.now(), frame);
    });
  node.on("event", (event) => {
    console.log(
      options.json
        ? JSON.stringify({ time: jsonTime(Date.now()), ...event })
        : `${clockTime(Date.now())} ${eventText(event)}`,
    );
  });
  const stop = (): void => void node.stop().catch(() => undefined);
  process.on("SIGINT", stop).on("SIGTERM", stop);
  try {
    await node.start();
    await node.ended;
  } finally {
    await node.stop().catch(() => undefined);
    capture?.close();
  }
}
