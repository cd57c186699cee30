// A gateway that routes with HPIM-DM.

import { Drop, Notice, Status } from "../abi";
import { ChannelInfo } from "../core/structs";
import { createQueue } from "../core/task";
import { configureAll, enter, pollAll, receiveAll } from "../layers/entry";
import { Protocols } from "../layers/protocols";
import { RouterSide, hearOurselves } from "../layers/router";
import { Msnip, adoptRoutingSettings, followDensely } from "../layers/routing";
import { HostSide } from "../layers/sensor";
import { onChannelChange } from "../msnip/interest";
import { TraceProtocol } from "../mtrace/protocol";
import { HpimProtocol } from "../hpim/protocol";
import { onNoEntry } from "../hpim/messages";
import { Follower, Watcher } from "../querier/update";
import { inbox } from "../wire/message";
import { Echo } from "../wire/outbox";

export { listen, manifestInbox, manifestInboxSize, manifestMemory, seed } from "../layers/entry";
export { list, manifestRoles } from "../layers/routing";
export { publish } from "../layers/sensor";

type Profile = Protocols<HostSide, RouterSide, TraceProtocol<HpimProtocol>, HpimProtocol>;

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
