// A gateway that routes source-specific channels with PIM.

import { setClock } from "../core/clock";
import { Kind, createQueue, timeToNextTask } from "../core/task";
import { enter, nextTask } from "../layers/listener";
import { runRouterTask } from "../layers/router";
import { Protocol, traceWith } from "../mtrace/tracer";
import { onChannelChange } from "../msnip/interest";
import { Follower, Watcher } from "../querier/update";
import { inbox } from "../wire/message";
import { echoTo } from "../wire/outbox";
import { Admission, CensusRow, ChannelInfo, Drop, Notice, Status, StreamStep, Table } from "../abi";
import {
  configureRouting,
  hearOurReports,
  list as listRouting,
  receiveBesideRouting,
} from "../layers/routing";
import { demandFrom } from "../msnip/interest";
import { writeCensusRow } from "../pim/census";
import { judgeAsPim, onStream, onWrongInterface, receivePim } from "../pim/messages";
import { pollPeer } from "../pim/peer";
import { configurePim, pollPimLink } from "../pim/pim-link";
import { Peer, PimLink, PimTree, peers } from "../pim/records";
import { followSparsely, nextForwarded, pollTree } from "../pim/tree";
import { ROUTING_PROTOCOL } from "../routing/links";

export { listen, manifestInbox, manifestInboxSize, manifestMemory, seed } from "../layers/listener";
export { manifestRoles } from "../layers/routing";
export { publish } from "../layers/sensor";

@global
class Hooks {
  static readonly follower: Follower = followSparsely;
  static readonly watcher: Watcher = onChannelChange;
}

createQueue();
echoTo(hearOurReports);
demandFrom(nextForwarded);
traceWith(judgeAsPim, Protocol.PimSparse);

export function configure(time: u32, linkId: u32, announce: bool): Status {
  enter(time, linkId);
  configureRouting(announce, Admission.Routed);
  configurePim();
  return Status.Ok;
}

export function receive(time: u32, linkId: u32): Drop {
  enter(time, linkId);
  return inbox.protocol == ROUTING_PROTOCOL
    ? receivePim()
    : receiveBesideRouting(peers.find(inbox.source) != null);
}

export function notice(time: u32, linkId: u32, kind: Notice): u32 {
  enter(time, linkId);
  if (kind == Notice.WrongInterface) onWrongInterface(changetype<ChannelInfo>(inbox));
  return 0;
}

export function stream(time: u32, linkId: u32, step: StreamStep): u32 {
  enter(time, linkId);
  return onStream(step);
}

export function list(time: u32, table: Table, cursor: u32): u32 {
  const next = listRouting(time, table, cursor);
  return table == Table.Census ? writeCensusRow(changetype<CensusRow>(inbox), cursor) : next;
}

export function poll(time: u32): i32 {
  setClock(time);
  for (let task = nextTask(); task; task = nextTask()) {
    if (task.kind == Kind.Tree) pollTree(changetype<PimTree>(task));
    else if (task.kind == Kind.Neighbour) pollPeer(changetype<Peer>(task));
    else if (task.kind == Kind.Routing) pollPimLink(changetype<PimLink>(task));
    else runRouterTask(task);
  }
  return timeToNextTask();
}
