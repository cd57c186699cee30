// A sensor that is also the router of its links, and the proxy between them.

import { Drop, Role, Status } from "../abi";
import { createQueue } from "../core/task";
import { configureAll, pollAll, receiveAll } from "../layers/entry";
import { Protocols } from "../layers/protocols";
import { RouterSide, hearOurselves } from "../layers/router";
import { HostSide } from "../layers/sensor";
import { onChannelChange } from "../msnip/interest";
import { TraceProtocol } from "../mtrace/protocol";
import { ProxyProtocol, ProxyUpstream } from "../proxy/protocol";
import { followAsProxy } from "../proxy/proxy";
import { Follower, Watcher } from "../querier/update";
import { Echo } from "../wire/outbox";

export { listen, manifestInbox, manifestInboxSize, manifestMemory, seed } from "../layers/entry";
export { list } from "../layers/router";
export { publish } from "../layers/sensor";

type Profile = Protocols<
  HostSide,
  ProxyUpstream,
  RouterSide,
  ProxyProtocol,
  TraceProtocol<ProxyProtocol>
>;

@global
class Hooks {
  @lazy static readonly echo: Echo = hearOurselves;
  @lazy static readonly follower: Follower = followAsProxy;
  @lazy static readonly watcher: Watcher = onChannelChange;
}

createQueue();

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
  return configureAll<Profile>(time, linkId, announce);
}

export function receive(time: u32, linkId: u32): Drop {
  return receiveAll<Profile>(time, linkId);
}

export function poll(time: u32): i32 {
  return pollAll<Profile>(time);
}
