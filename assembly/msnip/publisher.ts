import { Status } from "../abi";
import { Address } from "../core/address";
import { SECOND, STOPPED, Time, after, earlier, isDue, now, remaining } from "../core/clock";
import { link } from "../core/link";
import { List, listAt } from "../core/list";
import { afterRandom } from "../core/random";
import { Registration } from "../core/structs";
import { Kind, PerLink, Task } from "../core/task";
import { discoveries } from "../mrd/discovery";
import { ReceiverReport, Solicitation, Verdict, receiverReportType } from "../wire/msnip";
import { claim } from "../wire/outbox";
import { Query } from "../wire/query";
import { Channel, channelPool } from "./channel";

export const publishers = PerLink.of<Publisher>(Kind.Publisher);

/** The source side of MSNIP on one link. Its address is the acting querier's (section 10.3). */
@unmanaged
export class Publisher extends Task {
  private firstChannel: Channel | null;
  private solicitationTimer: Time;
  /** When the acting querier will have been silent for too long. Read only as queries arrive. */
  private querierDeadline: Time;
  private initialLeft: u8;
  private hadMsnip: bool;

  private get channels(): List<Channel> {
    return listAt<Channel, Publisher>(this, offsetof<Publisher>("firstChannel"));
  }

  configure(): void {
    if (link.usesMsnip) claim(receiverReportType());
    this.wake();
  }

  add(registration: Registration): Status {
    const channel = this.channels.add(channelPool, registration.group);
    if (!channel) return Status.ChannelsFull;
    channel.source.set(registration.source);
    if (registration.started) {
      channel.started = true;
      // Where we are the router ourselves, its members have to be asked first.
      const round = link.isRelearning ? link.queryResponseInterval : link.msnipInitialInterval;
      channel.graceTimer = after(link.robustness * round);
    }
    // Reports about channels that nobody had registered were not kept, so ask again.
    this.solicitAt(now);
    return Status.Ok;
  }

  withdraw(registration: Registration): Status {
    const channel = this.find(registration.source, registration.group);
    if (!channel) return Status.NotFound;
    this.channels.remove(channelPool, channel);
    this.wake();
    return Status.Ok;
  }

  /** Finds a channel or, if `group` is null, the source's first channel. */
  private find(source: Address, group: Address | null): Channel | null {
    for (let each = this.channels.first; each; each = this.channels.after(each)) {
      if (each.source.equals(source) && (!group || each.address.equals(group))) return each;
    }
    return null;
  }

  /** Begins the quick solicitations of section 5.1. */
  private solicitAt(time: Time): void {
    this.initialLeft = u8(link.robustness);
    this.solicitationTimer = earlier(this.solicitationTimer, time);
    this.wake();
  }

  poll(): void {
    const hasMsnip = discoveries.current.hasMsnip;
    // Section 10.1: an address with nothing registered does not solicit.
    if (!this.firstChannel || !link.usesMsnip || !link.isReady) {
      this.solicitationTimer = STOPPED;
    } else if (this.solicitationTimer == STOPPED || (hasMsnip && !this.hadMsnip)) {
      this.solicitAt(now);
    }
    this.hadMsnip = hasMsnip;

    const solicits = isDue(this.solicitationTimer);
    if (solicits) {
      if (this.initialLeft > 0) this.initialLeft--;
      const isInitial = this.initialLeft > 0;
      this.solicitationTimer = after(
        isInitial ? link.msnipInitialInterval : link.msnipSolicitationInterval,
      );
    }
    let next = this.solicitationTimer;
    for (let each = this.channels.first; each; each = this.channels.after(each)) {
      if (solicits && this.find(each.source, null) == each) {
        Solicitation.send(each.source, link.robustness * link.msnipSolicitationInterval + SECOND);
      }
      next = earlier(next, each.update());
    }
    this.wakeAt(next);
  }

  onReport(report: ReceiverReport): void {
    for (let index: u32 = 0; index < report.recordCount; index++) {
      const channel = this.find(report.destination, report.group(index));
      const verdict = report.verdict(index);
      if (!channel || (verdict != Verdict.Transmit && verdict != Verdict.Hold)) continue;
      channel.record(report.source, verdict == Verdict.Transmit ? after(report.holdtime) : STOPPED);
    }
    this.wake();
  }

  /** Section 10.3: a router that has just started queries beside the acting querier, or early. */
  onQuery(query: Query): void {
    const from = query.source;
    if (!query.isGeneral || from.isUnspecified) return;
    const isActing = from.equals(this.address);
    const patience = query.robustness * query.interval;
    const left = remaining(this.querierDeadline);
    const isEarly = left + query.interval > patience + query.interval / 8;
    if ((!isActing || isEarly) && this.initialLeft == 0)
      this.solicitAt(afterRandom(1, link.msnipInitialInterval));
    if (isActing || from.isLowerThan(this.address) || left == 0) {
      this.address.set(from);
      this.querierDeadline = after(patience);
    }
  }
}
