import { Drop } from "../abi";
import { link } from "../core/link";
import { Kind, Task } from "../core/task";
import * as host from "../host";
import { Message } from "../wire/message";
import { MTRACE_PORT, Trace, UDP } from "../wire/mtrace";
import { Forwarder, onTrace } from "./tracer";

/** Mtrace2, for the paths that the protocol `F` builds. */
@unmanaged
export class TraceProtocol<F extends Forwarder> {
  configure(_announce: bool): void {
    host.claim(link.id, UDP, MTRACE_PORT);
  }

  @inline receive(message: Message, verdict: Drop): Drop {
    return message.protocol == UDP ? onTrace<F>(changetype<Trace>(message)) : verdict;
  }

  @inline poll(_task: Task, _kind: Kind): void {}
}
