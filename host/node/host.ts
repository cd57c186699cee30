import { randomInt } from "node:crypto";
import { structs } from "../../abi/definition.js";
import { type Address, isMulticast, parseAddress, parsePrefix, sameAddress } from "./address.js";
import { Channels } from "./channels.js";
import { Refusal, insist } from "./errors.js";
import {
  type DropCounts,
  type HostEvent,
  type Membership,
  type RawEvent,
  describeDrops,
  describeEvent,
  describeMemberships,
} from "./events.js";
import { PACKET_SIZE, SHORTEST_MESSAGE, controlProtocol, createImports } from "./imports.js";
import { Interface, type InterfaceOptions, type Link, completeSettings } from "./interface.js";
import { type IpPacket, type ReadPacket, payloadChecksum, readIp, writeIp } from "./ip.js";
import { type FilterMode, Requests } from "./requests.js";
import { type Settings, encodeSettings } from "./settings.js";
import {
  DROPS,
  type Drop,
  type LinkState,
  PACKET_FLAGS,
  ROLES,
  STATUSES,
  TABLES,
  encodeStruct,
  sizeOf,
} from "./structs.js";
import { Supervisor } from "./supervisor.js";
import { type Datagram, type OutgoingDatagram, readDatagram, writeDatagram } from "./udp.js";

const CHECKSUM_OFFSET = 2;

/** The callbacks run after the call that caused them has done its work, and may use the host. */
export interface HostOptions {
  /** The bytes of a .wasm file. */
  module: Uint8Array;
  interfaces: Readonly<Record<string, InterfaceOptions>>;
  /** Milliseconds. It never goes back. */
  clock(): number;
  /** Makes the random delays repeatable. */
  seed?: number;
  /** An IP packet to put on the interface's link. */
  onSend?(name: string, packet: Uint8Array): void;
  onEvent?(event: HostEvent): void;
  onDatagram?(datagram: Datagram): void;
}

/**
 * One node. It does no I/O and keeps no timer: give it packets, and call `poll` at its `deadline`.
 * A request that cannot be carried out throws a Refusal.
 */
export class Host {
  private readonly interfaces: Interface[];
  private readonly links: Link[];
  private readonly supervisor: Supervisor;
  private readonly requests: Requests;
  private readonly channels: Channels;
  private readonly callbacks: (() => void)[] = [];
  private nextPoll?: number;

  constructor(private readonly options: HostOptions) {
    this.interfaces = Object.entries(options.interfaces).map(
      ([name, each], index) => new Interface(name, index, each),
    );
    this.links = this.interfaces.flatMap((each) => each.links);
    let seed = options.seed ?? randomInt(2 ** 32);
    this.supervisor = new Supervisor({
      clock: () => options.clock(),
      entropy: () => seed++,
      replay: () => {
        this.replay();
      },
      emit: (event) => {
        this.emit(event);
      },
      imports: createImports({
        instance: () => this.supervisor.instance,
        links: () => this.links,
        send: (link, packet) => {
          this.sendControl(link, packet);
        },
        event: (event) => {
          this.onModuleEvent(event);
        },
      }),
    });
    this.requests = new Requests(this.supervisor);
    this.channels = new Channels(this.supervisor, (event) => {
      this.emit(event);
    });
    this.supervisor.replace(options.module);
    for (const each of this.interfaces)
      insist(this.admit(each, each.settings), `interface ${each.name}`);
    this.nextPoll = options.clock();
  }

  /** When to call `poll`; undefined while nothing is pending. */
  get deadline(): number | undefined {
    return this.nextPoll;
  }

  /** Loop iterations that the modules have run so far. */
  get work(): number {
    return this.supervisor.work;
  }

  poll(): void {
    this.channels.update(this.options.clock());
    const delay = this.supervisor.poll() || this.supervisor.poll() || 1;
    this.nextPoll = delay < 0 ? undefined : Math.floor(this.options.clock()) + delay;
    for (let next; (next = this.callbacks.shift());) next();
  }

  /** Replaces the module; joins and registrations carry over. On failure the old one runs on. */
  load(module: Uint8Array): void {
    this.change(() => {
      this.supervisor.replace(module);
    });
  }

  /** Settings that are left out take their defaults. */
  configure(name: string, changes: Partial<Settings>): void {
    const settings = completeSettings(changes);
    insist(this.admit(this.named(name), settings));
    this.changeInterface(name, (target) => (target.settings = settings));
  }

  setAddresses(name: string, addresses: readonly string[]): void {
    const prefixes = addresses.map(parsePrefix);
    this.changeInterface(name, (target) => (target.prefixes = prefixes));
  }

  /** The cable: nothing more can be sent. */
  setCarrier(name: string, up: boolean): void {
    this.setState(name, up ? "up" : "down");
  }

  /** The operator's switch: a router says goodbye first. */
  setEnabled(name: string, up: boolean): void {
    if (!up && this.named(name).state === "up") this.setState(name, "closing");
    this.setCarrier(name, up);
  }

  /** From any source. Joins are counted, so each needs its own leave. */
  join(name: string, group: string): void {
    this.request(name, group, (link, address) => {
      this.requests.join(link, address);
    });
  }

  leave(name: string, group: string): void {
    this.request(name, group, (link, address) => {
      this.requests.leave(link, address);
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
      this.requests.setFilter(owner, link, address, mode, sources.map(parseAddress));
    });
  }

