// The demo's nodes: a sensor and a subscriber on a link each, with the gateway between.

import { BOARDS } from "../board/boards.js";
import { BoardNode } from "../board/node.js";
import { freePorts } from "../board/ports.js";
import { configSchema } from "../config/config.js";

export const CHANNEL = { source: "198.51.100.7", group: "232.1.1.1" };
export const PORT = 5000;
/** The gateway's interfaces, in order. */
export const LINKS = ["sensors", "lan"];

export type Site = Record<"sensor" | "gateway" | "subscriber", BoardNode>;

/** Each is a process with wasm3 and lwIP of its own. The links are UDP on loopback. */
export async function createSite(): Promise<Site> {
  const [a = 0, b = 0, c = 0, d = 0] = await freePorts(4);
  const on = (local: number, peer: number, ipv4: string): object => ({
    link: `udp:${local},${peer}`,
    ipv4: `${ipv4}/24`,
    ipv6: false,
  });
  async function create(module: string, interfaces: object): Promise<BoardNode> {
    const config = configSchema(".").parse({ module, interface: interfaces });
    return new BoardNode(await BOARDS.desktop.launch(config), config);
  }
  return {
    sensor: await create("sensor", {
      sensors: {
        ...on(a, b, CHANNEL.source),
        publish: CHANNEL.group,
        msnip_startup_hold: "forever",
      },
    }),
    gateway: await create("gateway", {
      sensors: { ...on(b, a, "198.51.100.1"), role: "downstream" },
      lan: { ...on(c, d, "192.0.2.1"), role: "downstream" },
    }),
    subscriber: await create("listener", { lan: on(d, c, "192.0.2.9") }),
  };
}
