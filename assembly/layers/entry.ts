// The entry points that every profile has. `P` is the profile's list of protocols.

import { Drop, FilterFlag, Status } from "../abi";
import { Address } from "../core/address";
import { setClock } from "../core/clock";
import {
  TASK_EFFORT,
  TREE_EFFORT,
  hasEffortLeft,
  liftEffortLimit,
  renewEffort,
  spend,
} from "../core/effort";
import { link, linkAt } from "../core/link";
import { inside, memoryUsed } from "../core/memory";
import { seedRandom } from "../core/random";
import { Filter, LinkConfig } from "../core/structs";
import { Kind, Task, dueTask, timeToNextTask } from "../core/task";
import { request, requestInAnyRange } from "../listener/requests";
import { MESSAGE_SIZE, inbox } from "../wire/message";
import { outbox } from "../wire/outbox";
import { Protocol, instance } from "./protocols";

export function enter(time: u32, linkId: u32): void {
  setClock(time);
  linkAt(linkId).select();
}

export function seed(time: u32, entropy: u32): u32 {
  setClock(time);
  seedRandom(entropy);
  return 0;
}

export function listen(time: u32, linkId: u32, change: i32): Status {
  enter(time, linkId);
  const filter = changetype<Filter>(inbox);
  const sources = inside<Address, Filter>(filter, offsetof<Filter>());
  if (filter.exclude & FilterFlag.InSsmRangeToo)
    return requestInAnyRange(filter.group, true, sources, filter.count, change);
  return request(filter.group, bool(filter.exclude), sources, filter.count, change);
}

export function configureAll<P extends Protocol>(time: u32, linkId: u32, announce: bool): Status {
  enter(time, linkId);
  // Every task must see this change before the next, and a closing link has one poll for its goodbyes.
  if (link.isUp) liftEffortLimit();
  memory.copy(changetype<usize>(link), changetype<usize>(inbox), offsetof<LinkConfig>());
  instance<P>().configure(announce);
  return Status.Ok;
}

export function receiveAll<P extends Protocol>(time: u32, linkId: u32): Drop {
  enter(time, linkId);
  return instance<P>().receive(inbox, Drop.UnhandledType);
}

export function pollAll<P extends Protocol>(time: u32): i32 {
  setClock(time);
  for (let task = nextTask(); task; task = nextTask()) instance<P>().poll(task, task.kind);
  return timeToNextTask();
}

/** Whether the task may add to the report being written, as successive groups of one link do. */
function sharesReport(task: Task | null): bool {
  return task != null && task.link == link && task.kind == Kind.Group && hasEffortLeft();
}

/** The next task to run, with its link selected; null once all that this poll can do is done and sent. */
function nextTask(): Task | null {
  let task = dueTask();
  // Sending may wake more tasks, through the echo.
  if (outbox.length != 0 && !sharesReport(task)) {
    outbox.flush();
    task = dueTask();
  }
  if (!task || !hasEffortLeft()) {
    renewEffort(task != null);
    return null;
  }
  spend(ROUTING && task.kind == Kind.Tree ? TREE_EFFORT : TASK_EFFORT);
  task.link.select();
  return task;
}

// The build reads these three into the manifest and removes them.

export function manifestMemory(): usize {
  return memoryUsed();
}

export function manifestInbox(): usize {
  return changetype<usize>(inbox);
}

export function manifestInboxSize(): usize {
  return MESSAGE_SIZE;
}
