// A simulated site: a proxy below a router, with hosts and a sensor on the proxy's links.

import { Network } from "../../host/node/network.js";
import { Names } from "./addresses.js";
import { MODULES } from "./modules.js";
import { writePacket } from "./packets.js";

export class Site {
  /** Datagrams as they pass: [link, bytes]. */
  #passing = [];
  events = [];

  constructor(ipv6, seed) {
    this.names = new Names(ipv6);
    this.network = new Network({
      seed,
      onPacket: ({ link, node, packet }) => {
        if (node && packet[ipv6 ? 6 : 9] === 17) this.#passing.push(link);
      },
      onEvent: (event) => this.events.push(event),
    });
  }

  /** The addresses of the link's host `number`. Up to 250 fit in the last byte. */
  addresses(link, number) {
    const index = "abcd".indexOf(link) + 1;
    if (this.names.ipv6) return [`fe80::${index}:${number}/64`, `2001:db8:${index}::${number}/64`];
    return [`${this.names.address("ME", link).replace(/100$/, number)}/24`];
  }

  /** `links` gives each link's options. */
  add(name, module, number, links, engine) {
    const complete = ([link, each]) => [link, { addresses: this.addresses(link, number), ...each }];
    const options = {
      module: MODULES[module],
      interfaces: Object.fromEntries(Object.entries(links).map(complete)),
    };
    return engine
      ? this.network.addStation(name, options, engine.create)
      : this.network.add(name, options);
  }

  /** The links that a datagram is forwarded to, once for each copy. Links must not lose it. */
  probe(link, group, from, options) {
    this.network.inject(link, writePacket(this.names, link, `data ${group}`, { from, ...options }));
    this.network.run(0);
    return this.#passing.splice(0).sort();
  }
}
