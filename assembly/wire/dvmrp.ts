// RFC 1075 section 3. Some commands set values that hold for the rest of the message, and the others
// list addresses.
//
//     | 0x13 | subtype | checksum | commands: code, argument, data |

import { Drop } from "../abi";
import { Address, WellKnown } from "../core/address";
import { carve } from "../core/memory";
import { settings } from "../core/routing-settings";
import {
  beginReading,
  left,
  overran,
  putByte,
  putLong,
  readAddress,
  readByte,
  readLong,
} from "./cursor";
import { inbox } from "./message";
import { outbox } from "./outbox";

export const DVMRP: u32 = 0x13;

export const enum Subtype {
  Response = 1,
  Request,
  Report,
  Cancel,
}

const enum Command {
  Null,
  Family = 2,
  Mask,
  Metric,
  Flags,
  Infinity,
  Destinations,
  Requested,
  Report,
  Cancel,
}

export const UNREACHABLE: u32 = 1;
export const SPLIT_HORIZON: u32 = 2;

const HEADER: u32 = 4;
const LONGEST: u32 = 512;
const IP_FAMILY: u32 = 2;
const DEFAULT_INFINITY: u32 = 16;
const TUNNEL_TTL: u32 = 64;
/** Every command that one route can need. */
const LONGEST_ROUTE: u32 = 18;

export function classfulLength(address: Address): u32 {
  return min(8 + 8 * clz(~bswap(address.head)), 24);
}

/** The values that commands set, as a message is read or written. */
@unmanaged
class Values {
  /** Of the mask; 0 for the classful one. */
  length: u32;
  /** 0 until one is given. */
  metric: u32;
  infinity: u32;
  flags: u32;

  reset(infinity: u32): void {
    this.length = this.metric = this.flags = 0;
    this.infinity = infinity;
  }
}

/** The message in hand, one listed address at a time. An error ends it, and what came before stands. */
@unmanaged
export class Commands extends Values {
  /** Null in a request for all routes. */
  address: Address | null;
  /** Of a non-membership report, in seconds. */
  holdTime: u32;
  fault: Drop;
  private addressesLeft: u32;

  get subtype(): Subtype {
    return inbox.byte(1);
  }

  begin(): Drop {
    if (inbox.length >= 8 && inbox.word(6) == 0xff03) return Drop.DvmrpV3;
    if (u32(this.subtype - Subtype.Response) > 3) return Drop.UnhandledType;
    beginReading(HEADER, inbox.length);
    this.reset(DEFAULT_INFINITY);
    this.addressesLeft = 0;
    return (this.fault = inbox.length > LONGEST ? Drop.TooLong : Drop.None);
  }

  next(): bool {
    this.address = null;
    while (this.addressesLeft == 0) {
      if (left() == 0 || this.fault) return false;
      const command = readByte();
      const argument = readByte();
      if (!this.carryOut(command, argument) || overran)
        this.fault = overran ? Drop.Truncated : Drop.Malformed;
      else if (command == Command.Requested && argument == 0) return true;
    }
    this.addressesLeft--;
    this.address = readAddress();
    if (this.subtype == Subtype.Report) this.holdTime = readLong();
    if (overran) this.fault = Drop.Truncated;
    return !overran;
  }

  /** False on an error. Section 3.13 says which commands go together. */
  private carryOut(command: Command, argument: u32): bool {
    const subtype = this.subtype;
    switch (command) {
      case Command.Null:
        return true;
      case Command.Family:
        return argument == IP_FAMILY;
      case Command.Mask: {
        const mask = argument ? readLong() : 0;
        this.length = clz(~mask);
        return (
          subtype <= Subtype.Request &&
          (argument == 0 || (argument == 1 && this.length - 8 < 24 && mask << this.length == 0))
        );
      }
      case Command.Metric:
        this.metric = argument;
        return subtype == Subtype.Response && argument != 0;
      case Command.Flags:
        this.flags = argument;
        return true;
      case Command.Infinity:
        this.infinity = argument;
        return subtype == Subtype.Response && argument != 0 && argument >= this.metric;
      default:
        if (command != Command.Destinations + subtype - Subtype.Response) return false;
        this.addressesLeft = argument;
        return argument != 0 || subtype == Subtype.Request;
    }
  }
}

const written = carve<Values>(offsetof<Values>());
/** Where the count of the open list is; 0 if a command has come since. */
let openCount: u32 = 0;

function put(command: Command, argument: u32): void {
  putByte(command);
  putByte(argument);
  openCount = 0;
}

/** To one router, or with null to all that the link has: in a tunnel, its far end. */
export function beginDvmrp(subtype: Subtype, to: Address | null): void {
  const tunnel = settings().dvmrpTunnel;
  outbox.begin(DVMRP, WellKnown.DvmrpRouters, HEADER);
  outbox.flags = 0;
  outbox.setByte(1, subtype);
  if (to) outbox.destination.set(to);
  if (tunnel) {
    outbox.destination.head = tunnel;
    outbox.hopLimit = TUNNEL_TTL;
  }
  put(Command.Family, IP_FAMILY);
  written.reset(0);
}

/** Adds to a response, which it begins if need be. The caller flushes the last. */
export function putRoute(
  to: Address | null,
  network: Address,
  length: u32,
  metric: u32,
  infinity: u32,
  flags: u32,
): void {
  if (outbox.length == 0 || outbox.length + LONGEST_ROUTE > LONGEST)
    beginDvmrp(Subtype.Response, to);
  if (metric != written.metric) put(Command.Metric, (written.metric = metric));
  if (infinity != written.infinity) put(Command.Infinity, (written.infinity = infinity));
  if (flags != written.flags) put(Command.Flags, (written.flags = flags));
  if (length != written.length) {
    put(Command.Mask, 1);
    putLong(u32.MAX_VALUE << (32 - (written.length = length)));
  }
  if (!openCount) {
    put(Command.Destinations, 0);
    openCount = outbox.length - 1;
  }
  outbox.setByte(openCount, outbox.byte(openCount) + 1);
  outbox.appendAddress(network);
}

export function requestAllRoutes(): void {
  beginDvmrp(Subtype.Request, null);
  put(Command.Requested, 0);
  outbox.flush();
}

/** A hold time of 0 cancels it. */
export function sendNonMembership(to: Address, group: Address, seconds: u32): void {
  beginDvmrp(seconds ? Subtype.Report : Subtype.Cancel, to);
  put(seconds ? Command.Report : Command.Cancel, 1);
  outbox.appendAddress(group);
  if (seconds) putLong(seconds);
  outbox.flush();
}
