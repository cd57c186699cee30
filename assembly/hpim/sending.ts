// Section 5.9: writes the messages that we send on the current link, and the parts that they share.

import { Address } from "../core/address";
import { SECOND } from "../core/clock";
import { settings } from "../core/routing-settings";
import { putLong, putOption, putWord } from "../wire/cursor";
import { HpimOption, HpimType, beginHpim, sendHpim } from "../wire/hpim";
import { outbox } from "../wire/outbox";
import { Adjacency, HpimTree, hpimLinks } from "./records";

/** Begins a message to one neighbour, or with null to all. */
export function beginMessage(type: HpimType, to: Address | null): void {
  beginHpim(type, hpimLinks.current.bootTime, to);
}

/** The seconds for which neighbours should keep us without a Hello: four Hello periods. */
export function ourHoldTime(): u32 {
  return (4 * settings().hpimHelloInterval + SECOND - 1) / SECOND;
}

export function putHoldTime(seconds: u32): void {
  putOption(HpimOption.HoldTime, 2);
  putWord(seconds);
}

export function putChannel(tree: HpimTree): void {
  outbox.appendAddress(tree.source);
  outbox.appendAddress(tree.address);
}

export function putMetric(tree: HpimTree): void {
  putLong(tree.metric.preference);
  putLong(tree.metric.cost);
}

/** It comes from the address that the neighbours know, even if the link has just lost that. */
export function sendHello(holdTime: u32, checkpoint: u32): void {
  beginMessage(HpimType.Hello, null);
  outbox.source.set(hpimLinks.current.address);
  putHoldTime(holdTime);
  putOption(HpimOption.Checkpoint, 4);
  putLong(checkpoint);
  sendHpim();
}

/** Multicasts IamUpstream or IamNoLongerUpstream. */
export function sendUpstreamMessage(tree: HpimTree, number: u32): void {
  const isUpstream = tree.branch.isUpstream;
  beginMessage(isUpstream ? HpimType.IamUpstream : HpimType.IamNoLongerUpstream, null);
  putChannel(tree);
  putLong(number);
  if (isUpstream) putMetric(tree);
  sendHpim();
}

/** Unicasts Interest or NoInterest. */
export function sendInterestMessage(tree: HpimTree, to: Adjacency, number: u32): void {
  beginMessage(tree.sentInterest.has(to) ? HpimType.Interest : HpimType.NoInterest, to.address);
  putChannel(tree);
  putLong(number);
  sendHpim();
}

export function sendAck(to: Adjacency, source: Address, group: Address, number: u32): void {
  beginMessage(HpimType.Ack, to.address);
  outbox.appendAddress(source);
  outbox.appendAddress(group);
  putLong(to.bootTime);
  putLong(to.snapshot);
  putLong(to.ourSnapshot);
  putLong(number);
  sendHpim();
}
