// A gateway that routes with HPIM-DM.

import { setClock } from "../core/clock";
import { Kind, createQueue, timeToNextTask } from "../core/task";
import { enter, nextTask } from "../layers/listener";
import { runRouterTask } from "../layers/router";
import { Protocol, traceWith } from "../mtrace/tracer";
import { onChannelChange } from "../msnip/interest";
import { Follower, Watcher } from "../querier/update";
import { inbox } from "../wire/message";
import { echoTo } from "../wire/outbox";
import { Admission, ChannelInfo, Drop, Notice, Status } from "../abi";
import { pollHpimLink } from "../hpim/hello";
import { judgeAsHpim, onNoEntry, receiveHpim } from "../hpim/messages";
import { Adjacency, HpimLink, HpimTree, adjacencies, hpimLinks } from "../hpim/records";
import { pollAdjacency } from "../hpim/sync";
import { pollTree } from "../hpim/tree-state";
import {
  configureRouting,
  followDensely,
  hearOurReports,
  receiveBesideRouting,
} from "../layers/routing";
import { ROUTING_PROTOCOL } from "../routing/links";

export { listen, manifestInbox, manifestInboxSize, manifestMemory, seed } from "../layers/listener";
export { list, manifestRoles } from "../layers/routing";
export { publish } from "../layers/sensor";

@global
class Hooks {
  static readonly follower: Follower = followDensely;
  static readonly watcher: Watcher = onChannelChange;
}

createQueue();
echoTo(hearOurReports);
traceWith(judgeAsHpim, Protocol.Other);

export function configure(time: u32, linkId: u32, announce: bool): Status {
  enter(time, linkId);
  configureRouting(announce, Admission.Flooding);
  hpimLinks.current.configure();
  return Status.Ok;
}

export function receive(time: u32, linkId: u32): Drop {
  enter(time, linkId);
  return inbox.protocol == ROUTING_PROTOCOL
    ? receiveHpim()
    : receiveBesideRouting(adjacencies.find(inbox.source) != null);
}

export function notice(time: u32, linkId: u32, kind: Notice): u32 {
  enter(time, linkId);
  if (kind == Notice.NoEntry) onNoEntry(changetype<ChannelInfo>(inbox));
  return 0;
}

export function poll(time: u32): i32 {
  setClock(time);
  for (let task = nextTask(); task; task = nextTask()) {
    if (task.kind == Kind.Tree) pollTree(changetype<HpimTree>(task));
    else if (task.kind == Kind.Neighbour) pollAdjacency(changetype<Adjacency>(task));
    else if (task.kind == Kind.Routing) pollHpimLink(changetype<HpimLink>(task));
    else runRouterTask(task);
  }
  return timeToNextTask();
}
