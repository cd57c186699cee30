// The demo on the desktop board: a process for each node, with UDP on loopback for the links.

import { EventEmitter } from "node:events";
import { BOARDS } from "../board/boards.js";
import { channelRecord, sendRecord, undoRecord } from "../board/messages.js";
import { BoardNode } from "../board/node.js";
import { freePorts } from "../board/ports.js";
import { configSchema } from "../config/config.js";
import {
  CHANNEL,
  HOP_LIMIT,
  NODES,
  type NodeName,
  PORT,
  type Site,
  type SiteEvents,
} from "./site.js";

const ETHERNET_HEADER = 14;

export async function boardSite(): Promise<Site> {
  const [a, b, c, d] = await freePorts(4);
  const events = new EventEmitter<SiteEvents>();

  async function create(name: NodeName, ...ports: (number | undefined)[][]): Promise<BoardNode> {
    const interfaces = Object.entries(NODES[name].interface).map(
      ([link, each], index): [string, object] => [
        link,
        { ...each, link: `udp:${ports[index]?.join() ?? ""}` },
      ],
    );
    const values = { ...NODES[name], interface: Object.fromEntries(interfaces) };
    const config = configSchema(".").parse(values);
    const node = new BoardNode(await BOARDS.desktop.launch(config), config);
    return node.on("event", (event) => events.emit("event", name, event));
  }

  const sensor = await create("sensor", [a, b]);
  const gateway = await create("gateway", [b, a], [c, d]);
  const subscriber = await create("subscriber", [d, c]);
  const nodes = [gateway, sensor, subscriber];
  subscriber.on("datagram", (datagram) => events.emit("datagram", datagram));
  // It is on both links, so it sees all the traffic.
  gateway.on("frame", (index, frame) => {
    const link = Object.keys(NODES.gateway.interface)[index] ?? "";
    const isIp = frame[12] === 8 && frame[13] === 0;
    if (isIp) events.emit("packet", link, frame.subarray(ETHERNET_HEADER));
  });

  const join = channelRecord("join", 0, CHANNEL);
  return {
    description: "Each is a process that runs its module on wasm3, inside lwIP.",
    events,
    async start() {
      await Promise.all(nodes.map((node) => node.start()));
      await subscriber.ask({ kind: "bind", value: PORT });
    },
    async stop() {
      await Promise.allSettled(nodes.map((node) => node.stop()));
    },
    async subscribe(on) {
      await subscriber.ask(on ? join : undoRecord(join));
    },
    async send(data) {
      await sensor.ask(
        sendRecord(0, { group: CHANNEL.group, port: PORT, data, hopLimit: HOP_LIMIT }),
      );
    },
  };
}
