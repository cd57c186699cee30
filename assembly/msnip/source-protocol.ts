import { Drop } from "../abi";
import { Kind, Task } from "../core/task";
import { Message } from "../wire/message";
import { ReceiverReport, receiverReportType } from "../wire/msnip";
import { Query, queryType } from "../wire/query";
import { Publisher, publishers } from "./publisher";

/** The source side of MSNIP. It follows the listener, which checks queries, and MRD's receiver. */
@unmanaged
export class MsnipSourceProtocol {
  configure(_announce: bool): void {
    publishers.current.configure();
  }

  @inline receive(message: Message, verdict: Drop): Drop {
    if (message.type == receiverReportType()) {
      const report = changetype<ReceiverReport>(message);
      verdict = report.check();
      if (!verdict) publishers.current.onReport(report);
    } else if (!verdict && message.type == queryType()) {
      publishers.current.onQuery(changetype<Query>(message));
    }
    return verdict;
  }

  @inline poll(task: Task, kind: Kind): void {
    if (kind == Kind.Publisher) changetype<Publisher>(task).poll();
    // MRD may have changed which groups are managed.
    else if (kind == Kind.Discovery) publishers.current.wake();
  }
}
