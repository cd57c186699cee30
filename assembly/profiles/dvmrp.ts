// A gateway that routes IPv4 with DVMRP. For IPv6 it is a querier.

import { setClock } from "../core/clock";
import { Kind, createQueue, timeToNextTask } from "../core/task";
import { enter, nextTask } from "../layers/listener";
import { runRouterTask } from "../layers/router";
import { Protocol, traceWith } from "../mtrace/tracer";
import { onChannelChange } from "../msnip/interest";
import { Follower, Watcher } from "../querier/update";
import { inbox } from "../wire/message";
import { echoTo } from "../wire/outbox";
import { Admission, ChannelInfo, Drop, Notice, PathRow, Status, Table } from "../abi";
import { ipv6 } from "../core/address";
import { pollTree } from "../dvmrp/forwarding";
import { pollDvmrpLink } from "../dvmrp/interfaces";
import { writePathRow } from "../dvmrp/listing";
import { judgeAsDvmrp, onNoEntry, receiveDvmrp } from "../dvmrp/messages";
import { pollRouter } from "../dvmrp/neighbours";
import { DvmrpLink, DvmrpTree, Path, dvmrpLinks, routers } from "../dvmrp/records";
import { pollPath } from "../dvmrp/routes";
import {
  configureRouting,
  followDensely,
  hearOurReports,
  list as listRouting,
  receiveBesideRouting,
} from "../layers/routing";
import { Neighbour } from "../routing/neighbour";
import { DVMRP } from "../wire/dvmrp";
import { UDP } from "../wire/mtrace";

export { listen, manifestInbox, manifestInboxSize, manifestMemory, seed } from "../layers/listener";
export { manifestRoles } from "../layers/routing";
export { publish } from "../layers/sensor";

@global
class Hooks {
  static readonly follower: Follower = followDensely;
  static readonly watcher: Watcher = onChannelChange;
}

createQueue();
echoTo(hearOurReports);
traceWith(judgeAsDvmrp, Protocol.Dvmrp);

export function configure(time: u32, linkId: u32, announce: bool): Status {
  enter(time, linkId);
  configureRouting(announce, ipv6 ? Admission.Closed : Admission.Flooding);
  if (!ipv6) dvmrpLinks.current.configure();
  return Status.Ok;
}

export function receive(time: u32, linkId: u32): Drop {
  enter(time, linkId);
  const isDvmrp = !ipv6 && inbox.protocol != UDP && inbox.type == DVMRP;
  return isDvmrp ? receiveDvmrp() : receiveBesideRouting(routers.find(inbox.source) != null);
}

export function notice(time: u32, linkId: u32, kind: Notice): u32 {
  enter(time, linkId);
  if (kind == Notice.NoEntry) onNoEntry(changetype<ChannelInfo>(inbox));
  return 0;
}

export function list(time: u32, table: Table, cursor: u32): u32 {
  const next = listRouting(time, table, cursor);
  return table == Table.Paths ? writePathRow(changetype<PathRow>(inbox), cursor) : next;
}

export function poll(time: u32): i32 {
  setClock(time);
  for (let task = nextTask(); task; task = nextTask()) {
    if (task.kind == Kind.Tree) pollTree(changetype<DvmrpTree>(task));
    else if (task.kind == Kind.Path) pollPath(changetype<Path>(task));
    else if (task.kind == Kind.Neighbour) pollRouter(changetype<Neighbour>(task));
    else if (task.kind == Kind.Routing) pollDvmrpLink(changetype<DvmrpLink>(task));
    else runRouterTask(task);
  }
  return timeToNextTask();
}
