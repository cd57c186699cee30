// Routed networks for tests, written as the nodes that each link has. Names that begin with R are
// routers. Link n is 10.n.0.0/24 and 2001:db8:n::/64, and a node has the same number on all of its
// links: a router its own, and hosts from 101.

import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { Simulation } from "../../cli/sim/simulation.js";
import { topologySchema } from "../../cli/sim/topology.js";
import { formatAddress, parseAddress } from "../../host/node/address.js";
import { Host } from "../../host/node/host.js";
import { readIp } from "../../host/node/ip.js";
import { MODULES } from "./modules.js";

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const CHAIN = { source: "S R1", first: "R1 R2", second: "R2 R3", far: "R3 H" };

const isRouter = (name) => name.startsWith("R");

export class Mesh {
  /** Every packet of the family since the last `look`. In an IPv4 network, IPv6 runs too. */
  packets = [];
  events = [];
  #boards = [];
  #serial = 0;

  /** `settings` are a configuration file's, for every router; `each` has those for "R1" or "R1 link". */
  constructor({
    profile,
    ipv6 = false,
    links,
    settings,
    each = {},
    modules = {},
    costs = {},
    seed = 1,
    engine,
    isLost,
  }) {
    Object.assign(this, { profile, ipv6, links });
    this.group = this.groupOf(1);
    this.names = [...new Set(Object.values(links).flatMap((nodes) => nodes.split(" ")))];
    const interfaceOf = (name, link) => ({
      ...(ipv6
        ? { ipv6: [this.address(name, link), this.global(name, link)] }
        : { ipv4: `${this.address(name, link)}/24` }),
      ...(isRouter(name) && { role: "router", ...settings }),
      ...(engine?.lacksIpv6 && { ipv6: false }),
      ...each[name],
      ...each[`${name} ${link}`],
    });
    const nodeOf = (name) => ({
      module: modules[name] ?? (isRouter(name) ? profile : "sensor"),
      interface: Object.fromEntries(
        this.linksOf(name).map((link) => [link, interfaceOf(name, link)]),
      ),
    });
    const topology = topologySchema(".").parse({
      duration: "1h",
      seed,
      link: Object.fromEntries(
        Object.keys(links).map((link) => [link, { delay: "1ms", cost: costs[link] ?? 10 }]),
      ),
      node: Object.fromEntries(this.names.map((name) => [name, nodeOf(name)])),
    });
    this.simulation = new Simulation(topology, {
      modules: MODULES,
      onPacket: ({ packet, time, link, node }) =>
        packet[0] >> 4 === (ipv6 ? 6 : 4) &&
        this.packets.push(Object.assign(readIp(Buffer.from(packet)), { time, link, node })),
      onEvent: (event) => {
        assert.notEqual(event.event, "module-trapped", `${event.node}: ${event.reason}`);
        this.events.push(event);
      },
      create: (options) =>
        this.#create(options, options.module === MODULES.sensor ? undefined : engine, isLost),
    });
    this.network = this.simulation.network;
  }

