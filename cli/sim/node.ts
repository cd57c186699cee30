// One node of a simulation, with the requests that its application has made.

import type { HostEvent } from "../../host/node/events.js";
import type { Host } from "../../host/node/host.js";
import { forwards } from "../../host/node/interface.js";
import type { NodeOptions } from "../../host/node/network.js";
import type { Role } from "../../host/node/structs.js";
import type { RoutingTable } from "../../host/node/tables.js";
import { addressesOf, linkLocalOf, macOfInterface } from "../board/messages.js";
import type { Config } from "../config/config.js";
import { type Channel, formatChannel } from "../config/values.js";
import type { Row } from "../device/status.js";
import type { Tables } from "../diagnosis/rows.js";
import { Journal } from "./journal.js";
import { type TimedEvent, linkOf } from "./topology.js";

const familyOf = (address: unknown): string => (String(address).includes(":") ? "ipv6" : "ipv4");

export class SimulatedNode {
  /** There is no host while the node is powered off. */
  host?: Host;
  /** The name of the module that runs. */
  module = "";
  journal = new Journal();
  readonly unplugged = new Set<string>();
  /** For each interface and group, whether MSNIP lets the node send. */
  private readonly started = new Map<string, boolean>();
  /** For each interface and family, the row that a device would have in its `links`. */
  private readonly links = new Map<string, Row>();
  /** The node's own any-source joins. */
  private readonly joins: Row[] = [];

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

  get forwarding(): string[] {
    return Object.keys(this.config.interface).filter((name) => forwards(this.roleOf(name)));
  }

  rows(table: RoutingTable): Row[] {
    const rows = this.host?.table(table) ?? [];
    return rows.map((row) => ({ ...row, family: familyOf(row.group ?? row.address) }));
  }

  /** The tables that the findings read, as a device would serve them. */
  tables(now: number): Tables {
    const { host } = this;
    if (!host) return {};
    return {
      links: [...this.links.values()],
      joins: this.joins,
      memberships: host.memberships().flatMap(({ mode, sources, ...fields }) => {
        const row = {
          ...fields,
          family: familyOf(fields.group),
          exclude: Number(mode === "exclude"),
        };
        return [row, ...sources.map((source) => ({ ...row, ...source }))];
      }),
      neighbours: this.rows("neighbours"),
      trees: this.rows("trees"),
      drops: Object.keys(this.config.interface).flatMap((name) =>
        Object.entries(host.drops(name)).map(([reason, count]) => ({
          interface: name,
          reason,
          count,
        })),
      ),
      journal: this.journal.rows(now),
    };
  }

  /** The power is cut, and all that the node knew is lost. */
  stop(): void {
    this.host = undefined;
    this.module = this.config.module;
    this.journal = new Journal();
    this.started.clear();
    this.links.clear();
    this.joins.length = 0;
  }

  start(host: Host): void {
    this.host = host;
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

  onEvent({
    event,
    interface: name = "",
    group = "",
    family = "ipv4",
    address = "",
    self = false,
  }: HostEvent): void {
    if (event === "querier-elected")
      this.links.set(`${family} ${name}`, {
        interface: name,
        family,
        role: this.roleOf(name),
        is_querier: self,
        heard: { querier: address },
      });
    if (event === "source-start" || event === "source-stop")
      this.started.set(`${group} ${name}`, event === "source-start");
  }

  maySend(name: string, group: string): boolean {
    return this.started.get(`${group} ${name}`) ?? true;
  }

  private roleOf(name: string): Role {
    return this.config.interface[name]?.settings.role ?? "host";
  }

  private listen(name: string, channel: Channel, on: boolean): void {
    const { group, source } = channel;
    if (source) {
      this.host?.setFilter(formatChannel(channel), name, group, "include", on ? [source] : []);
      return;
    }
    this.host?.[on ? "join" : "leave"](name, group);
    const at = this.joins.findIndex((each) => each.interface === name && each.group === group);
    if (on) this.joins.push({ interface: name, family: familyOf(group), group, sources: 0 });
    else if (at >= 0) this.joins.splice(at, 1);
  }
}
