// A gateway that routes IPv4 with DVMRP. For IPv6 it is a querier.

import { Drop, Notice, Status, Table } from "../abi";
import { ChannelInfo, PathRow } from "../core/structs";
import { createQueue } from "../core/task";
import { configureAll, enter, pollAll, receiveAll } from "../layers/entry";
import { Protocols } from "../layers/protocols";
import { RouterSide, hearOurselves } from "../layers/router";
import { Msnip, adoptRoutingSettings, followDensely, list as listRouting } from "../layers/routing";
import { HostSide } from "../layers/sensor";
import { onChannelChange } from "../msnip/interest";
import { TraceProtocol } from "../mtrace/protocol";
import { DvmrpProtocol } from "../dvmrp/protocol";
import { onNoEntry } from "../dvmrp/messages";
import { writePathRow } from "../dvmrp/listing";
import { Follower, Watcher } from "../querier/update";
import { inbox } from "../wire/message";
import { Echo } from "../wire/outbox";

export { listen, manifestInbox, manifestInboxSize, manifestMemory, seed } from "../layers/entry";
export { manifestRoles } from "../layers/routing";
export { publish } from "../layers/sensor";

type Profile = Protocols<HostSide, RouterSide, TraceProtocol<DvmrpProtocol>, DvmrpProtocol>;

@global
class Hooks {
  @lazy static readonly echo: Echo = hearOurselves;
  @lazy static readonly follower: Follower = followDensely;
  @lazy static readonly watcher: Watcher = onChannelChange;
}

createQueue();

export function configure(time: u32, linkId: u32, announce: bool): Status {
  adoptRoutingSettings(time, linkId, Msnip.Off);
  return configureAll<Profile>(time, linkId, announce);
}

export function receive(time: u32, linkId: u32): Drop {
  return receiveAll<Profile>(time, linkId);
}

export function poll(time: u32): i32 {
  return pollAll<Profile>(time);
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
