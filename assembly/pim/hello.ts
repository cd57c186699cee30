// RFC 7761 section 4.3.1: the hellos that we send on the current link.

import { addressSize } from "../core/address";
import { STOPPED, after, earlier, isDue } from "../core/clock";
import { link } from "../core/link";
import { afterRandom } from "../core/random";
import { findOwnPrefix, route } from "../core/route";
import { settings } from "../core/routing-settings";
import { putLong, putOption, putWord } from "../wire/cursor";
import { outbox } from "../wire/outbox";
import { HelloOption, PimType, beginPim, family, putUnicast, sendPim } from "../wire/pim";
import { holdtimeFor } from "./holdtime";
import { PimLink, pimLinks } from "./records";

/** Schedules a hello within Triggered_Hello_Delay. */
export function triggerHello(pim: PimLink): void {
  pim.triggeredHelloTimer = earlier(
    pim.triggeredHelloTimer,
    afterRandom(0, settings().pimTriggeredHelloDelay),
  );
  pim.wake();
}

/** Call this before sending any other message, which a router that does not know us would drop. */
export function sendOwedHello(): void {
  const pim = pimLinks.current;
  if (pim.triggeredHelloTimer != STOPPED) sendHello(pim, holdtimeFor(settings().pimHelloInterval));
}

/** A holdtime of zero makes the neighbours forget us at once. */
export function sendGoodbye(pim: PimLink): void {
  sendHello(pim, 0);
}

export function pollHellos(pim: PimLink): void {
  const period = settings().pimHelloInterval;
  announceChangedSettings(pim);
  if (isDue(earlier(pim.helloTimer, pim.triggeredHelloTimer))) sendHello(pim, holdtimeFor(period));
  // The period begins with the first hello, and later triggered hellos do not move it.
  const wasFirst = pim.helloTimer == STOPPED && pim.triggeredHelloTimer == STOPPED;
  if (wasFirst || isDue(pim.helloTimer)) pim.helloTimer = after(period);
}

function announceChangedSettings(pim: PimLink): void {
  const config = settings();
  const digest =
    config.pimDrPriority * 31 +
    config.routerId +
    config.pimHelloInterval * 4 +
    u32(config.port) * 2 +
    u32(config.popCount);
  if (digest == pim.helloDigest) return;
  pim.helloDigest = digest;
  triggerHello(pim);
  // The triggered hello may have a shorter holdtime, which the next periodic hello must meet.
  if (pim.helloTimer != STOPPED)
    pim.helloTimer = earlier(pim.helloTimer, after(config.pimHelloInterval));
}

function sendHello(pim: PimLink, holdtime: u32): void {
  const config = settings();
  pim.triggeredHelloTimer = STOPPED;
  beginPim(PimType.Hello);
  outbox.source.set(pim.address);
  putOption(HelloOption.Holdtime, 2);
  putWord(holdtime);
  putOption(HelloOption.LanPruneDelay, 4);
  putWord(config.pimPropagationDelay);
  putWord(config.pimOverrideInterval);
  putOption(HelloOption.DrPriority, 4);
  putLong(config.pimDrPriority);
  putOption(HelloOption.GenerationId, 4);
  putLong(pim.generation);
  findOwnPrefix(link);
  if (holdtime && !route.ours.equals(link.address)) {
    putOption(HelloOption.AddressList, 2 + addressSize);
    putUnicast(route.ours);
  }
  putOption(HelloOption.JoinAttribute, 0);
  if (config.port) {
    putOption(HelloOption.Tcp, 4 + addressSize);
    putLong(family() << 16);
    outbox.appendAddress(pim.address);
  }
  if (config.popCount) putOption(HelloOption.PopCount, 0);
  putOption(HelloOption.InterfaceId, 8);
  putLong(bswap(config.routerId));
  putLong(link.id + 1);
  putOption(HelloOption.Redirect, 0);
  sendPim();
}