  #create(options, engine, isLost) {
    const onDatagram = ({ data }) => this.arrivals?.push({ node, data });
    const onSend = (link, packet) =>
      isLost?.(link, readIp(Buffer.from(packet)), this) || options.onSend(link, packet);
    const node = (engine?.create ?? ((each) => new Host(each)))({ ...options, onDatagram, onSend });
    if (node.close) this.#boards.push(node);
    return node;
  }

  close = () => this.#boards.forEach((board) => board.close());

  linksOf = (name) =>
    Object.keys(this.links).filter((link) => this.links[link].split(" ").includes(name));
  #number = (name) =>
    isRouter(name)
      ? Number(name.slice(1))
      : 101 + this.names.filter((each) => !isRouter(each)).indexOf(name);
  #index = (link) => 1 + Object.keys(this.links).indexOf(link);
  groupOf = (number) => (this.ipv6 ? `ff35::8000:${number}` : `232.1.1.${number}`);

  /** What its neighbours know it by. */
  address(name, link = this.linksOf(name)[0]) {
    return this.ipv6 ? `fe80::${this.#index(link)}:${this.#number(name)}` : this.global(name, link);
  }

  global(name, link = this.linksOf(name)[0]) {
    const [index, number] = [this.#index(link), this.#number(name)];
    return this.ipv6 ? `2001:db8:${index}::${number}` : `10.${index}.0.${number}`;
  }

  bytes = (text) => Buffer.from(parseAddress(text));

  nameOf(address) {
    const text = typeof address === "string" ? address : formatAddress(address);
    return (
      this.names.find((name) =>
        this.linksOf(name).some((link) =>
          [this.address(name, link), this.global(name, link)].includes(text),
        ),
      ) ?? text
    );
  }

  node = (name) => this.simulation.nodes.get(name).host;
  apply = (event) => this.simulation.apply({ at: 0, ...event });
  run = (time) => this.network.run(time);
  join = (node, group = this.group, source = "S") =>
    this.apply({ node, join: { group, source: source && this.global(source) } });
  leave = (node, group = this.group, source = "S") =>
    this.apply({ node, leave: { group, source: source && this.global(source) } });

  reboot(node) {
    this.apply({ node, power: false });
    this.apply({ node, power: true });
  }

  /** The packets since the last look, after `time` more. */
  look(time = 0) {
    this.run(time);
    return this.packets.splice(0);
  }

  /** Sends every `interval` until the function that it returns is called. */
  stream({ from = "S", group = this.group, interval = SECOND } = {}) {
    let isOn = true;
    const tick = () => {
      if (!isOn) return;
      this.#send(from, group, "stream");
      this.network.at(this.network.now + interval, tick);
    };
    tick();
    return () => (isOn = false);
  }

  #send(from, group, text) {
    this.node(from).send(this.linksOf(from)[0], {
      group,
      port: 5000,
      hopLimit: 64,
      data: Buffer.from(text),
    });
  }

  /** Follows one datagram: who sends it on which link, and who receives it, once for each copy. */
  probe({ from = "S", group = this.group, time = 100 } = {}) {
    const [mark, start] = [`probe ${this.#serial++}.`, this.packets.length];
    this.arrivals = [];
    this.#send(from, group, mark);
    this.run(time);
    const copies = this.packets
      .slice(start)
      .filter(({ node, bytes }) => node !== from && bytes.includes(mark));
    const receivers = this.arrivals
      .filter(({ data }) => Buffer.from(data).includes(mark))
      .map(({ node }) => this.names.find((name) => this.node(name) === node));
    this.arrivals = undefined;
    return {
      path: copies
        .map(({ node, link }) => `${node}>${link}`)
        .sort()
        .join(" "),
      receivers: receivers.sort().join(" "),
    };
  }

  neighbours = (name) =>
    this.node(name)
      .table("neighbours")
      .filter(({ address }) => address.includes(":") === this.ipv6)
      .map(({ address, state }) => `${this.nameOf(address)} ${state}`)
      .sort()
      .join(", ");

  /** "joined first R1 > second", as state, link to the source, upstream neighbour and outgoing links. */
  tree(name, group = this.group) {
    const row = this.node(name)
      .table("trees")
      .find((each) => each.group === group);
    if (!row) return "none";
    return [
      row.state,
      row.interface,
      row.upstream && this.nameOf(row.upstream),
      row.to.length > 0 && `> ${row.to.join(" ")}`,
    ]
      .filter(Boolean)
      .join(" ");
  }

  drops = (name, link) => this.node(name).drops(link);
}

/** A `mesh` with these options as its defaults. It runs for both families unless `family` names one. */
export function meshes(defaults) {
  return (name, ...rest) => {
    const [body, given = {}] = rest.toReversed();
    const { family, ...options } = {
      ...defaults,
      ...given,
      settings: { ...defaults.settings, ...given.settings },
    };
    describe(name, () => {
      for (const version of family ? [family] : options.engine?.lacksIpv6 ? [4] : [4, 6])
        it(`IPv${version}`, async (t) => {
          const mesh = new Mesh({ ...options, ipv6: version === 6 });
          t.after(mesh.close);
          await body(mesh, t);
        });
    });
  };
}
