// Passes each received packet to the module, its TCP connections, the forwarder or the application.

import { structs } from "../../abi/definition.js";
import { LINK_SCOPE, isMulticast, sameAddress, scopeOf } from "./address.js";
import type { Core } from "./core.js";
import { nextHop } from "./hop.js";
import { PACKET_SIZE, SHORTEST_MESSAGE, controlProtocol } from "./imports.js";
import { type Link, findRoutes } from "./interface.js";
import {
  IGMP,
  ROUTING,
  type ReadPacket,
  TCP,
  UDP,
  UDP_CHECKSUM,
  UDP_HEADER,
  asBuffer,
  payloadChecksum,
  readIp,
} from "./ip.js";
import { DROPS, type Drop, PACKET_FLAGS, encodeStruct } from "./structs.js";
import { decapsulate } from "./tunnel.js";
import { readDatagram } from "./udp.js";

const DVMRP = 0x13;
const OLDER_REPORTS = { ipv4: [0x12, 0x16], ipv6: [131] };
const MTRACE_PORT = 33435;
const MTRACE_REPLY = 3;

const wordAt = ({ payload }: ReadPacket, at: number): number =>
  at + 2 <= payload.length ? asBuffer(payload).readUInt16BE(at) : 0;

export class Intake {
  constructor(private readonly core: Core) {}

  receive(link: Link, packet: ReadPacket): void {
    if (this.isForModule(link, packet)) {
      if (this.isOthersReport(link, packet)) return;
      const verdict = packet.fault ?? this.handOver(link, packet);
      if (verdict !== "none") this.core.drop(link, verdict, packet);
      this.core.poll();
    } else if (isMulticast(packet.destination)) {
      this.onDatagram(link, packet, !link.tunnelPeer);
    } else if (!packet.fault) {
      this.onUnicast(link, packet);
    }
  }

  private isOurs({ destination }: ReadPacket): boolean {
    return this.core.links.some((each) => each.hasAddress(destination));
  }

  private isForModule(link: Link, packet: ReadPacket): boolean {
    const { protocol, payload, destination } = packet;
    // Most ICMPv6 types belong to other protocols, so the module gets only those it has claimed.
    if (protocol === controlProtocol(link)) return !link.ipv6 || link.claims.has(payload[0] ?? -1);
    const isClaimed =
      protocol === ROUTING
        ? link.claimsRouting
        : protocol === UDP && link.udpPort !== 0 && wordAt(packet, 2) === link.udpPort;
    if (
      !isClaimed ||
      this.core.links.every((each) => each.ipv6 !== link.ipv6 || each.admission === "closed")
    )
      return false;
    return isMulticast(destination) ? scopeOf(destination) === LINK_SCOPE : this.isOurs(packet);
  }

  /**
   * Whether this is an IGMPv1, IGMPv2 or MLDv1 report for a group that this host has not joined. A
   * host uses such reports only to suppress its own, so the module need not see it.
   */
  private isOthersReport(link: Link, { protocol, payload, destination }: ReadPacket): boolean {
    return (
      protocol === controlProtocol(link) &&
      OLDER_REPORTS[link.ipv6 ? "ipv6" : "ipv4"].includes(payload[0] ?? -1) &&
      link.parent.settings.role === "host" &&
      isMulticast(destination) &&
      !link.subscriptions.has(destination.join()) &&
      !this.core.requests.has(link, destination)
    );
  }

  private onDatagram(link: Link, packet: ReadPacket, mayForward: boolean): void {
    if (packet.fault && packet.fault !== "fragment") return;
    const passed = [link, ...(mayForward ? this.core.forwarder.forward(link, packet, false) : [])];
    const joined = passed.find((each) =>
      this.core.requests.wants(each, packet.destination, packet.source),
    );
    this.core.deliver(joined && !packet.fault ? readDatagram(joined.name, packet) : undefined);
  }

  private onUnicast(link: Link, packet: ReadPacket): void {
    if (!link.hasAddress(packet.destination)) return this.relay(link, packet);
    const inner = readIp(decapsulate(packet.bytes) ?? Uint8Array.of());
    if (!inner && packet.protocol === TCP) {
      this.core.streams.receive(link, packet);
      this.core.poll();
    }
    if (!inner) return;
    if (!link.tunnelPeer || !sameAddress(link.tunnelPeer, packet.source))
      link.count("unknown-neighbour");
    else if (scopeOf(inner.destination) <= LINK_SCOPE || inner.protocol === IGMP)
      link.count("scoped");
    else this.onDatagram(link, inner, true);
  }

  /**
   * Relays the Mtrace2 replies of other routers, which are the only unicast that a gateway
   * forwards.
   */
  private relay(link: Link, packet: ReadPacket): void {
    const isReply =
      packet.protocol === UDP &&
      wordAt(packet, 0) === MTRACE_PORT &&
      packet.payload[UDP_HEADER] === MTRACE_REPLY;
    if (!isReply || link.udpPort !== MTRACE_PORT || packet.hopLimit <= 1 || this.isOurs(packet))
      return;
    const out = findRoutes(this.core.links, packet.destination)[0]?.link;
    if (
      !out ||
      out === link ||
      [link, out].some(({ admission }) => admission === "closed") ||
      !out.parent.settings.mtrace
    )
      return;
    if (link.limits.allow("trace", this.core.clock()))
      this.core.transmit(out, nextHop(packet.bytes));
    else link.count("rate-limited");
    this.core.deliver();
  }

  private isWithinLimits(link: Link, { protocol, payload, source }: ReadPacket): boolean {
    if (protocol === UDP) return link.limits.allow("trace", this.core.clock());
    const isRouting = protocol === ROUTING || (protocol === IGMP && payload[0] === DVMRP);
    const kind = isRouting
      ? "routing"
      : payload[0] === (link.ipv6 ? 130 : 0x11)
        ? "query"
        : "report";
    return link.limits.admit(
      kind,
      this.core.clock(),
      link.parent.settings.control_rate,
      source,
      payload.length,
    );
  }

  private handOver(link: Link, packet: ReadPacket): Drop {
    const { supervisor } = this.core;
    const { payload, protocol } = packet;
    if (!supervisor.instance || !supervisor.serves(link)) return "no-module";
    if (payload.length < (protocol === UDP ? UDP_HEADER : SHORTEST_MESSAGE)) return "truncated";
    if (protocol === controlProtocol(link) && !link.claims.has(payload[0] ?? -1))
      return "unhandled-type";
    if (payload.length > supervisor.instance.manifest.inboxSize - PACKET_SIZE) return "too-long";
    const { hasShed } = link.limits;
    if (!this.isWithinLimits(link, packet)) return "rate-limited";
    if (
      protocol !== ROUTING &&
      (payloadChecksum(packet) !== 0 || (protocol === UDP && wordAt(packet, UDP_CHECKSUM) === 0))
    )
      return "bad-checksum";
    const flags =
      (packet.routerAlert ? PACKET_FLAGS["router-alert"] : 0) |
      (link.isOnLink(packet.source) ? PACKET_FLAGS["on-link"] : 0) |
      (link.routeTo(packet.source) ? PACKET_FLAGS.routed : 0) |
      (hasShed && !link.limits.hasShed ? PACKET_FLAGS["follows-loss"] : 0);
    const { source, destination, hopLimit } = packet;
    const fields = { source, destination, protocol, hopLimit, length: payload.length, flags };
    const header = encodeStruct(structs.Packet, fields);
    return (
      DROPS[supervisor.call("receive", [link.id], DROPS.length - 1, header, payload) ?? -1] ??
      "no-module"
    );
  }
}
