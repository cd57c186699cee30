import { randomInt } from "node:crypto";
import { structs } from "../../abi/definition.js";
import { isMulticast } from "./address.js";
import { Channels } from "./channels.js";
import { type RawEvent, describeEvent } from "./events.js";
import { Flows } from "./flows.js";
import { Forwarder } from "./forwarder.js";
import { Handover } from "./handover.js";
import type { HostOptions } from "./host.js";
import { PACKET_SIZE, SHORTEST_MESSAGE, controlProtocol, createImports } from "./imports.js";
import { Interface, type Link, forwards } from "./interface.js";
import {
  type IpPacket,
  MESSAGE_CHECKSUM,
  type ReadPacket,
  payloadChecksum,
  writeIp,
} from "./ip.js";
import { Requests } from "./requests.js";
import { type Settings, encodeSettings } from "./settings.js";
import {
  DROPS,
  type Drop,
  LINK_FLAGS,
  PACKET_FLAGS,
  ROLES,
  STATUSES,
  type Status,
  encodeStruct,
} from "./structs.js";
import { Supervisor } from "./supervisor.js";
import { readDatagram } from "./udp.js";

/** The inside of a Host: what outlives a module, and the traffic to it and from it. */
export class Core {
  readonly interfaces: Interface[];
  readonly supervisor: Supervisor;
  readonly requests: Requests;
  readonly channels: Channels;
  readonly flows = new Flows();
  readonly forwarder: Forwarder;
  nextPoll?: number;
  private readonly links: Link[];
  private readonly handover: Handover;
  private readonly callbacks: (() => void)[] = [];

  constructor(private readonly options: HostOptions) {
    this.interfaces = Object.entries(options.interfaces).map(
      ([name, each], index) => new Interface(name, index, each),
    );
    const links = (this.links = this.interfaces.flatMap((each) => each.links));
    const clock = (): number => options.clock();
    let seed = options.seed ?? randomInt(2 ** 32);
    this.supervisor = new Supervisor({
      clock,
      entropy: () => seed++,
      replay: this.replay.bind(this),
      emit: this.emit.bind(this),
      imports: createImports({
        instance: () => this.supervisor.instance,
        links,
        flows: this.flows,
        handover: () => this.handover,
        send: this.sendControl.bind(this),
        event: this.onModuleEvent.bind(this),
      }),
    });
    this.requests = new Requests(this.supervisor);
    this.channels = new Channels(this.supervisor, this.emit.bind(this));
    this.handover = new Handover(this.flows, this.supervisor);
    this.forwarder = new Forwarder(this.flows, {
      links,
      clock,
      transmit: this.transmit.bind(this),
    });
    this.nextPoll = clock();
  }

  poll(): void {
    this.channels.update(this.options.clock());
    const delay = this.step() || this.step() || 1;
    this.nextPoll = delay < 0 ? undefined : Math.floor(this.options.clock()) + delay;
    this.callBack();
  }

  /** Whether the running module could take these settings for the interface. */
  admit(target: Interface, { role }: Settings): Status {
    const isUpstream = (each: Interface): boolean =>
      each !== target && each.settings.role === "upstream";
    if (role === "upstream" && this.interfaces.some(isUpstream)) return "bad-settings";
    const manifest = this.supervisor.instance?.manifest;
    if (!manifest) return "ok";
    if (target.index >= manifest.interfaces) return "interfaces-full";
    return (manifest.roles >> ROLES.indexOf(role)) & 1 ? "ok" : "unsupported";
  }

  configure(link: Link, announce: boolean, flags = 0): void {
    const { settings } = link.parent;
    const role = (link.role = this.admit(link.parent, settings) === "ok" ? settings.role : "host");
    link.claims.clear();
    link.yielded &&= role !== "host" && link.state === "up";
    if (!forwards(role)) this.handover.close(link);
    this.supervisor.request(
      "configure",
      link,
      Number(announce),
      link.info(flags),
      encodeSettings({ ...settings, role }),
    );
  }

  receive(link: Link, packet: ReadPacket): void {
    // Most of ICMPv6 is other protocols' business.
    if (
      packet.protocol === controlProtocol(link) &&
      (!link.ipv6 || link.claims.has(packet.payload[0] ?? -1))
    ) {
      const verdict = packet.fault ?? this.handOver(link, packet);
      if (verdict !== "none") link.count(verdict);
      this.poll();
    } else if (isMulticast(packet.destination) && (!packet.fault || packet.fault === "fragment")) {
      const passed = [link, ...this.forwarder.forward(link, packet, false)];
      const joined = passed.find((each) =>
        this.requests.wants(each, packet.destination, packet.source),
      );
      const datagram = joined && !packet.fault ? readDatagram(joined.name, packet) : undefined;
      if (datagram) this.callbacks.push(() => this.options.onDatagram?.(datagram));
      this.callBack();
    }
  }

  transmit(link: Link, packet: Uint8Array): void {
    this.callbacks.push(() => this.options.onSend?.(link.name, packet));
  }

  private step(): number {
    const delay = this.supervisor.poll();
    return this.handover.update() ? 0 : delay;
  }

  private callBack(): void {
    for (let next; (next = this.callbacks.shift());) next();
  }

  private replay(): void {
    this.handover.begin();
    for (const each of this.interfaces) {
      const status = this.admit(each, each.settings);
      if (status !== "ok" && each.settings.role !== "host")
        this.emit({
          kind: "request-refused",
          link: each.links[0],
          value: STATUSES.indexOf(status),
        });
      for (const link of each.links) {
        const flags =
          (link.role === "host" ? 0 : LINK_FLAGS.relearning) |
          (link.yielded ? LINK_FLAGS.yielded : 0);
        this.configure(link, false, flags);
      }
    }
    this.requests.replay(this.emit.bind(this));
    for (const link of this.links) if (link.role === "upstream") this.handover.holdOn(link);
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
      (link.isOnLink(packet.source) ? PACKET_FLAGS["on-link"] : 0) |
      (link.routeTo(packet.source) ? PACKET_FLAGS.routed : 0);
    const header = encodeStruct(structs.Packet, { ...packet, length: payload.length, flags });
    return (
      DROPS[this.supervisor.call("receive", [link.id], DROPS.length - 1, header, payload) ?? -1] ??
      "no-module"
    );
  }

  private sendControl(link: Link, packet: IpPacket): void {
    // The module has heard its own message already.
    if (link.hasAddress(packet.destination)) return;
    const bytes = writeIp(packet, MESSAGE_CHECKSUM);
    if (link.state === "down" || bytes.length > link.parent.mtu) link.count("send-failed");
    else this.transmit(link, bytes);
  }

  private onModuleEvent(event: RawEvent & { link: Link }): void {
    const { kind, link, group, address, value } = event;
    if (group && address && (kind === "source-start" || kind === "source-stop"))
      this.channels.setStarted(link, group, address, kind === "source-start");
    if (kind === "querier-elected") link.yielded = value === 0;
    this.emit(event);
  }

  private emit(event: RawEvent): void {
    this.callbacks.push(() => this.options.onEvent?.(describeEvent(event)));
  }
}
