// The demo on the TypeScript host, which needs nothing but Node. Its network keeps real time.

import { EventEmitter } from "node:events";
import { Network } from "../../host/node/network.js";
import { namedModule } from "../../toolchain/module/modules.js";
import { configSchema } from "../config/config.js";
import { SimulatedNode } from "../sim/node.js";
import {
  CHANNEL,
  HOP_LIMIT,
  NODES,
  type NodeName,
  PORT,
  type Site,
  type SiteEvents,
} from "./site.js";

const TICK = 10;

export function hostedSite(): Site {
  const events = new EventEmitter<SiteEvents>();
  const network = new Network({
    onPacket: ({ link, packet }) => events.emit("packet", link, packet),
  });
  const create = (name: NodeName): SimulatedNode =>
    new SimulatedNode(name, configSchema(".").parse(NODES[name]));
  const nodes = {
    gateway: create("gateway"),
    sensor: create("sensor"),
    subscriber: create("subscriber"),
  };
  let timer: NodeJS.Timeout | undefined;

  return {
    description: "Each runs its module on the TypeScript host, without wasm3 or lwIP.",
    events,
    async start() {
      for (const [name, node] of Object.entries(nodes) as [NodeName, SimulatedNode][]) {
        const host = network.add(name, {
          module: await namedModule(node.config.module),
          interfaces: node.interfaces,
          onEvent: (event) => events.emit("event", name, event),
          onDatagram: (datagram) => events.emit("datagram", datagram),
        });
        node.start(host);
      }
      const start = performance.now();
      timer = setInterval(() => {
        network.run(Math.floor(performance.now() - start) - network.now);
      }, TICK);
    },
    stop() {
      clearInterval(timer);
      return Promise.resolve();
    },
    subscribe(on) {
      nodes.subscriber.apply({ at: 0, [on ? "join" : "leave"]: CHANNEL });
      return Promise.resolve();
    },
    send(data) {
      const datagram = { group: CHANNEL.group, port: PORT, data, hopLimit: HOP_LIMIT };
      nodes.sensor.host?.send(nodes.sensor.first, datagram);
      return Promise.resolve();
    },
  };
}
