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

/** The paper numbers them from 1. */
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

export const MASTER: u32 = 0x80000000;
export const MORE: u32 = 0x40000000;

const HEADER: u32 = 8;
const HMAC_SIZE: u32 = 32;

/** The HMAC that arrived, then the one that is right. */
const hmacs = carve<usize>(2 * HMAC_SIZE);

/** Those of the message in hand. */
export let bootTime: u32 = 0;
export let type: HpimType = HpimType.Hello;

/** Leaves the cursor at the body. */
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

/** It takes the same time wherever they differ. */
function isAuthentic(): bool {
  const field = changetype<usize>(inbox.addressAt(HEADER));
  memory.copy(hmacs, field, HMAC_SIZE);
  memory.fill(field, 0, HMAC_SIZE);
  let difference = u32(!host.authenticate(link.id, changetype<usize>(inbox), hmacs + HMAC_SIZE));
  for (let at = hmacs; at < hmacs + HMAC_SIZE; at += 4)
    difference |= load<u32>(at) ^ load<u32>(at, HMAC_SIZE);
  return difference == 0;
}

/** To one neighbour, or with null to all. */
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

/** With a key ID and no secret, nothing is sent. */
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
