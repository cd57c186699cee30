import { LARGEST_ROW, structs } from "../../abi/definition.js";
import { type Address, parseAddress, parsePrefix, sameAddress } from "./address.js";
import { Core } from "./core.js";
import { Refusal, insist } from "./errors.js";
import { type DropCounts, type Membership, describeDrops, describeMemberships } from "./events.js";
import type { Flow } from "./flows.js";
import { type Interface, type Link, type Traffic, completeSettings } from "./interface.js";
import { Intake } from "./intake.js";
import { readIp } from "./ip.js";
import type { HostOptions } from "./options.js";
import type { FilterMode } from "./requests.js";
import { type RouteOptions, parseRoute } from "./routes.js";
import { type RuleOptions, Rules } from "./rules.js";
import type { Settings } from "./settings.js";
import { type LinkState, TABLES, sizeOf } from "./structs.js";
import { type RoutingTable, type Row, describeRows } from "./tables.js";
import { type OutgoingDatagram, writeDatagram } from "./udp.js";

/**
 * One node. It does no I/O and keeps no timer: give it packets, and call `poll` at its `deadline`.
 * A request that cannot be carried out throws a Refusal.
 */
export class Host {
  private readonly core: Core;
  private readonly intake: Intake;

  constructor(private readonly options: HostOptions) {
    const core = (this.core = new Core(options));
    this.intake = new Intake(core);
    core.supervisor.replace(options.module);
    for (const each of core.interfaces)
      insist(core.admit(each, each.settings), `interface ${each.name}`);
  }

  /** When to call `poll`; undefined while nothing is pending. */
  get deadline(): number | undefined {
    return this.core.nextPoll;
  }

  /** Loop iterations that the modules have run so far. */
  get work(): number {
    return this.core.supervisor.work;
  }

  poll(): void {
    this.core.poll();
  }

  /** Replaces the module; joins and registrations carry over. On failure the old one runs on. */
  load(module: Uint8Array): void {
    this.change(() => {
      this.core.supervisor.replace(module);
    });
  }

  /** Settings that are left out take their defaults. */
  configure(name: string, changes: Partial<Settings>): void {
    const settings = completeSettings(changes);
    insist(this.core.admit(this.named(name), settings));
    this.changeInterface(name, (target) => (target.settings = settings));
  }

  setAddresses(name: string, addresses: readonly string[]): void {
    const prefixes = addresses.map(parsePrefix);
    this.changeInterface(name, (target) => (target.prefixes = prefixes));
  }

  /** Sets the link's carrier. Without it, nothing more can be sent. */
  setCarrier(name: string, up: boolean): void {
    this.setState(name, up ? "up" : "down");
  }

  /**
   * Sets the administrative state. Before an interface goes down, a router sends its last messages
   * on it.
   */
  setEnabled(name: string, up: boolean): void {
    if (!up && this.named(name).state === "up") this.setState(name, "closing");
    this.setCarrier(name, up);
  }

  /** Joins a group for any source. Joins are counted, so each needs its own leave. */
  join(name: string, group: string): void {
    this.request(name, group, (link, address) => {
      this.core.requests.join(link, address);
    });
  }

  leave(name: string, group: string): void {
    this.request(name, group, (link, address) => {
      this.core.requests.leave(link, address);
    });
  }

  /** Each owner has one filter for a group. INCLUDE with no sources leaves it. */
  setFilter(
    owner: unknown,
    name: string,
    group: string,
    mode: FilterMode,
    sources: readonly string[],
  ): void {
    this.request(name, group, (link, address) => {
      this.core.requests.setFilter(owner, link, address, mode, sources.map(parseAddress));
    });
  }

  /** Registers a channel with MSNIP. Without a source it follows the interface's address. */
  publish(name: string, group: string, source?: string): void {
    this.request(name, group, (link, address) => {
      this.core.channels.add(link, address, optionalAddress(source));
    });
  }

  unpublish(name: string, group: string, source?: string): void {
    this.request(name, group, (link, address) => {
      this.core.channels.remove(link, address, optionalAddress(source));
    });
  }

