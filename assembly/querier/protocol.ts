import { Drop, PacketFlag } from "../abi";
import { link } from "../core/link";
import { Kind, Task } from "../core/task";
import { Message } from "../wire/message";
import { OlderReport, isOlderReport, leaveType } from "../wire/older-report";
import { isOurOwn } from "../wire/outbox";
import { Query, queryType } from "../wire/query";
import { Report, reportType } from "../wire/report";
import { takeLaterSettings } from "./later-settings";
import { ageMembers } from "./members";
import { Membership } from "./membership";
import { Querier, queriers } from "./querier";
import { onOlderReport, onReport } from "./reports";
import { noteSender } from "./shares";
import { onSpecificQuery, pollMembership } from "./specific-queries";
import { forgetMemberships } from "./update";

/** The router side of IGMP and MLD. It follows the listener, which checks queries and older reports. */
@unmanaged
export class QuerierProtocol {
  configure(_announce: bool): void {
    takeLaterSettings();
    if (queriers.current.takeRole()) forgetMemberships();
    queriers.current.configure();
  }

  @inline receive(message: Message, verdict: Drop): Drop {
    noteSender(message.source);
    if (!link.keepsMemberships) return verdict;
    if (message.flags & PacketFlag.FollowsLoss) queriers.current.noteLoss();
    const type = message.type;
    if (type == reportType()) {
      const report = changetype<Report>(message);
      verdict = report.check();
      if (!verdict) onReport(report);
    } else if (type == leaveType()) {
      const leave = changetype<OlderReport>(message);
      verdict = leave.check() || onOlderReport(leave);
    } else if (!verdict && isOlderReport(type)) {
      verdict = onOlderReport(changetype<OlderReport>(message));
    } else if (!verdict && type == queryType() && !isOurOwn(message)) {
      onQuery(changetype<Query>(message));
    }
    return verdict;
  }

  @inline poll(task: Task, kind: Kind): void {
    if (kind == Kind.Membership) pollMembership(changetype<Membership>(task));
    else if (kind == Kind.Querier) changetype<Querier>(task).poll();
    else if (kind == Kind.Members) ageMembers(null);
  }
}

function onQuery(query: Query): void {
  // A switch that queries from 0.0.0.0 takes no part in the election (RFC 4541 section 2.1.1).
  if (query.checkSender()) return;
  queriers.current.onQuery(query);
  onSpecificQuery(query);
}