  /** Registers a channel with MSNIP. Without a source it follows the interface's address. */
  publish(name: string, group: string, source?: string): void {
    this.request(name, group, (link, address) => {
      this.channels.add(link, address, optionalAddress(source));
    });
  }

  unpublish(name: string, group: string, source?: string): void {
    this.request(name, group, (link, address) => {
      this.channels.remove(link, address, optionalAddress(source));
    });
  }

  /** Whether a published channel may transmit. */
  isStarted(name: string, group: string, source?: string): boolean {
    const address = parseAddress(group);
    return this.channels.isStarted(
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
        this.channels.hold(link, group, source, this.options.clock())
      )
        link.count("held");
      else if (link.state === "up") this.transmit(link, writeDatagram(source, group, datagram));
    });
  }

  /** Takes an IP packet from the interface's link. */
  receive(name: string, bytes: Uint8Array): void {
    const packet = readIp(bytes);
    if (!packet) return;
    const link = this.named(name).linkFor(packet.source);
    if (packet.protocol === controlProtocol(link)) {
      // Most of ICMPv6 is other protocols' business.
      if (link.ipv6 && !link.claims.has(packet.payload[0] ?? -1)) return;
      const verdict = packet.fault ?? this.handOver(link, packet);
      if (verdict !== "none") link.count(verdict);
      this.poll();
    } else if (
      !packet.fault &&
      isMulticast(packet.destination) &&
      this.requests.wants(link, packet.destination, packet.source)
    ) {
      const datagram = readDatagram(name, packet);
      if (datagram) this.options.onDatagram?.(datagram);
    }
  }

  /** The querier's table. */
  memberships(): Membership[] {
    const rows = this.supervisor.rows(TABLES.indexOf("memberships"), sizeOf(structs.MembershipRow));
    return describeMemberships(rows, Object.keys(this.options.interfaces));
  }

  drops(name: string): DropCounts {
    return describeDrops(this.named(name).drops);
  }

  private named(name: string): Interface {
    const found = this.interfaces.find((each) => each.name === name);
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
      this.tellModule(
        link,
        link.state === "up" && (state !== "up" || !sameAddress(address, link.address)),
      );
    }
    this.poll();
  }

  private admit(target: Interface, { role }: Settings): "ok" | "interfaces-full" | "unsupported" {
    const manifest = this.supervisor.instance?.manifest;
    if (!manifest) return "ok";
    if (target.index >= manifest.interfaces) return "interfaces-full";
    return (manifest.roles >> ROLES.indexOf(role)) & 1 ? "ok" : "unsupported";
  }

  private tellModule(link: Link, announce: boolean): void {
    const { settings } = link.parent;
    const role = this.admit(link.parent, settings) === "ok" ? settings.role : "host";
    link.claims.clear();
    this.supervisor.request(
      "configure",
      link,
      Number(announce),
      link.info,
      encodeSettings({ ...settings, role }),
    );
  }

  private replay(): void {
    for (const each of this.interfaces) {
      const status = this.admit(each, each.settings);
      if (status !== "ok" && each.settings.role !== "host") {
        this.emit({
          kind: "request-refused",
          link: each.links[0],
          value: STATUSES.indexOf(status),
        });
      }
      for (const link of each.links) this.tellModule(link, false);
    }
    this.requests.replay((event) => {
      this.emit(event);
    });
    this.channels.replay();
  }

  private handOver(link: Link, packet: ReadPacket): Drop {
    const { instance } = this.supervisor;
    const { payload } = packet;
    if (!instance || !this.supervisor.serves(link)) return "no-module";
    if (payload.length < SHORTEST_MESSAGE) return "truncated";
    if (!link.claims.has(payload[0] ?? -1)) return "unhandled-type";
    if (payload.length > instance.manifest.inboxSize - PACKET_SIZE) return "too-long";
    if (payloadChecksum(packet) !== 0) return "bad-checksum";
    const flags =
      (packet.routerAlert ? PACKET_FLAGS["router-alert"] : 0) |
      (link.isOnLink(packet.source) ? PACKET_FLAGS["on-link"] : 0);
    const header = encodeStruct(structs.Packet, { ...packet, length: payload.length, flags });
    return (
      DROPS[this.supervisor.call("receive", [link.id], DROPS.length - 1, header, payload) ?? -1] ??
      "no-module"
    );
  }

  private sendControl(link: Link, packet: IpPacket): void {
    // The module has heard its own message already.
    if (link.hasAddress(packet.destination)) return;
    const bytes = writeIp(packet, CHECKSUM_OFFSET);
    if (link.state === "down" || bytes.length > link.parent.mtu) link.count("send-failed");
    else this.transmit(link, bytes);
  }

  private transmit(link: Link, packet: Uint8Array): void {
    this.callbacks.push(() => this.options.onSend?.(link.name, packet));
  }

  private onModuleEvent(event: RawEvent & { link: Link }): void {
    const { kind, link, group, address } = event;
    if (group && address && (kind === "source-start" || kind === "source-stop")) {
      this.channels.setStarted(link, group, address, kind === "source-start");
    }
    this.emit(event);
  }

  private emit(event: RawEvent): void {
    this.callbacks.push(() => this.options.onEvent?.(describeEvent(event)));
  }
}

function optionalAddress(text?: string): Address | undefined {
  return text === undefined ? undefined : parseAddress(text);
}