  /** Whether a published channel may transmit. */
  isStarted(name: string, group: string, source?: string): boolean {
    const address = parseAddress(group);
    return this.core.channels.isStarted(
      this.named(name).linkFor(address),
      address,
      optionalAddress(source),
    );
  }

  /** Sends UDP to a group. */
  send(name: string, datagram: OutgoingDatagram): void {
    this.request(name, datagram.group, (link, group) => {
      const source = link.sourceFor(group);
      if (
        link.parent.settings.msnip_drop_held &&
        this.core.channels.hold(link, group, source, this.options.clock())
      )
        link.count("held");
      else if (link.state === "up") {
        const bytes = writeDatagram(source, group, datagram);
        const packet = readIp(bytes);
        if (packet) this.core.forwarder.forward(link, packet, true);
        this.core.transmit(link, bytes);
      }
    });
  }

  /** Takes an IP packet from the interface's link. */
  receive(name: string, bytes: Uint8Array): void {
    const packet = readIp(bytes);
    if (packet) this.intake.receive(this.named(name).linkFor(packet.source), packet);
  }

  /**
   * Adds a static membership to a downstream link. It delivers nothing to this node's applications.
   */
  addMember(name: string, group: string, source?: string): void {
    this.request(name, group, (link, address) => {
      this.core.requests.setMember(link, address, optionalAddress(source), true);
    });
  }

  removeMember(name: string, group: string, source?: string): void {
    this.request(name, group, (link, address) => {
      this.core.requests.setMember(link, address, optionalAddress(source), false);
    });
  }

  /** Replaces the interface's lists. */
  setRules(name: string, rules: RuleOptions): void {
    this.named(name).rules = new Rules(rules);
  }

  /** Replaces the unicast routes whose next hops are on the interface. */
  setRoutes(name: string, routes: readonly RouteOptions[]): void {
    const parsed = routes.map(parseRoute);
    this.changeInterface(name, (target) => (target.routes = parsed));
  }

  /** The forwarding table. */
  flows(): Flow[] {
    return this.core.flows.describe(Object.keys(this.options.interfaces));
  }

  forwarded(name: string): Traffic {
    const [{ traffic: ipv4 }, { traffic: ipv6 }] = this.named(name).links;
    return { received: ipv4.received + ipv6.received, sent: ipv4.sent + ipv6.sent };
  }

  /** The querier's table. */
  memberships(): Membership[] {
    const rows = this.core.supervisor.rows(
      TABLES.indexOf("memberships"),
      sizeOf(structs.MembershipRow),
    );
    return describeMemberships(rows, Object.keys(this.options.interfaces));
  }

  /** A table of a routing profile. Each row has the fields of its struct in the ABI. */
  table(name: RoutingTable): Row[] {
    return describeRows(
      name,
      this.core.supervisor.rows(TABLES.indexOf(name), LARGEST_ROW),
      Object.keys(this.options.interfaces),
    );
  }

  drops(name: string): DropCounts {
    return describeDrops(this.named(name).drops);
  }

  private named(name: string): Interface {
    const found = this.core.interfaces.find((each) => each.name === name);
    if (!found) throw new Refusal("invalid", `there is no interface ${name}`);
    return found;
  }

  private change(work: () => void): void {
    try {
      work();
    } finally {
      this.poll();
    }
  }

  private request(name: string, group: string, work: (link: Link, group: Address) => void): void {
    const address = parseAddress(group);
    this.change(() => {
      work(this.named(name).linkFor(address), address);
    });
  }

  private setState(name: string, state: LinkState): void {
    this.changeInterface(name, (target) => (target.state = state));
  }

  /** A link that comes up or changes its address reports its groups again. */
  private changeInterface(name: string, work: (target: Interface) => unknown): void {
    const target = this.named(name);
    const before = target.links.map((link) => ({ link, state: link.state, address: link.address }));
    work(target);
    for (const { link, state, address } of before) {
      this.core.configure(
        link,
        link.state === "up" && (state !== "up" || !sameAddress(address, link.address)),
      );
    }
    this.poll();
  }
}

function optionalAddress(text?: string): Address | undefined {
  return text === undefined ? undefined : parseAddress(text);
}
