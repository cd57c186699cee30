// IGMP and MLD for a host.

import { Drop, Role, Status } from "../abi";
import { createQueue } from "../core/task";
import { configureAll, pollAll, receiveAll } from "../layers/entry";
import { ListenerProtocol } from "../listener/protocol";

export { listen, manifestInbox, manifestInboxSize, manifestMemory, seed } from "../layers/entry";

type Profile = ListenerProtocol;

createQueue();

export function manifestRoles(): u32 {
  return 1 << Role.Host;
}

export function configure(time: u32, linkId: u32, announce: bool): Status {
  return configureAll<Profile>(time, linkId, announce);
}

export function receive(time: u32, linkId: u32): Drop {
  return receiveAll<Profile>(time, linkId);
}

export function poll(time: u32): i32 {
  return pollAll<Profile>(time);
}
