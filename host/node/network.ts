import type { HostEvent } from "./events.js";
import { Host } from "./host.js";
import type { InterfaceOptions } from "./interface.js";
import type { HostOptions } from "./options.js";

/** What a network needs of a node. */
export interface Station {
  readonly deadline: number | undefined;
  poll(): void;
  receive(name: string, packet: Uint8Array): void;
}

export interface LinkOptions {
  /** Milliseconds from sender to receiver; 0 by default. */
  delay?: number;
  /** A random extra delay of up to this many milliseconds, which reorders packets. */
  jitter?: number;
  /** The chance that a receiver misses a packet, from 0 to 1. */
  loss?: number;
}

export interface Transmission {
  time: number;
  link: string;
  /** Left out for an injected packet. */
  node?: string;
  packet: Uint8Array;
}

export interface NetworkOptions {
  seed?: number;
  /** The clock's first value. */
  start?: number;
  onPacket?(transmission: Transmission): void;
  onEvent?(event: HostEvent & { time: number; node: string }): void;
}

export interface NodeOptions extends Omit<HostOptions, "clock" | "onSend" | "interfaces"> {
  /** Each interface is attached to its `link`, or else to the link of its own name. */
  interfaces: Readonly<Record<string, InterfaceOptions & { link?: string }>>;
}

interface Port {
  node: string;
  name: string;
}

/** Repeatable numbers from 0 up to 1: a Weyl sequence through a multiply-xorshift mixer. */
export function seededRandom(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    const again = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((again ^ (again >>> 15)) >>> 0) / 2 ** 32;
  };
}

/** Nodes on shared links, in virtual time. Every node on a link hears every packet. */
export class Network {
  private time: number;
  private stamps = 0;
  private readonly random: () => number;
  private readonly stations = new Map<string, Station>();
  private readonly links = new Map<string, { ports: Port[]; options: LinkOptions }>();
  /** The scheduled actions, with the latest first. */
  private readonly agenda: { time: number; action: () => void }[] = [];

  constructor(private readonly options: NetworkOptions = {}) {
    this.time = options.start ?? 0;
    this.random = seededRandom(options.seed ?? 1);
  }

  get now(): number {
    return this.time;
  }

  /** Changes a link, at any time. */
  setLink(name: string, options: LinkOptions): void {
    Object.assign(this.linkNamed(name).options, options);
  }

  add(node: string, options: NodeOptions): Host {
    return this.addStation(node, options, (complete) => new Host(complete));
  }

  /** Adds a node that is not a Host, such as another implementation. */
  addStation<T extends Station>(
    node: string,
    options: NodeOptions,
    create: (options: HostOptions) => T,
  ): T {
    if (this.stations.has(node)) throw new Error(`there is a node ${node} already`);
    const linkOf = (name: string): string => options.interfaces[name]?.link ?? name;
    const station = create({
      seed: Math.floor(this.random() * 2 ** 32),
      stamp: () => ++this.stamps,
      ...options,
      clock: () => this.time,
      onSend: (name, packet) => {
        this.carry(linkOf(name), packet, { node, name });
      },
      onEvent: (event) => {
        options.onEvent?.(event);
        this.options.onEvent?.({ time: this.time, node, ...event });
      },
    });
    this.stations.set(node, station);
    for (const name of Object.keys(options.interfaces))
      this.linkNamed(linkOf(name)).ports.push({ node, name });
    return station;
  }

  /** The node loses power: it says nothing more, and its name is free again. */
  remove(node: string): void {
    this.stations.delete(node);
    for (const link of this.links.values())
      link.ports = link.ports.filter((port) => port.node !== node);
  }

  /** Puts an IP packet on a link, as from a node that is not simulated. */
  inject(link: string, packet: Uint8Array): void {
    this.carry(link, packet);
  }

  /** Actions for one time run in the order in which they were given. */
  at(time: number, action: () => void): void {
    const place = this.agenda.findLastIndex((each) => each.time > time) + 1;
    this.agenda.splice(place, 0, { time, action });
  }

  /** Lets time pass, and runs all that is due up to its end. */
  run(milliseconds: number): void {
    const end = this.time + milliseconds;
    for (;;) {
      const action = this.agenda.at(-1);
      if (action && action.time <= this.time) {
        this.agenda.pop();
        action.action();
        continue;
      }
      let next = action?.time ?? Infinity;
      for (const station of this.stations.values()) {
        if ((station.deadline ?? Infinity) <= this.time) station.poll();
        next = Math.min(next, station.deadline ?? Infinity);
      }
      next = Math.min(next, this.agenda.at(-1)?.time ?? Infinity);
      if (next > end) break;
      this.time = Math.max(next, this.time);
    }
    this.time = end;
  }

  private linkNamed(name: string): { ports: Port[]; options: LinkOptions } {
    const link = this.links.get(name) ?? { ports: [], options: {} };
    this.links.set(name, link);
    return link;
  }

  private carry(name: string, packet: Uint8Array, from?: Port): void {
    const link = this.linkNamed(name);
    const { delay = 0, jitter = 0, loss = 0 } = link.options;
    this.options.onPacket?.({ time: this.time, link: name, node: from?.node, packet });
    this.at(this.time + delay + (jitter && Math.floor(this.random() * (jitter + 1))), () => {
      for (const port of link.ports) {
        const isSender = port.node === from?.node && port.name === from.name;
        if (!isSender && !(loss > 0 && this.random() < loss))
          this.stations.get(port.node)?.receive(port.name, packet);
      }
    });
  }
}
