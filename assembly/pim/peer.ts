import { NeighbourState } from "../abi";
import { Address, UNSPECIFIED, addressSize } from "../core/address";
import { SECOND, STOPPED, Time, after, earlier, isDue } from "../core/clock";
import { link } from "../core/link";
import { inside } from "../core/memory";
import { settings } from "../routing/links";
import { Neighbour, createNeighbours } from "../routing/neighbour";
import { wakeTrees } from "../routing/tree";
import { nextOption, optionLength, optionType, optionValue } from "../wire/cursor";
import { inbox } from "../wire/message";
import { HOLD_FOREVER, HelloOption, family } from "../wire/pim";
import { pimLinks } from "./pim-link";
import { Connection } from "./port";
import { forgetPeer, rejoin } from "./tree";

const DEFAULT_HOLDTIME: u32 = 105;

export const peers = createNeighbours<Peer>();

/** By its first address or its second. */
export function findPeer(address: Address): Peer | null {
  let peer = peers.after(null);
  while (peer && !peer.equals(address) && !peer.secondary.equals(address)) peer = peers.after(peer);
  return peer;
}

/** Whether each of the link's neighbours has sent an option. */
export function allOffer(option: HelloOption): bool {
  let peer = peers.after(null);
  while (peer && peer.offers(option)) peer = peers.after(peer);
  return !peer;
}

export function timerFor(holdtime: u32): Time {
  return holdtime == HOLD_FOREVER ? STOPPED : after(holdtime * SECOND);
}

/** A PIM neighbour, as its last hello describes it (RFC 7761 section 4.3). */
@unmanaged
export class Peer extends Neighbour {
  /** A bit for each HelloOption, counted from 1. */
  private options: u32;
  private generation: u32;
  priority: u32;
  propagationDelay: u32;
  overrideInterval: u32;
  /** Its Interface ID (RFC 6395). */
  routerId: u32;
  localId: u32;
  private secondary0: u64;
  private secondary1: u64;
  /** Where it takes PORT connections. */
  private endpoint0: u64;
  private endpoint1: u64;
  private connection0: u64;
  private connection1: u64;
  private connection2: u64;
  private connection3: u64;

  /** The first of its other addresses on the link; zero if it has none. */
  get secondary(): Address {
    return inside<Address, Peer>(this, offsetof<Peer>("secondary0"));
  }

  get endpoint(): Address {
    return inside<Address, Peer>(this, offsetof<Peer>("endpoint0"));
  }

  get connection(): Connection {
    return inside<Connection, Peer>(this, offsetof<Peer>("connection0"));
  }

  get usesPort(): bool {
    return this.state != NeighbourState.Up;
  }

  offers(option: HelloOption): bool {
    return bool((this.options >> (option - 1)) & 1);
  }

  isSameRouter(other: Peer): bool {
    return this == other || (this.routerId != 0 && this.routerId == other.routerId);
  }

  /** The cursor is at options that have been checked. */
  onHello(isNew: bool): void {
    const generation = this.generation;
    const secondary = this.secondary.lastWord;
    this.options = this.routerId = this.localId = 0;
    this.secondary.set(UNSPECIFIED);
    this.deadTimer = timerFor(DEFAULT_HOLDTIME);
    let endpoint = UNSPECIFIED;
    while (nextOption()) {
      if (!this.readOption()) continue;
      this.options |= 1 << (optionType - 1);
      if (optionType == HelloOption.Tcp) endpoint = inbox.addressAt(optionValue + 4);
    }
    const hasRestarted = isNew || generation != this.generation;
    if (hasRestarted || !endpoint.equals(this.endpoint)) this.connection.close(this);
    this.endpoint.set(endpoint);
    this.chooseTransport();
    // A route may name it by that address.
    if (secondary != this.secondary.lastWord) wakeTrees();
    if (hasRestarted) {
      pimLinks.current.greet();
      rejoin(this, false);
    }
    pimLinks.current.noteChange();
    this.wake();
  }

  /** False for one that is unknown or has the wrong length. PIM over SCTP is among them, as we never use it. */
  private readOption(): bool {
    const value = inbox.long(optionValue);
    const length = optionLength;
    switch (optionType) {
      case HelloOption.Holdtime:
        if (length == 2) this.deadTimer = timerFor(value >> 16);
        return false;
      case HelloOption.LanPruneDelay:
        this.propagationDelay = (value >> 16) & 0x7fff;
        this.overrideInterval = value & 0xffff;
        return length == 4;
      case HelloOption.DrPriority:
        this.priority = value;
        return length == 4;
      case HelloOption.GenerationId:
        if (length == 4) this.generation = value;
        return false;
      case HelloOption.AddressList:
        if (length >= 2 + addressSize && value >> 16 == family() << 8)
          this.secondary.set(inbox.addressAt(optionValue + 2));
        return false;
      case HelloOption.Tcp:
        return length == 4 + addressSize && value >> 16 == family();
      case HelloOption.InterfaceId:
        if (length != 8) return false;
        this.routerId = value;
        this.localId = inbox.long(optionValue + 4);
        return true;
      default:
        return (
          optionType == HelloOption.JoinAttribute ||
          optionType == HelloOption.PopCount ||
          optionType == HelloOption.Redirect
        );
    }
  }

  poll(): void {
    if (isDue(this.deadTimer)) {
      this.drop();
      return;
    }
    this.announce(true);
    this.chooseTransport();
    this.wakeAt(earlier(this.deadTimer, this.connection.poll(this)));
  }

  /** RFC 6559 section 4 */
  private chooseTransport(): void {
    const wantsPort =
      settings().port &&
      this.offers(HelloOption.Tcp) &&
      this.offers(HelloOption.InterfaceId) &&
      !this.endpoint.equals(link.address);
    if (wantsPort != this.usesPort) {
      this.connection.close(this);
      this.state = wantsPort ? NeighbourState.Connecting : NeighbourState.Up;
      if (!wantsPort) rejoin(this, true);
    }
  }

  drop(): void {
    this.connection.close(this);
    forgetPeer(this);
    pimLinks.current.noteChange();
    this.free();
  }
}
