// One node of a simulation, with the requests that its application has made.

import type { HostEvent } from "../../host/node/events.js";
import type { Host } from "../../host/node/host.js";
import type { NodeOptions } from "../../host/node/network.js";
import { addressesOf, linkLocalOf, macOfInterface } from "../board/messages.js";
import type { Config } from "../config/config.js";
import { type Channel, formatChannel } from "../config/values.js";
import { type TimedEvent, linkOf } from "./topology.js";

export class SimulatedNode {
  /** There is no host while the node is powered off. */
  host?: Host;
  readonly unplugged = new Set<string>();
  /** For each interface and group, whether MSNIP lets the node send. */
  private readonly started = new Map<string, boolean>();

  constructor(
    readonly name: string,
    readonly config: Config,
  ) {}

  get first(): string {
    return Object.keys(this.config.interface)[0] ?? "";
  }

  get interfaces(): NodeOptions["interfaces"] {
    return Object.fromEntries(
      Object.entries(this.config.interface).map(([name, each]) => {
        const linkLocal = linkLocalOf(macOfInterface(`${this.name} ${name}`, each));
        const addresses = addressesOf(each).map((address) =>
          address === "::/64" ? linkLocal : address,
        );
        const routes = this.config.route.filter((route) => route.interface === name);
        return [name, { ...each, link: linkOf(this.config, name), addresses, routes }];
      }),
    );
  }

  start(host: Host): void {
    this.host = host;
    this.started.clear();
    for (const [name, { join, publish, members }] of Object.entries(this.config.interface)) {
      if (this.unplugged.has(name)) host.setCarrier(name, false);
      for (const channel of join) this.apply({ at: 0, interface: name, join: channel });
      for (const channel of publish) this.apply({ at: 0, interface: name, publish: channel });
      for (const { group, source } of members) host.addMember(name, group, source);
    }
  }

  apply({
    interface: name = this.first,
    join,
    leave,
    publish,
    unpublish,
    carrier,
  }: TimedEvent): void {
    if (carrier !== undefined) {
      this.unplugged[carrier ? "delete" : "add"](name);
      this.host?.setCarrier(name, carrier);
    }
    if (join) this.listen(name, join, true);
    if (leave) this.listen(name, leave, false);
    if (publish) {
      this.started.set(`${publish.group} ${name}`, false);
      this.host?.publish(name, publish.group, publish.source);
    }
    if (unpublish) {
      this.host?.unpublish(name, unpublish.group, unpublish.source);
      this.started.delete(`${unpublish.group} ${name}`);
    }
  }

  onEvent({ event, interface: name = "", group = "" }: HostEvent): void {
    if (event === "source-start" || event === "source-stop")
      this.started.set(`${group} ${name}`, event === "source-start");
  }

  maySend(name: string, group: string): boolean {
    return this.started.get(`${group} ${name}`) ?? true;
  }

  private listen(name: string, channel: Channel, on: boolean): void {
    const { group, source } = channel;
    if (source)
      this.host?.setFilter(formatChannel(channel), name, group, "include", on ? [source] : []);
    else this.host?.[on ? "join" : "leave"](name, group);
  }
}
