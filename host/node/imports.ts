// The functions that a module calls. None trusts its arguments.

import { structs } from "../../abi/definition.js";
import { type Address, addressSize, isMulticast, isUnspecified } from "./address.js";
import type { Effects } from "./import-context.js";
import { type Imports, demand } from "./instance.js";
import { type Link, forwards } from "./interface.js";
import { ICMPV6, IGMP, type IpPacket, ROUTING, TCP, UDP, UDP_HEADER } from "./ip.js";
import { routingImports } from "./routing-imports.js";
import {
  ACTIONS,
  ADMISSIONS,
  DROPS,
  EVENT_KINDS,
  PACKET_FLAGS,
  decodeStruct,
  sizeOf,
} from "./structs.js";

/** The shortest control message has only a type, a code and a checksum. */
export const SHORTEST_MESSAGE = 4;
export const PACKET_SIZE = sizeOf(structs.Packet);
/** The other kinds are the host's own. */
const MODULE_EVENTS = EVENT_KINDS.slice(
  EVENT_KINDS.indexOf("group-added"),
  EVENT_KINDS.indexOf("neighbour-removed") + 1,
);

export const controlProtocol = (link: Link): number => (link.ipv6 ? ICMPV6 : IGMP);

export function createImports(effects: Effects): Imports {
  function linkAt(id: number): Link {
    const link = effects.links[id];
    demand(link);
    return link;
  }

  function bytesAt(pointer: number, size: number): Uint8Array {
    const instance = effects.instance();
    demand(instance);
    return instance.bytes(pointer, size).slice();
  }

  const addressAt = (link: Link, pointer: number): Address =>
    bytesAt(pointer, addressSize(link.ipv6));

  function channelAt(link: Link, group: number, source: number): [Address, Address | undefined] {
    demand(isMulticast(addressAt(link, group)));
    const from = source ? addressAt(link, source) : undefined;
    return [addressAt(link, group), from && isUnspecified(from) ? undefined : from];
  }

  function packetAt(link: Link, pointer: number): IpPacket {
    const { source, destination, protocol, hopLimit, length, flags } = decodeStruct(
      structs.Packet,
      bytesAt(pointer, PACKET_SIZE),
    );
    return {
      protocol,
      hopLimit,
      source: source.subarray(0, addressSize(link.ipv6)),
      destination: destination.subarray(0, addressSize(link.ipv6)),
      routerAlert: (flags & PACKET_FLAGS["router-alert"]) !== 0,
      payload: bytesAt(pointer + PACKET_SIZE, length),
    };
  }

  function give(pointer: number, bytes: Uint8Array): void {
    effects.instance()?.bytes(pointer, bytes.length).set(bytes);
  }

  return {
    ...routingImports(effects, { linkAt, addressAt, packetAt, give }),
    send(id, pointer) {
      const link = linkAt(id);
      const packet = packetAt(link, pointer);
      const { payload, protocol, hopLimit } = packet;
      demand([controlProtocol(link), UDP, ROUTING].includes(protocol) && hopLimit <= 0xff);
      demand(payload.length >= (protocol === UDP ? UDP_HEADER : SHORTEST_MESSAGE));
      effects.send(link, packet);
    },
    claim(id, protocol, type) {
      const link = linkAt(id);
      demand(type >= 0 && type <= (protocol === controlProtocol(link) ? 0xff : 0xffff));
      if (protocol === controlProtocol(link)) link.claims.add(type);
      else if (protocol === UDP) link.udpPort = type;
      else if (protocol === TCP) link.tcpPort = type;
      else demand((link.claimsRouting = protocol === ROUTING));
    },
    // Simulated links have no MAC filter to open.
    subscribe(id, pointer, on) {
      const link = linkAt(id);
      const group = addressAt(link, pointer);
      demand(isMulticast(group));
      link.subscriptions[on ? "add" : "delete"](group.join());
    },
    event(id, index, group, address, value) {
      const link = linkAt(id);
      const kind = EVENT_KINDS[index];
      demand(kind && MODULE_EVENTS.includes(kind));
      effects.event({
        kind,
        link,
        group: group ? addressAt(link, group) : undefined,
        address: address ? addressAt(link, address) : undefined,
        value,
      });
    },
    drop(id, index) {
      const reason = DROPS[index];
      demand(reason && reason !== "none");
      linkAt(id).count(reason);
    },
    // A module cannot turn forwarding on for an interface whose role does not forward.
    admit(id, index) {
      const [link, admission] = [linkAt(id), ADMISSIONS[index]];
      demand(admission);
      if (forwards(link.role)) link.admission = admission;
    },
    forward(id, group, source, index) {
      const [link, action] = [linkAt(id), ACTIONS[index]];
      demand(action);
      const channel = channelAt(link, group, source);
      if (forwards(link.role)) effects.flows.set(link, ...channel, action);
      return 1;
    },
    permits(id, group, source) {
      return DROPS.indexOf(linkAt(id).check(...channelAt(linkAt(id), group, source)));
    },
    sweep(id) {
      effects.handover().sweep(linkAt(id));
    },
  };
}
