// Finds in a simulation's nodes what `status` would find in devices.

import { enums } from "../../abi/definition.js";
import { formatAddress } from "../../host/node/address.js";
import { compileModule } from "../../host/node/instance.js";
import { readIp } from "../../host/node/ip.js";
import type { Transmission } from "../../host/node/network.js";
import type { Finding } from "../diagnosis/findings.js";
import type { Tables } from "../diagnosis/rows.js";
import { SETTLING_TIME, findingsOfStops } from "../diagnosis/stops.js";
import type { SimulatedNode } from "./node.js";
import type { Simulation } from "./simulation.js";
import { type Topology, linkOf } from "./topology.js";

/** A long simulation is looked at no more often than this, however many events it has. */
const MOST_LOOKS = 200;

/**
 * A fault lasts until something changes, so the nodes are looked at just before each event, each
 * stream's end, and the simulation's.
 */
function timesToLook({ event, stream, duration }: Topology): number[] {
  const changes = [...event.map(({ at }) => at), ...stream.flatMap(({ stop }) => stop ?? [])];
  const gap = Math.max(SETTLING_TIME + 1, duration / MOST_LOOKS);
  const times = [duration];
  for (const time of changes.sort((a, b) => b - a))
    if (time > SETTLING_TIME && time - 1 <= (times.at(-1) ?? 0) - gap) times.push(time - 1);
  return times;
}

export class Inspector {
  private readonly found = new Map<string, Finding>();
  private readonly earlier = new Map<SimulatedNode, Tables>();
  private readonly profiles = new Map<string, string | undefined>();
  /** For each link, the interfaces that may forward to it. */
  private readonly routers = new Map<string, [SimulatedNode, string][]>();

  constructor(
    private readonly simulation: Simulation,
    topology: Topology,
    private readonly modules: Record<string, Uint8Array>,
  ) {
    const { network, nodes } = simulation;
    for (const node of nodes.values())
      for (const name of node.forwarding) {
        const link = linkOf(node.config, name);
        this.routers.set(link, [...(this.routers.get(link) ?? []), [node, name]]);
      }
    for (const time of timesToLook(topology)) {
      network.at(Math.max(0, time - SETTLING_TIME), () => {
        for (const node of nodes.values()) this.earlier.set(node, { trees: node.rows("trees") });
      });
      network.at(time, this.look.bind(this));
    }
  }

  get findings(): Finding[] {
    return [...this.found.values()];
  }

  onPacket({ link, packet }: Transmission): void {
    const troubled = this.routers.get(link)?.filter(([{ journal }]) => !journal.isEmpty) ?? [];
    const read = troubled.length > 0 && readIp(packet);
    if (!read) return;
    const [source, group] = [formatAddress(read.source), formatAddress(read.destination)];
    for (const [{ journal }, name] of troubled) journal.forget(name, source, group);
  }

  private profileOf(name: string): string | undefined {
    const bytes = this.modules[name];
    if (bytes && !this.profiles.has(name))
      this.profiles.set(name, Object.keys(enums.Profile)[compileModule(bytes).manifest.profile]);
    return this.profiles.get(name);
  }

  private look(): void {
    const { network, nodes } = this.simulation;
    for (const node of nodes.values()) {
      const state = {
        profile: this.profileOf(node.module),
        tables: node.tables(network.now),
        earlier: this.earlier.get(node),
      };
      for (const each of findingsOfStops(state, network.now)) {
        const key = JSON.stringify([node.name, each.interface, each.finding, each.addresses]);
        this.found.set(key, {
          ...each,
          time: this.found.get(key)?.time ?? each.time,
          node: node.name,
          interface: linkOf(node.config, each.interface ?? ""),
          message: `at ${node.name}, ${each.message}`,
        });
      }
    }
  }
}
