import { randomInt } from "node:crypto";
import { structs } from "../../abi/definition.js";
import { type Address, formatAddress } from "./address.js";
import { Channels } from "./channels.js";
import { type RawEvent, describeEvent } from "./events.js";
import { Flows } from "./flows.js";
import { Forwarder } from "./forwarder.js";
import { Handover } from "./handover.js";
import { PACKET_SIZE, createImports } from "./imports.js";
import { Interface, type Link, forwards } from "./interface.js";
import {
  type IpPacket,
  MESSAGE_CHECKSUM,
  ROUTING,
  type ReadPacket,
  TCP,
  UDP,
  UDP_CHECKSUM,
  writeIp,
} from "./ip.js";
import type { HostOptions } from "./options.js";
import { Requests } from "./requests.js";
import { type Settings, encodeSettings } from "./settings.js";
import { Streams } from "./streams.js";
import {
  type Drop,
  LINK_FLAGS,
  NOTICES,
  type Notice,
  ROLES,
  STATUSES,
  STREAM_STEPS,
  type Status,
  type StreamStep,
  encodeStruct,
} from "./structs.js";
import { Supervisor } from "./supervisor.js";
import type { Datagram } from "./udp.js";

/** The state of a Host that outlives a module, and the calls to and from the module. */
export class Core {
  readonly interfaces: Interface[];
  readonly supervisor: Supervisor;
  readonly requests: Requests;
  readonly channels: Channels;
  readonly clock = (): number => this.options.clock();
  readonly flows = new Flows(this.clock);
  readonly streams = new Streams({
    clock: this.clock,
    transmit: this.transmit.bind(this),
    tell: this.tellStream.bind(this),
  });
  readonly forwarder: Forwarder;
  nextPoll?: number;
  readonly links: Link[];
  private readonly handover: Handover;
  private readonly callbacks: (() => void)[] = [];

  constructor(private readonly options: HostOptions) {
    this.interfaces = Object.entries(options.interfaces).map(
      ([name, each], index) => new Interface(name, index, each),
    );
    const links = (this.links = this.interfaces.flatMap((each) => each.links));
    const { clock } = this;
    let stamp = Math.floor(clock() / 1000);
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
        streams: this.streams,
        clock,
        stamp: () => options.stamp?.() ?? ++stamp,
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
      notice: this.giveNotice.bind(this),
      drop: (link, reason, packet) => {
        this.drop(link, reason, packet, packet.destination);
      },
    });
    this.nextPoll = clock();
  }

  poll(): void {
    this.settle();
    this.deliver();
  }

  /** Runs the queued callbacks, and then `onDatagram` if a datagram is given. */
  deliver(datagram?: Datagram): void {
    if (datagram) this.callbacks.push(() => this.options.onDatagram?.(datagram));
    for (let next; (next = this.callbacks.shift());) next();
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

  reportIfUnserved({ index, links }: Interface): void {
    const limit = this.supervisor.instance?.manifest.interfaces ?? Infinity;
    if (index >= limit) this.emit({ kind: "interface-refused", link: links[0], value: limit });
  }

  configure(link: Link, announce: boolean, flags = 0): void {
    const { settings } = link.parent;
    const role = (link.role = this.admit(link.parent, settings) === "ok" ? settings.role : "host");
    link.forgetClaims();
    link.yielded &&= role !== "host" && link.state === "up";
    if (!forwards(role)) this.handover.close(link);
    this.supervisor.request(
      "configure",
      link,
      Number(announce),
      link.info(flags),
      encodeSettings({ ...settings, role }),
    );
    this.streams.review(false);
  }

  transmit(link: Link, packet: Uint8Array): void {
    this.callbacks.push(() => this.options.onSend?.(link.name, packet));
  }

  /** Counts a drop, and tells whose packet it was. Only a datagram has a `group`. */
  drop(link: Link, reason: Drop, { source, hopLimit }: ReadPacket, group?: Address): void {
    link.count(reason);
    if (!this.options.onDrop) return;
    const dropped = { interface: link.name, reason, source: formatAddress(source), hopLimit };
    this.callbacks.push(() =>
      this.options.onDrop?.(group ? { ...dropped, group: formatAddress(group) } : dropped),
    );
  }

  private step(): number {
    const delay = this.supervisor.poll();
    return this.handover.update() ? 0 : delay;
  }

  private settle(): void {
    this.channels.update(this.clock());
    this.streams.poll();
    const delay = this.step() || this.step() || 1;
    const next = Math.min(
      delay < 0 ? Infinity : Math.floor(this.clock()) + delay,
      this.streams.deadline,
    );
    this.nextPoll = next === Infinity ? undefined : next;
  }

  private replay(): void {
    this.streams.review(true);
    this.handover.begin();
    for (const link of this.links) link.subscriptions.clear();
    for (const each of this.interfaces) {
      const status = this.admit(each, each.settings);
      this.reportIfUnserved(each);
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

  private giveNotice(link: Link, notice: Notice, { destination: group, source }: ReadPacket): void {
    if (!this.supervisor.instance?.has("notice") || !link.limits.allow(notice, this.clock()))
      return;
    this.supervisor.call(
      "notice",
      [link.id, NOTICES.indexOf(notice)],
      0,
      encodeStruct(structs.ChannelInfo, { group, source }),
    );
    this.settle();
  }

  private tellStream(
    link: Link,
    source: Address,
    step: StreamStep,
    bytes: Uint8Array = Uint8Array.of(),
  ): number {
    const { instance } = this.supervisor;
    if (!instance?.has("stream")) return 0;
    const shown = bytes.subarray(0, instance.manifest.inboxSize - PACKET_SIZE);
    const header = encodeStruct(structs.Packet, { source, length: shown.length, protocol: TCP });
    return (
      this.supervisor.call(
        "stream",
        [link.id, STREAM_STEPS.indexOf(step)],
        shown.length,
        header,
        shown,
      ) ?? 0
    );
  }

  private sendControl(link: Link, packet: IpPacket): void {
    // A message to our own address is not sent, because the module has handled it already.
    if (link.hasAddress(packet.destination)) return;
    const bytes = writeIp(
      packet,
      packet.protocol === ROUTING
        ? undefined
        : packet.protocol === UDP
          ? UDP_CHECKSUM
          : MESSAGE_CHECKSUM,
    );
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
