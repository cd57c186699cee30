// HPIM-DM in the binary format of its authors' implementation. There is no checksum.
//
//     | BootTime | version, type | security ID | security length | HMAC | body |

import { Drop } from "../abi";
import { Address, WellKnown } from "../core/address";
import { link } from "../core/link";
import { carve } from "../core/memory";
import { settings } from "../core/routing-settings";
import * as host from "../host";
import {
  beginReading,
  overran,
  putByte,
  putLong,
  putWord,
  readByte,
  readLong,
  readWord,
  skip,
} from "./cursor";
import { inbox, ROUTING_PROTOCOL } from "./message";
import { outbox } from "./outbox";

/** The paper numbers the types from 1, but its authors' implementation from 0. */
export const enum HpimType {
  Hello,
  Sync,
  IamUpstream,
  IamNoLongerUpstream,
  Interest,
  NoInterest,
  Ack,
}

export const enum HpimOption {
  HoldTime = 1,
  Checkpoint,
}

// The last word of a Sync's header holds two flags and the SyncSN.
export const MASTER: u32 = 0x80000000;
export const MORE: u32 = 0x40000000;
export const SYNC_NUMBER: u32 = MORE - 1;

const HEADER: u32 = 8;
const HMAC_SIZE: u32 = 32;

/** Room for the HMAC that arrived, followed by the one that we compute. */
const hmacs = carve<usize>(2 * HMAC_SIZE);

// The header fields of the message in hand.
export let bootTime: u32 = 0;
export let type: HpimType = HpimType.Hello;

/** Reads and authenticates the header, and leaves the cursor at the body. */
export function checkHeader(): Drop {
  beginReading(0, inbox.length);
  bootTime = readLong();
  type = readByte();
  const keyId = readWord();
  const length = readByte();
  skip(length);
  if (overran) return Drop.Truncated;
  const ours = settings().hpimKeyId;
  if (ours && (keyId != ours || length != HMAC_SIZE || !isAuthentic()))
    return Drop.BadAuthentication;
  return type > HpimType.Ack ? Drop.UnhandledType : inbox.checkHop(false) || inbox.checkSender();
}

/** The comparison takes constant time, so that it does not reveal where the HMACs differ. */
function isAuthentic(): bool {
  const field = changetype<usize>(inbox.addressAt(HEADER));
  memory.copy(hmacs, field, HMAC_SIZE);
  memory.fill(field, 0, HMAC_SIZE);
  let difference = u32(!host.authenticate(link.id, changetype<usize>(inbox), hmacs + HMAC_SIZE));
  for (let at = hmacs; at < hmacs + HMAC_SIZE; at += 4)
    difference |= load<u32>(at) ^ load<u32>(at, HMAC_SIZE);
  return difference == 0;
}

/** Begins a message to one neighbour, or with null to all. */
export function beginHpim(kind: HpimType, ourBootTime: u32, to: Address | null): void {
  const keyId = settings().hpimKeyId;
  outbox.begin(0, WellKnown.PimRouters, 0);
  if (to) outbox.destination.set(to);
  outbox.protocol = ROUTING_PROTOCOL;
  outbox.flags = 0;
  putLong(ourBootTime);
  putByte(kind);
  putWord(keyId);
  putByte(keyId ? HMAC_SIZE : 0);
  if (keyId) outbox.append(HMAC_SIZE);
}

/** Signs and sends the message. A link with a key ID but no secret sends nothing. */
export function sendHpim(): void {
  if (
    settings().hpimKeyId &&
    !host.authenticate(
      link.id,
      changetype<usize>(outbox),
      changetype<usize>(outbox.addressAt(HEADER)),
    )
  ) {
    link.count(Drop.BadAuthentication);
    outbox.length = 0;
  }
  outbox.flush();
}
