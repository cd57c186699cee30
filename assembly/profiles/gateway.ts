// A sensor that is also the router of its links.

import { Drop, Role, Status } from "../abi";
import { setClock } from "../core/clock";
import { createQueue, timeToNextTask } from "../core/task";
import { inbox } from "../wire/message";
import { enter, nextTask } from "../layers/listener";
import { configureRouter, hearOurselves, receiveAsRouter, runRouterTask } from "../layers/router";
import { echoTo } from "../wire/outbox";

export { listen, manifestInbox, manifestInboxSize, manifestMemory, seed } from "../layers/listener";
export { publish } from "../layers/sensor";
export { list } from "../layers/router";

createQueue();
echoTo(hearOurselves);

export function manifestRoles(): u32 {
  return (
    (1 << Role.Host) |
    (1 << Role.Querier) |
    (1 << Role.Upstream) |
    (1 << Role.Downstream) |
    (1 << Role.Observer)
  );
}

export function configure(time: u32, linkId: u32, announce: bool): Status {
  enter(time, linkId);
  configureRouter(announce);
  return Status.Ok;
}

export function receive(time: u32, linkId: u32): Drop {
  enter(time, linkId);
  return receiveAsRouter(inbox);
}

export function poll(time: u32): i32 {
  setClock(time);
  for (let task = nextTask(); task; task = nextTask()) runRouterTask(task);
  return timeToNextTask();
}
