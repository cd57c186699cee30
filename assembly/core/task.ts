import { STOPPED, Time, isBefore, now, remaining } from "./clock";
import { Link, MAX_LINKS, link, linkAt } from "./link";
import { Entry } from "./list";
import { carve, inside, strideOf } from "./memory";

/** Says which protocol runs a task. Each class of task has a line here. */
export const enum Kind {
  Listener,
  Group,
  Discovery,
  Publisher,
  Querier,
  Membership,
  Advertiser,
  Interest,
  Members,
  Routing,
  Neighbour,
  Tree,
  Path,
}

/**
 * A record with timers. It keeps them as plain fields and asks to be woken for the earliest.
 *
 * Only a woken task sends. Whatever handles a packet or a request changes state and asks for a
 * wake-up, so handlers can be given our own packets without running into one another.
 */
@unmanaged
export class Task extends Entry {
  link: Link;
  deadline: Time;
  /** Its place in the queue; zero while it sleeps. */
  position: u16;
  kind: u8;

  wakeAt(deadline: Time): void {
    reschedule(this, deadline);
  }

  /** For a timer that mostly moves away: an early wake-up is cheaper than following each move. */
  wakeBy(deadline: Time): void {
    if (this.position == 0 || isBefore(deadline, this.deadline)) this.wakeAt(deadline);
  }

  /** A task that is waiting for its turn keeps its place. */
  wake(): void {
    this.wakeBy(now);
  }
}

// A binary heap by deadline, from position 1. It is carved last, when all tasks are counted.
let queue: usize = 0;
let queueCapacity: u32 = 1;
let queued: u32 = 0;

export function reserveTasks(count: u32): void {
  queueCapacity += count;
}

export function createQueue(): void {
  queue = carve<usize>(queueCapacity * sizeof<usize>());
}

function taskAt(position: u32): Task {
  return changetype<Task>(load<usize>(queue + position * sizeof<usize>()));
}

function place(task: Task, position: u32): void {
  store<usize>(queue + position * sizeof<usize>(), changetype<usize>(task));
  task.position = u16(position);
}

function reschedule(task: Task, deadline: Time): void {
  let hole: u32 = task.position;
  if (deadline != STOPPED) {
    // Memberships run half a millisecond early, so that the listener reports all their changes together.
    if (task.kind == Kind.Membership) deadline--;
    task.deadline = deadline;
    if (hole == 0) hole = ++queued;
  } else {
    task.position = 0;
    if (hole == 0 || hole > --queued) return;
    task = taskAt(queued + 1);
    deadline = task.deadline;
  }
  for (; hole > 1; hole >>= 1) {
    const parent = taskAt(hole >> 1);
    if (!isBefore(deadline, parent.deadline)) break;
    place(parent, hole);
  }
  const last = queued;
  for (let position = hole << 1; position <= last; position <<= 1) {
    let child = taskAt(position);
    if (position < last) {
      const sibling = taskAt(position + 1);
      if (isBefore(sibling.deadline, child.deadline)) {
        child = sibling;
        position++;
      }
    }
    if (!isBefore(child.deadline, deadline)) break;
    place(child, hole);
    hole = position;
  }
  place(task, hole);
}

/** The first task that is due. It stays first until it asks for its next wake-up, or for none. */
export function dueTask(): Task | null {
  return queued != 0 && !isBefore(now, taskAt(1).deadline) ? taskAt(1) : null;
}

/** Milliseconds until the next wake-up, or -1 for none. */
export function timeToNextTask(): i32 {
  return queued != 0 ? remaining(taskAt(1).deadline | 1) : -1;
}

/** One task for each link. */
@unmanaged
export class PerLink<T> {
  static of<T>(kind: Kind): PerLink<T> {
    const tasks = carve<PerLink<T>>(MAX_LINKS * strideOf<T>());
    for (let id: u32 = 0; id < MAX_LINKS; id++) {
      const task = changetype<Task>(tasks.on(linkAt(id)));
      task.link = linkAt(id);
      task.kind = u8(kind);
    }
    reserveTasks(MAX_LINKS);
    return tasks;
  }

  get current(): T {
    return this.on(link);
  }

  on(owner: Link): T {
    return inside<T, PerLink<T>>(this, owner.id * strideOf<T>());
  }
}
