import { LinkState, PacketFlag } from "../abi";
import { Address, WellKnown, addressSize, ipv6, wellKnown } from "../core/address";
import { Link, link } from "../core/link";
import { carve } from "../core/memory";
import { Packet } from "../core/structs";
import * as host from "../host";
import { MESSAGE_SIZE, Message } from "./message";

const IGMP: u32 = 2;
const ICMPV6: u32 = 58;
/** IP headers with Router Alert. */
const IPV4_OVERHEAD: u32 = 24;
const IPV6_OVERHEAD: u32 = 48;
/** Any message with one source fits in this. A smaller MTU is raised to it, so that splitting always ends. */
const LEAST_MTU: u32 = 96;
/** Snooping Linux bridges discard IGMP and ICMPv6 messages shorter than this. */
const USUAL_MINIMUM: u32 = 8;

/** The IP protocol that carries membership messages in the current family. */
export function membershipProtocol(): u32 {
  return ipv6 ? ICMPV6 : IGMP;
}

/** Asks the host for one type of message on the current link. */
export function claim(type: u32): void {
  host.claim(link.id, membershipProtocol(), type);
}

/** Bytes of payload in the largest packet that a link takes from us. */
export function roomOn(target: Link): u32 {
  return min<u32>(max(target.mtu, LEAST_MTU), MAX_MTU) - (ipv6 ? IPV6_OVERHEAD : IPV4_OVERHEAD);
}

/** Bytes of payload that the message being written may have. */
let room: u32 = 0;

/** Is given what a router sends. A router is a host too, and each half must hear the other (RFC 3376 section 5). */
export type Echo = (message: Message) => void;

/** The one message being written. It leaves when the next begins, or on `flush`. */
@unmanaged
export class Outbox extends Message {
  /** A zeroed message to a well-known group. The caller may then change the IP fields. */
  begin(type: u32, destination: WellKnown, length: u32): void {
    this.flush();
    this.source.set(link.address);
    this.destination.set(wellKnown(destination));
    this.protocol = membershipProtocol();
    this.hopLimit = 1;
    this.flags = PacketFlag.RouterAlert | PacketFlag.OnLink;
    room = roomOn(link);
    this.append(length);
    this.setByte(0, type);
  }

  /** Adds zeroed bytes and returns their offset. */
  append(bytes: u32): u32 {
    const offset = this.length;
    memory.fill(this.at(offsetof<Packet>() + offset), 0, bytes);
    this.length = offset + bytes;
    return offset;
  }

  appendAddress(address: Address): void {
    this.addressAt(this.append(addressSize)).set(address);
  }

  /** Adds to a list whose 16-bit count is at `countOffset`. False if the message is full. */
  appendCounted(address: Address, countOffset: u32): bool {
    if (!this.hasRoom(addressSize)) return false;
    this.appendAddress(address);
    this.increment(countOffset);
    return true;
  }

  increment(offset: u32): void {
    this.setWord(offset, this.word(offset) + 1);
  }

  hasRoom(bytes: u32): bool {
    return this.length + bytes <= room;
  }

  padIfWanted(): void {
    if (link.padShortMessages) this.append(USUAL_MINIMUM - this.length);
  }

  flush(): void {
    if (this.length != 0 && link.state != LinkState.Down) {
      host.send(link.id, changetype<usize>(this));
      if (isDefined(Hooks)) Hooks.echo(this);
    }
    this.length = 0;
  }
}

export const outbox = carve<Outbox>(MESSAGE_SIZE);

export function isOurOwn(message: Message): bool {
  return message == outbox;
}
