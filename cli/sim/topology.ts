// The topology file of a simulation. Its nodes are written as configuration files are.

import { dirname } from "node:path";
import { z } from "zod";
import { IPV4_HEADER, IPV6_HEADER, UDP_HEADER } from "../../host/node/ip.js";
import { type Config, interfacesSchema, moduleSchema } from "../config/config.js";
import { INTERFACE_KEYS, interfaceSchema } from "../config/interface.js";
import { placeRoutes, routesSchema } from "../config/routes.js";
import { nearest, readToml } from "../config/toml.js";
import {
  type Channel,
  NAME,
  channel,
  converted,
  duration,
  durationInput,
  groupAddress,
  table,
  text,
  tryDuration,
  whole,
} from "../config/values.js";

const MOST_NODES = 1000;
const MOST_DATAGRAMS = 5_000_000;
const LONGEST = 366 * 86_400_000;

export interface LinkChanges {
  delay?: number;
  jitter?: number;
  loss?: number;
  cost?: number;
}

export interface Stream {
  node: string;
  interface?: string;
  group: string;
  interval: number;
  start: number;
  stop?: number;
  ttl: number;
  size?: number;
}

export interface TimedEvent extends LinkChanges {
  at: number;
  node?: string;
  interface?: string;
  link?: string;
  join?: Channel;
  leave?: Channel;
  publish?: Channel;
  unpublish?: Channel;
  carrier?: boolean;
  power?: boolean;
  module?: string;
}

export interface Topology {
  duration: number;
  seed: number;
  convergence: number;
  link: Record<string, LinkChanges>;
  node: Record<string, Config>;
  stream: Stream[];
  event: TimedEvent[];
}

const toggle = converted(z.boolean(), "true or false", (value) => value);
const positiveTime = converted(durationInput, "a time from 1ms to 366d", (value) => {
  const time = tryDuration(value) ?? 0;
  return time >= 1 && time <= LONGEST ? time : undefined;
});

export const LINK_KEYS = {
  delay: duration.optional().describe("From sender to receiver; none by default"),
  jitter: duration.optional().describe("Up to this much more, at random, which reorders packets"),
  loss: converted(z.number().min(0).max(1), "a number from 0 to 1", (value) => value)
    .optional()
    .describe("The chance that a receiver misses a packet, from 0 to 1"),
  cost: whole(1, 65535)
    .optional()
    .describe("For the unicast routes that routers are given; 1 by default"),
};

export const STREAM_KEYS = {
  node: text("the name of a node").describe(
    "The sender. If it publishes the group, it sends only while MSNIP lets it",
  ),
  interface: text("the name of an interface").optional().describe("The node's first by default"),
  group: groupAddress.describe("Where the datagrams go"),
  interval: positiveTime.default(1000).describe("Between datagrams; 1s by default"),
  start: duration.default(0).describe("When it begins"),
  stop: duration.optional().describe("When it ends"),
  ttl: whole(1, 255).default(64).describe("64 by default"),
  size: whole(16, 8972)
    .optional()
    .describe("Bytes of UDP payload, sent with Don't Fragment as Linux does; a few by default"),
};

const NODE_ACTIONS = [
  "join",
  "leave",
  "publish",
  "unpublish",
  "carrier",
  "power",
  "module",
] as const;

export const eventKeys = (
  folder: string,
): { [Key in keyof TimedEvent]-?: z.ZodType<TimedEvent[Key]> } => ({
  at: duration.describe("When it happens"),
  node: text("the name of a node").optional().describe("To whom"),
  interface: text("the name of an interface").optional().describe("The node's first by default"),
  join: channel.optional().describe('`"G"` or `"S,G"`'),
  leave: channel.optional().describe("Likewise"),
  publish: channel.optional().describe("Registers it with MSNIP"),
  unpublish: channel.optional().describe("Takes that back"),
  carrier: toggle.optional().describe("Pulls the interface's cable, or puts it back"),
  power: toggle.optional().describe("Cuts the node's power, or starts it afresh"),
  module: moduleSchema(folder).unwrap().optional().describe("Replaces the node's module"),
  link: text("the name of a link")
    .optional()
    .describe("In place of `node`: changes that link's `delay`, `jitter`, `loss` or `cost`"),
  ...LINK_KEYS,
});

