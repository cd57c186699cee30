import { Time, remaining } from "../core/clock";
import { Version, link } from "../core/link";
import { afterRandom } from "../core/random";
import { Kind, PerLink, Task } from "../core/task";

export const listeners = PerLink.of<Listener>(Kind.Listener);

/** What all of a host's groups on one link share. The rules that change it are in queries.ts. */
@unmanaged
export class Listener extends Task {
  /** Host Compatibility Mode (RFC 3376 section 7.2.1). */
  version: Version;
  /** The Older Version Querier Present timers of the same section. */
  v1QuerierTimer: Time;
  v2QuerierTimer: Time;
  /** Expires when the answer to a general query is due (RFC 3376 section 5.2). */
  responseTimer: Time;
  private retransmissionTime: Time;
  robustness: u8;

  /** Changes made close together are repeated at one instant, and so share a report. */
  nextRetransmission(): Time {
    const interval = link.unsolicitedReportInterval;
    const left = remaining(this.retransmissionTime);
    if (left == 0 || left > interval) this.retransmissionTime = afterRandom(1, interval);
    return this.retransmissionTime;
  }
}
