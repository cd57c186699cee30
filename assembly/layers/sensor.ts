// What every profile but the listener has: a host that listens and publishes.

import { Status } from "../abi";
import { Registration } from "../core/structs";
import { ListenerProtocol } from "../listener/protocol";
import { MrdReceiverProtocol } from "../mrd/receiver-protocol";
import { publishers } from "../msnip/publisher";
import { MsnipSourceProtocol } from "../msnip/source-protocol";
import { inbox } from "../wire/message";
import { enter } from "./entry";
import { OverIgmp, Protocols } from "./protocols";

export type HostSide = OverIgmp<
  Protocols<ListenerProtocol, MrdReceiverProtocol, MsnipSourceProtocol>
>;

export function publish(time: u32, linkId: u32, change: i32): Status {
  enter(time, linkId);
  const registration = changetype<Registration>(inbox);
  const publisher = publishers.current;
  return change > 0 ? publisher.add(registration) : publisher.withdraw(registration);
}
