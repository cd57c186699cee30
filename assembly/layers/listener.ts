// What every profile is made of: the listener, and the steps that each entry point shares.

import { Drop, Filter, LinkConfig, Status } from "../abi";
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
import { Task, Kind, dueTask } from "../core/task";
import { Group } from "../listener/group";
import { Listener, listeners } from "../listener/listener";
import { request } from "../listener/requests";
import { MESSAGE_SIZE, Message, inbox } from "../wire/message";
import { OlderReport, isOlderReport } from "../wire/older-report";
import { isOurOwn, outbox } from "../wire/outbox";
import { Query, queryType } from "../wire/query";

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
  return request(filter.group, bool(filter.exclude), sources, filter.count, change);
}

export function configureListener(announce: bool): void {
  // Every task must see this change before the next, and a closing link has one poll for its goodbyes.
  if (link.isUp) liftEffortLimit();
  memory.copy(changetype<usize>(link), changetype<usize>(inbox), offsetof<LinkConfig>());
  listeners.current.configure(announce);
}

/** On Drop.None the message has passed its check, and other protocols may read it too. */
export function receiveAsListener(message: Message): Drop {
  let fault = Drop.UnhandledType;
  if (message.type == queryType()) {
    const query = changetype<Query>(message);
    fault = query.check();
    if (!fault) listeners.current.onQuery(query);
  } else if (isOlderReport(message.type)) {
    const report = changetype<OlderReport>(message);
    fault = report.check();
    if (!fault && !isOurOwn(report)) listeners.current.onOlderReport(report);
  }
  return fault;
}

export function runListenerTask(task: Task): void {
  if (task.kind == Kind.Group) changetype<Group>(task).poll();
  else changetype<Listener>(task).poll();
}

/** Successive groups of one link do. */
function sharesReport(task: Task | null): bool {
  return task != null && task.link == link && task.kind == Kind.Group && hasEffortLeft();
}

/** The next task to run, with its link selected; null once all that this poll can do is done and sent. */
export function nextTask(): Task | null {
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
