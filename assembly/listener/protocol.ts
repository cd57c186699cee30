import { Drop } from "../abi";
import { Kind, Task } from "../core/task";
import { Message } from "../wire/message";
import { OlderReport, isOlderReport } from "../wire/older-report";
import { isOurOwn } from "../wire/outbox";
import { Query, queryType } from "../wire/query";
import { Group } from "./group";
import { Listener, listeners } from "./listener";
import { configureListener, onOlderReport, onQuery, pollListener } from "./queries";

/** The host side of IGMP and MLD. */
@unmanaged
export class ListenerProtocol {
  configure(announce: bool): void {
    configureListener(listeners.current, announce);
  }

  @inline receive(message: Message, verdict: Drop): Drop {
    if (message.type == queryType()) {
      const query = changetype<Query>(message);
      verdict = query.check();
      if (!verdict) onQuery(listeners.current, query);
    } else if (isOlderReport(message.type)) {
      const report = changetype<OlderReport>(message);
      verdict = report.check();
      if (!verdict && !isOurOwn(report)) onOlderReport(listeners.current, report);
    }
    return verdict;
  }

  @inline poll(task: Task, kind: Kind): void {
    if (kind == Kind.Group) changetype<Group>(task).poll();
    else if (kind == Kind.Listener) pollListener(changetype<Listener>(task));
  }
}