export const TOPOLOGY_KEYS = {
  duration: positiveTime.describe("How much time is simulated"),
  seed: whole(0, 0xffffffff).default(1).describe("The same seed gives the same run"),
  convergence: duration
    .default(1000)
    .describe("How long unicast routing takes to follow a change; 1s by default"),
};

export const linkOf = (node: Config, name: string): string => node.interface[name]?.link ?? name;

function nodeSchema(folder: string): z.ZodType<Config> {
  const link = text("the name of a link")
    .optional()
    .describe("The link that it is on; by default the one of its own name");
  return table({
    module: moduleSchema(folder),
    interface: interfacesSchema(interfaceSchema({ ...INTERFACE_KEYS, link })),
    route: routesSchema,
  }).transform((values, context) => ({
    ...values,
    route: placeRoutes(values.route, values.interface, context),
  }));
}

function* faultsOf(topology: Topology): Generator<[path: PropertyKey[], message: string]> {
  const nodes = Object.keys(topology.node);
  const links = Object.values(topology.node).flatMap((node) =>
    Object.keys(node.interface).map((name) => linkOf(node, name)),
  );
  function* known(
    path: PropertyKey[],
    name: string | undefined,
    all: string[],
  ): ReturnType<typeof faultsOf> {
    if (name !== undefined && !all.includes(name))
      yield [path, `is not in the topology; the nearest is ${nearest(name, all) ?? ""}`];
  }
  if (nodes.length < 1 || nodes.length > MOST_NODES)
    yield [["node"], `must have 1 to ${MOST_NODES} tables, such as [node.gateway.interface.lan]`];
  for (const name of Object.keys(topology.link)) yield* known(["link", name], name, links);
  for (const [name, node] of Object.entries(topology.node))
    for (const [key, { ipv4 }] of Object.entries(node.interface))
      if (ipv4 === "dhcp")
        yield [
          ["node", name, "interface", key, "ipv4"],
          "must be an address, as a simulation has no DHCP",
        ];
  for (const key of ["stream", "event"] as const) {
    for (const [at, each] of topology[key].entries()) {
      yield* known([key, at, "node"], each.node, nodes);
      const node = topology.node[each.node ?? ""];
      if (node) yield* known([key, at, "interface"], each.interface, Object.keys(node.interface));
    }
  }
  for (const [at, { node, interface: name, group, size = 0 }] of topology.stream.entries()) {
    const all = topology.node[node]?.interface ?? {};
    const { mtu = Infinity } = all[name ?? Object.keys(all)[0] ?? ""] ?? {};
    const room = mtu - (group.includes(":") ? IPV6_HEADER : IPV4_HEADER) - UDP_HEADER;
    if (size > room) yield [["stream", at, "size"], `must be ${room} at most, by the sender's mtu`];
  }
  for (const [at, event] of topology.event.entries()) {
    yield* known(["event", at, "link"], event.link, links);
    const [forNode, forLink] = [
      NODE_ACTIONS.some((key) => key in event),
      Object.keys(LINK_KEYS).some((key) => key in event),
    ];
    if (forNode === forLink || forNode !== "node" in event || forLink !== "link" in event)
      yield [
        ["event", at],
        `must have a node and one of ${NODE_ACTIONS.join(", ")}, or a link and one of ${Object.keys(LINK_KEYS).join(", ")}`,
      ];
    if (event.at > topology.duration)
      yield [["event", at, "at"], "is after the end; raise duration"];
  }
  if (
    topology.stream.reduce(
      (sum, { start, stop = topology.duration, interval }) =>
        sum + (Math.min(stop, topology.duration) - start) / interval,
      0,
    ) > MOST_DATAGRAMS
  )
    yield [["stream"], `may send ${MOST_DATAGRAMS} datagrams in all`];
}

export function topologySchema(folder: string): z.ZodType<Topology> {
  return table({
    ...TOPOLOGY_KEYS,
    link: z.record(NAME, table(LINK_KEYS), "must be written as [link.NAME]").default({}),
    node: z.record(NAME, nodeSchema(folder), "must be written as [node.NAME]").default({}),
    stream: z.array(table(STREAM_KEYS), "must be written as [[stream]]").default([]),
    event: z.array(table(eventKeys(folder)), "must be written as [[event]]").default([]),
  }).transform((topology, context) => {
    for (const [path, message] of faultsOf(topology))
      context.addIssue({ code: "custom", path, message });
    return topology;
  });
}

export const readTopology = (path: string): Topology =>
  readToml(path, topologySchema(dirname(path)));
