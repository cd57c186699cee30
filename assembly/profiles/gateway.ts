// A sensor that is also the router of its links, and the proxy between them.

import { Drop, Role, Status } from "../abi";
import { setClock } from "../core/clock";
import { link } from "../core/link";
import { Kind, createQueue, timeToNextTask } from "../core/task";
import { Protocol, configureTracer, onTrace, traceWith } from "../mtrace/tracer";
import { inbox } from "../wire/message";
import { enter, nextTask } from "../layers/listener";
import { configureRouter, hearOurselves, receiveAsRouter, runRouterTask } from "../layers/router";
import { configureSensor } from "../layers/sensor";
import { configureProxy, followAsProxy, judgeAsProxy, updateAdmission } from "../proxy/proxy";
import { onUpstreamMessage, reviewOffers } from "../proxy/relay";
import { onChannelChange } from "../msnip/interest";
import { Follower, Watcher } from "../querier/update";
import { Trace, UDP } from "../wire/mtrace";
import { echoTo } from "../wire/outbox";

export { listen, manifestInbox, manifestInboxSize, manifestMemory, seed } from "../layers/listener";
export { publish } from "../layers/sensor";
export { list } from "../layers/router";

@global
class Hooks {
  static readonly follower: Follower = followAsProxy;
  static readonly watcher: Watcher = onChannelChange;
}

createQueue();
echoTo(hearOurselves);
traceWith(judgeAsProxy, Protocol.IgmpOnly);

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
  enter(time, linkId);
  configureSensor(announce);
  configureProxy();
  configureRouter();
  configureTracer();
  return Status.Ok;
}

export function receive(time: u32, linkId: u32): Drop {
  enter(time, linkId);
  if (inbox.protocol == UDP) return onTrace(changetype<Trace>(inbox), false);
  const fault = receiveAsRouter(inbox);
  if (!fault && link.role == Role.Upstream) onUpstreamMessage(inbox);
  return fault;
}

export function poll(time: u32): i32 {
  setClock(time);
  for (let task = nextTask(); task; task = nextTask()) {
    const kind = task.kind;
    runRouterTask(task);
    if (kind == Kind.Querier) updateAdmission();
    if (kind == Kind.Discovery && !link.isRouter) reviewOffers();
  }
  return timeToNextTask();
}
