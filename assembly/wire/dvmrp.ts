// RFC 1075 section 3. Some commands set values that hold for the rest of the message, and the
// others list addresses.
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
/** The bytes of all the commands that one route can need. */
const LONGEST_ROUTE: u32 = 18;

/** Section 3.3 has no mask for a network wider than a /8, or for a single host. */
export function isMaskLength(length: u32): bool {
  return length >= 8 && length < 32;
}

/** The prefix length of a class A, B or C address, which its leading one bits give. */
export function classfulLength(address: Address): u32 {
  return min(8 + 8 * clz(~bswap(address.head)), 24);
}

/** The values that commands set, as a message is read or written. */
@unmanaged
class Values {
  /** The length of the subnet mask, or 0 for the mask of the address's class. */
  length: u32;
  /** The metric is 0 until a command gives one. */
  metric: u32;
  infinity: u32;
  flags: u32;

  reset(infinity: u32): void {
    this.length = this.metric = this.flags = 0;
    this.infinity = infinity;
  }
}

/**
 * The message in hand, one listed address at a time. An error ends it, and what came before stands.
 */
@unmanaged
export class Commands extends Values {
  /** The listed address. It is null only in a request for all routes. */
  address: Address | null;
  /** The hold down time of a non-membership report, in seconds. */
  holdTime: u32;
  fault: Drop;
  private addressesLeft: u32;

  get subtype(): Subtype {
    return inbox.byte(1);
  }

  begin(): Drop {
    // Version 3 has its minor and major version numbers here.
    if (inbox.length >= 8 && inbox.word(6) == 0xff03) return Drop.DvmrpV3;
    if (this.subtype < Subtype.Response || this.subtype > Subtype.Cancel) return Drop.UnhandledType;
    beginReading(HEADER, inbox.length);
    this.reset(DEFAULT_INFINITY);
    this.addressesLeft = 0;
    this.fault = inbox.length > LONGEST ? Drop.TooLong : Drop.None;
    return this.fault;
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

  /** Returns false on an error. Section 3.13 says which commands go together. */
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
          (argument == 0 ||
            (argument == 1 && isMaskLength(this.length) && mask << this.length == 0))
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
        // Each subtype has one command that lists addresses, and both are numbered in the same
        // order.
        if (command != Command.Destinations + subtype - Subtype.Response) return false;
        this.addressesLeft = argument;
        return argument != 0 || subtype == Subtype.Request;
    }
  }
}

const written = carve<Values>(offsetof<Values>());
/** The offset of the count of the Destination Address list being written, or 0 if none is open. */
let openCount: u32 = 0;

function put(command: Command, argument: u32): void {
  putByte(command);
  putByte(argument);
  openCount = 0;
}

/** Begins a message to one router, or with null to all. A tunnel's messages go to its far end. */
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

/** Adds a route to a response, and begins a new one if need be. The caller flushes the last. */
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
  if (metric != written.metric) put(Command.Metric, metric);
  if (infinity != written.infinity) put(Command.Infinity, infinity);
  if (flags != written.flags) put(Command.Flags, flags);
  if (length != written.length) {
    put(Command.Mask, 1);
    putLong(u32.MAX_VALUE << (32 - length));
  }
  written.metric = metric;
  written.infinity = infinity;
  written.flags = flags;
  written.length = length;
  if (openCount == 0) {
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

/** Sends a non-membership report, or with a hold time of 0 its cancellation. */
export function sendNonMembership(to: Address, group: Address, seconds: u32): void {
  beginDvmrp(seconds ? Subtype.Report : Subtype.Cancel, to);
  put(seconds ? Command.Report : Command.Cancel, 1);
  outbox.appendAddress(group);
  if (seconds) putLong(seconds);
  outbox.flush();
}
