// A host that also publishes, and sends only while someone listens.

import { Drop, Role, Status } from "../abi";
import { setClock } from "../core/clock";
import { createQueue, timeToNextTask } from "../core/task";
import { inbox } from "../wire/message";
import { enter, nextTask } from "../layers/listener";
import { configureSensor, receiveAsSensor, runSensorTask } from "../layers/sensor";

export { listen, manifestInbox, manifestInboxSize, manifestMemory, seed } from "../layers/listener";
export { publish } from "../layers/sensor";

createQueue();

export function manifestRoles(): u32 {
  return 1 << Role.Host;
}

export function configure(time: u32, linkId: u32, announce: bool): Status {
  enter(time, linkId);
  configureSensor(announce);
  return Status.Ok;
}

export function receive(time: u32, linkId: u32): Drop {
  enter(time, linkId);
  return receiveAsSensor(inbox);
}

export function poll(time: u32): i32 {
  setClock(time);
  for (let task = nextTask(); task; task = nextTask()) runSensorTask(task);
  return timeToNextTask();
}
