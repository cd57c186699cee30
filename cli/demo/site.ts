// The demo's nodes: a sensor and a subscriber on a link each, with the gateway between.

import type { EventEmitter } from "node:events";
import type { Datagram } from "../../host/node/udp.js";
import type { NodeEvent } from "../board/node.js";

export const CHANNEL = { source: "198.51.100.7", group: "232.1.1.1" };
export const PORT = 5000;
export const HOP_LIMIT = 8;

/** Each node's profile, and its interfaces in order, by the names of their links. */
export const NODES = {
  sensor: {
    module: "sensor",
    interface: {
      sensors: {
        ipv4: `${CHANNEL.source}/24`,
        ipv6: false,
        publish: CHANNEL.group,
        msnip_startup_hold: "forever",
      },
    },
  },
  gateway: {
    module: "gateway",
    interface: {
      sensors: { ipv4: "198.51.100.1/24", ipv6: false, role: "downstream" },
      lan: { ipv4: "192.0.2.1/24", ipv6: false, role: "downstream" },
    },
  },
  subscriber: { module: "listener", interface: { lan: { ipv4: "192.0.2.9/24", ipv6: false } } },
};
export type NodeName = keyof typeof NODES;

export interface SiteEvents {
  event: [node: NodeName, NodeEvent];
  /** One that the subscriber has got. */
  datagram: [Datagram];
  /** An IP packet on either link. */
  packet: [link: string, Uint8Array];
}

export interface Site {
  /** Says what the nodes run on. */
  readonly description: string;
  readonly events: EventEmitter<SiteEvents>;
  start(): Promise<void>;
  stop(): Promise<void>;
  /** The subscriber joins or leaves the channel. */
  subscribe(on: boolean): Promise<void>;
  /** The sensor sends to it. */
  send(data: Buffer): Promise<void>;
}
