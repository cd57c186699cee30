// The messages of PIM Over Reliable Transport (RFC 6559 section 5).
//
//     Join/Prune  | type | length | reserved | Interface ID | options: type, length, value |
//     Keep-Alive  | type | length | reserved | holdtime     | options                      |

import { Drop, StreamResult, StreamStep } from "../abi";
import { Address } from "../core/address";
import { link } from "../core/link";
import * as host from "../host";
import {
  beginReading,
  nextOption,
  optionLength,
  optionType,
  optionValue,
  overran,
  skip,
} from "./cursor";
import { inbox } from "./message";
import { outbox } from "./outbox";
import { PIM_HEADER, PimType, checksum, family } from "./pim";

export const TCP: u32 = 6;
export const PORT: u32 = 8471;

export const enum PortType {
  JoinPrune = 1,
  KeepAlive,
}

export const PORT_HEADER: u32 = 4;
/** Where a message's own fields begin, after the reserved bytes. */
export const PORT_FIELDS: u32 = 8;
/** Where the PIM message begins in a Join/Prune of ours. */
export const PORT_PREFIX: u32 = 20;
/** Section 5.3: unknown options from this type up may be skipped. */
const IGNORABLE: u32 = 0x8000;

/** Where `checkPortMessage` has found the PIM message. */
export let pimStart: u32 = 0;
export let pimEnd: u32 = 0;

export function checkPortMessage(size: u32): Drop {
  const type = inbox.word(0);
  if (type != PortType.JoinPrune && type != PortType.KeepAlive) return Drop.UnhandledType;
  beginReading(0, size);
  skip(PORT_FIELDS + (type == PortType.JoinPrune ? 8 : 2));
  pimStart = 0;
  while (nextOption()) {
    if (optionType >= IGNORABLE) continue;
    if (optionType != family() || pimStart || optionLength < PIM_HEADER) return Drop.Malformed;
    pimStart = optionValue;
    pimEnd = optionValue + optionLength;
  }
  if (overran) return Drop.Truncated;
  if (type == PortType.KeepAlive) return pimStart ? Drop.Malformed : Drop.None;
  if (!pimStart || inbox.byte(pimStart) != PimType.JoinPrune) return Drop.Malformed;
  return checksum(inbox, pimStart, pimEnd) ? Drop.BadChecksum : Drop.None;
}

/** Asks the host to open, write to or close the connection with a peer, and empties the outbox. */
export function takeStep(step: StreamStep, peer: Address): StreamResult {
  outbox.destination.set(peer);
  const result = host.write(link.id, changetype<usize>(outbox), step);
  outbox.length = 0;
  return result;
}

export function writePortMessage(type: PortType, peer: Address): StreamResult {
  outbox.setWord(0, type);
  outbox.setWord(2, outbox.length - PORT_HEADER);
  return takeStep(StreamStep.Data, peer);
}
