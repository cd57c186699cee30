// Runs a topology in virtual time, and counts what each stream's receivers get.

import { Refusal } from "../../host/node/errors.js";
import type { DroppedPacket } from "../../host/node/events.js";
import { Host, type HostOptions } from "../../host/node/index.js";
import { Network, type NetworkOptions } from "../../host/node/network.js";
import type { Datagram } from "../../host/node/udp.js";
import { InputError } from "../../toolchain/system/errors.js";
import { spanText } from "../format.js";
import { SimulatedNode } from "./node.js";
import type { Stream, TimedEvent, Topology } from "./topology.js";
import { shortestPaths } from "./unicast.js";

const PORT = 5000;
/** How many recent datagrams are remembered in order to detect duplicates. */
const REMEMBERED = 4096;

export interface StreamResult {
  node: string;
  group: string;
  sent: number;
  /** The datagrams that MSNIP kept the application from sending. */
  held: number;
  receivers: Record<string, { received: number; duplicates: number }>;
}

export interface SimulationOptions extends Pick<NetworkOptions, "onPacket" | "onEvent" | "start"> {
  /** The modules, under the names that the topology uses. */
  modules: Record<string, Uint8Array>;
  /** Creates each node's host, so that another implementation can stand in. */
  create?: (options: HostOptions) => Host;
}

export class Simulation {
  readonly network: Network;
  readonly nodes = new Map<string, SimulatedNode>();
  readonly streams: StreamResult[] = [];
  private readonly costs = new Map<string, number>();
  /** For each stream and receiver, the sequence numbers of the latest datagrams. */
  private readonly seen = new Map<string, Set<number>>();

  constructor(
    private readonly topology: Topology,
    private readonly options: SimulationOptions,
  ) {
    const network = (this.network = new Network({ ...options, seed: topology.seed }));
    for (const [link, changes] of Object.entries(topology.link))
      this.change({ at: 0, link, ...changes });
    for (const [name, config] of Object.entries(topology.node)) {
      this.nodes.set(name, new SimulatedNode(name, config));
      this.change({ at: 0, node: name, power: true });
    }
    this.route();
    for (const event of topology.event)
      network.at(network.now + event.at, () => {
        this.apply(event);
      });
    for (const stream of topology.stream) this.addStream(stream);
  }

  /** Carries out an event now. */
  apply(event: TimedEvent): void {
    this.change(event);
    if ((event.power ?? event.carrier ?? event.cost) === undefined) return;
    this.network.at(this.network.now + this.topology.convergence, this.route.bind(this));
  }

  private change(event: TimedEvent): void {
    const { at, link, cost, power, module, ...changes } = event;
    if (link !== undefined) this.network.setLink(link, changes);
    if (link !== undefined && cost) this.costs.set(link, cost);
    const node = this.nodes.get(event.node ?? "");
    try {
      if (node && power !== undefined) this.setPower(node, power);
      if (module) node?.host?.load(this.options.modules[module] ?? Uint8Array.of());
      if (node?.host && module) node.module = module;
      node?.apply(event);
    } catch (error) {
      throw error instanceof Refusal
        ? new InputError(`node ${event.node ?? ""} at ${spanText(at)}: ${error.message}`)
        : error;
    }
  }

  private setPower(node: SimulatedNode, on: boolean): void {
    this.network.remove(node.name);
    node.stop();
    if (!on) return;
    const options = {
      module: this.options.modules[node.config.module] ?? Uint8Array.of(),
      interfaces: node.interfaces,
      onEvent: node.onEvent.bind(node),
      onDrop: (dropped: DroppedPacket) => {
        node.journal.note(this.network.now, dropped);
      },
      onDatagram: this.onDatagram.bind(this, node.name),
    };
    node.start(
      this.network.addStation(
        node.name,
        options,
        this.options.create ?? ((complete) => new Host(complete)),
      ),
    );
  }

  private route(): void {
    const attachments = [...this.nodes.values()].flatMap((node) =>
      Object.entries(node.interfaces)
        .filter(([name]) => node.host && !node.unplugged.has(name))
        .map(([name, { link = name, addresses = [], settings }]) => ({
          node: node.name,
          name,
          link,
          addresses: [...addresses],
          isRouter: settings?.role === "router",
          cost: this.costs.get(link) ?? 1,
        })),
    );
    for (const [{ node: name, name: where }, routes] of shortestPaths(attachments)) {
      const node = this.nodes.get(name);
      if (node?.config.route.length === 0) node.host?.setRoutes(where, routes);
    }
  }

  private addStream({
    node: name,
    interface: given,
    group,
    interval,
    start,
    stop = Infinity,
    ttl,
    size,
  }: Stream): void {
    const result: StreamResult = {
      node: name,
      group,
      sent: 0,
      held: 0,
      receivers: Object.create(null) as StreamResult["receivers"],
    };
    const [index, node, origin] = [
      this.streams.push(result) - 1,
      this.nodes.get(name),
      this.network.now,
    ];
    const tick = (): void => {
      if (this.network.now - origin >= stop) return;
      this.network.at(this.network.now + interval, tick);
      if (!node?.host) return;
      if (!node.maySend(given ?? node.first, group)) result.held++;
      else
        node.host.send(given ?? node.first, {
          group,
          port: PORT,
          hopLimit: ttl,
          mayFragment: size === undefined,
          data: Buffer.from(`${index} ${result.sent++}`.padEnd(size ?? 0)),
        });
    };
    this.network.at(origin + start, tick);
  }

  private onDatagram(node: string, { data }: Datagram): void {
    const [index = -1, number = 0] = Buffer.from(data).toString().split(" ", 2).map(Number);
    const receivers = this.streams[index]?.receivers;
    if (!receivers) return;
    const counts = (receivers[node] ??= { received: 0, duplicates: 0 });
    const seen = this.seen.get(`${index} ${node}`) ?? new Set<number>();
    counts[seen.has(number) ? "duplicates" : "received"]++;
    this.seen.set(`${index} ${node}`, seen.add(number));
    seen.delete(number - REMEMBERED);
  }
}
