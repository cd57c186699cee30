// A host that also publishes, and sends only while someone listens.

import { Drop, Role, Status } from "../abi";
import { createQueue } from "../core/task";
import { configureAll, pollAll, receiveAll } from "../layers/entry";
import { HostSide } from "../layers/sensor";

export { listen, manifestInbox, manifestInboxSize, manifestMemory, seed } from "../layers/entry";
export { publish } from "../layers/sensor";

type Profile = HostSide;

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
