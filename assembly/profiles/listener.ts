// IGMP and MLD for a host.

import { Drop, Role, Status } from "../abi";
import { setClock } from "../core/clock";
import { createQueue, timeToNextTask } from "../core/task";
import { inbox } from "../wire/message";
import {
  configureListener,
  enter,
  nextTask,
  receiveAsListener,
  runListenerTask,
} from "../layers/listener";

export { listen, manifestInbox, manifestInboxSize, manifestMemory, seed } from "../layers/listener";

createQueue();

export function manifestRoles(): u32 {
  return 1 << Role.Host;
}

export function configure(time: u32, linkId: u32, announce: bool): Status {
  enter(time, linkId);
  configureListener(announce);
  return Status.Ok;
}

export function receive(time: u32, linkId: u32): Drop {
  enter(time, linkId);
  return receiveAsListener(inbox);
}

export function poll(time: u32): i32 {
  setClock(time);
  for (let task = nextTask(); task; task = nextTask()) runListenerTask(task);
  return timeToNextTask();
}
