// A gateway that routes source-specific channels with PIM.

import { Drop, Notice, Status, StreamStep, Table } from "../abi";
import { CensusRow, ChannelInfo } from "../core/structs";
import { createQueue } from "../core/task";
import { configureAll, enter, pollAll, receiveAll } from "../layers/entry";
import { Protocols } from "../layers/protocols";
import { RouterSide, hearOurselves } from "../layers/router";
import { Msnip, adoptRoutingSettings, list as listRouting } from "../layers/routing";
import { HostSide } from "../layers/sensor";
import { Demand, onChannelChange } from "../msnip/interest";
import { TraceProtocol } from "../mtrace/protocol";
import { writeCensusRow } from "../pim/census";
import { onStream, onWrongInterface } from "../pim/messages";
import { PimProtocol } from "../pim/protocol";
import { followSparsely, nextForwarded } from "../pim/tree";
import { Follower, Watcher } from "../querier/update";
import { inbox } from "../wire/message";
import { Echo } from "../wire/outbox";

export { listen, manifestInbox, manifestInboxSize, manifestMemory, seed } from "../layers/entry";
export { manifestRoles } from "../layers/routing";
export { publish } from "../layers/sensor";

type Profile = Protocols<HostSide, RouterSide, TraceProtocol<PimProtocol>, PimProtocol>;

@global
class Hooks {
  @lazy static readonly echo: Echo = hearOurselves;
  @lazy static readonly follower: Follower = followSparsely;
  @lazy static readonly watcher: Watcher = onChannelChange;
  @lazy static readonly demand: Demand = nextForwarded;
}

createQueue();

export function configure(time: u32, linkId: u32, announce: bool): Status {
  adoptRoutingSettings(time, linkId, Msnip.AsConfigured);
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
