import { Drop, PacketFlag } from "../abi";
import { Address, ipv6 } from "../core/address";
import { link } from "../core/link";
import { carve, inside } from "../core/memory";
import { Packet } from "../core/structs";

/** The IP protocol number of PIM, which HPIM-DM uses too. */
export const ROUTING_PROTOCOL: u32 = 103;

const IPV4_HEADER: u32 = 20;
export const MESSAGE_SIZE: usize = offsetof<Packet>() + MAX_MTU - IPV4_HEADER;

/**
 * An IGMP or ICMPv6 message. The host has verified its checksum and that it has these four bytes:
 *
 *     | type | code | checksum |
 *
 * Each format is a subclass with the same verbs: `check` says whether the getters may be trusted,
 * and `send` or `begin` writes one.
 */
@unmanaged
export class Message extends Packet {
  get type(): u32 {
    return this.byte(0);
  }

  protected at(offset: u32): usize {
    return changetype<usize>(this) + offset;
  }

  byte(offset: u32): u32 {
    return load<u8>(this.at(offset), offsetof<Packet>());
  }

  word(offset: u32): u32 {
    const at = this.at(offset);
    return (u32(load<u8>(at, offsetof<Packet>())) << 8) | load<u8>(at, offsetof<Packet>() + 1);
  }

  long(offset: u32): u32 {
    return bswap(load<u32>(this.at(offset), offsetof<Packet>()));
  }

  addressAt(offset: u32): Address {
    return inside<Address, Message>(this, offsetof<Packet>() + offset);
  }

  setByte(offset: u32, value: u32): void {
    store<u8>(this.at(offset), value, offsetof<Packet>());
  }

  setWord(offset: u32, value: u32): void {
    const at = this.at(offset);
    store<u8>(at, value >> 8, offsetof<Packet>());
    store<u8>(at, value, offsetof<Packet>() + 1);
  }

  setLong(offset: u32, value: u32): void {
    store<u32>(this.at(offset), bswap(value), offsetof<Packet>());
  }

  /** Copies bytes from one place in the payload, or in another's. */
  copyFrom(offset: u32, from: Message, start: u32, bytes: u32): void {
    memory.copy(
      changetype<usize>(this.addressAt(offset)),
      changetype<usize>(from.addressAt(start)),
      bytes,
    );
  }

  get hasRouterAlert(): bool {
    return (this.flags & PacketFlag.RouterAlert) != 0;
  }

  get isFromPrefix(): bool {
    return (this.flags & PacketFlag.OnLink) != 0;
  }

  /** IPv6 senders use their link-local address; IPv4 senders are in one of our subnets. */
  checkSender(): Drop {
    if (this.source.isUnspecified) return Drop.UnspecifiedSource;
    const isLocal = ipv6 ? this.source.isLinkLocal : this.isFromPrefix || link.acceptOffLink;
    return isLocal ? Drop.None : Drop.OffLink;
  }

  checkHop(needsRouterAlert: bool): Drop {
    if (this.hopLimit != 1) return Drop.BadTtl;
    return needsRouterAlert && !this.hasRouterAlert ? Drop.NoRouterAlert : Drop.None;
  }
}

/** Where the host puts a call's arguments. */
export const inbox = carve<Message>(MESSAGE_SIZE);
