// The sensor, with the querier and the router sides of MRD and MSNIP.

import { Drop, LARGEST_ROW, MemberRow, MembershipRow, PacketFlag, Table } from "../abi";
import { setClock } from "../core/clock";
import { link } from "../core/link";
import { Kind, Task } from "../core/task";
import { Advertiser, advertisers } from "../mrd/advertiser";
import { Interest, configureInterests, onSolicitation } from "../msnip/interest";
import { writeMemberRow, writeMembershipRow } from "../querier/listing";
import { ageMembers } from "../querier/members";
import { Membership } from "../querier/membership";
import { Querier, queriers } from "../querier/querier";
import { onOlderReport, onReport } from "../querier/reports";
import { noteSender } from "../querier/shares";
import { onSpecificQuery, pollMembership } from "../querier/specific-queries";
import { forgetMemberships } from "../querier/update";
import { Message, inbox } from "../wire/message";
import { Mrd, MrdMessage, mrdType } from "../wire/mrd";
import { Solicitation, solicitationType } from "../wire/msnip";
import { OlderReport, isOlderReport, leaveType } from "../wire/older-report";
import { isOurOwn } from "../wire/outbox";
import { Query, queryType } from "../wire/query";
import { Report, reportType } from "../wire/report";
import { receiveAsSensor, runSensorTask } from "./sensor";

export function list(time: u32, table: Table, cursor: u32): u32 {
  setClock(time);
  memory.fill(changetype<usize>(inbox), 0, LARGEST_ROW);
  if (table == Table.Members) return writeMemberRow(changetype<MemberRow>(inbox), cursor);
  if (table != Table.Memberships) return 0;
  return writeMembershipRow(changetype<MembershipRow>(inbox), cursor);
}

/** Follows `configureSensor`. */
export function configureRouter(): void {
  if (queriers.current.takeRole()) forgetMemberships();
  queriers.current.configure();
  advertisers.current.configure();
  configureInterests();
}

export function receiveAsRouter(message: Message): Drop {
  noteSender(message.source);
  if (!link.keepsMemberships) return receiveAsSensor(message);
  if (message.flags & PacketFlag.FollowsLoss) queriers.current.noteLoss();
  const type = message.type;
  let fault: Drop;
  if (type == reportType()) {
    const report = changetype<Report>(message);
    fault = report.check();
    if (!fault) onReport(report);
  } else if (type == leaveType()) {
    const leave = changetype<OlderReport>(message);
    fault = leave.check() || onOlderReport(leave);
  } else if (type == mrdType(Mrd.Solicitation)) {
    fault = changetype<MrdMessage>(message).check();
    if (!fault && !isOurOwn(message)) advertisers.current.onSolicitation();
  } else if (type == solicitationType()) {
    const solicitation = changetype<Solicitation>(message);
    fault = solicitation.check();
    if (!fault) onSolicitation(solicitation);
  } else {
    fault = receiveAsSensor(message) || receiveChecked(message);
  }
  return fault;
}

/** Messages that the host side has read first. */
function receiveChecked(message: Message): Drop {
  const type = message.type;
  if (isOlderReport(type)) return onOlderReport(changetype<OlderReport>(message));
  if (isOurOwn(message)) return Drop.None;
  if (type == queryType() && !message.checkSender()) {
    queriers.current.onQuery(changetype<Query>(message));
    onSpecificQuery(changetype<Query>(message));
  }
  if (type == mrdType(Mrd.Advertisement))
    advertisers.current.compareWith(changetype<MrdMessage>(message));
  return Drop.None;
}

export function hearOurselves(message: Message): void {
  if (link.isRouter) receiveAsRouter(message);
}

export function runRouterTask(task: Task): void {
  if (task.kind == Kind.Membership) pollMembership(changetype<Membership>(task));
  else if (task.kind == Kind.Querier) changetype<Querier>(task).poll();
  else if (task.kind == Kind.Advertiser) changetype<Advertiser>(task).poll();
  else if (task.kind == Kind.Interest) changetype<Interest>(task).poll();
  else if (task.kind == Kind.Members) ageMembers(null);
  else runSensorTask(task);
}
