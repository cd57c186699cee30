// The router, with what all routing protocols need of it.

import { Admission, Drop, LinkConfig, NeighbourRow, Role, Table, TreeRow } from "../abi";
import { Address } from "../core/address";
import { link } from "../core/link";
import * as host from "../host";
import { configureTracer, onTrace } from "../mtrace/tracer";
import { Membership } from "../querier/membership";
import { Standing } from "../querier/source-record";
import { ROUTING_PROTOCOL, takeSettings } from "../routing/links";
import { writeNeighbourRow } from "../routing/neighbour";
import { wakeChannel, wakeTrees, writeTreeRow } from "../routing/tree";
import { Message, inbox } from "../wire/message";
import { Trace, UDP } from "../wire/mtrace";
import { configureRouter, hearOurselves, list as listAsRouter, receiveAsRouter } from "./router";
import { configureSensor } from "./sensor";

export function manifestRoles(): u32 {
  return (1 << (Role.Observer + 1)) - 1;
}

export function configureRouting(announce: bool, admission: Admission): void {
  // A proxy's configuration serves as it is, so that a module alone turns it into a router.
  const given = changetype<LinkConfig>(inbox);
  if (given.role == Role.Upstream || given.role == Role.Downstream) given.role = Role.Router;
  // A tree that is built by datagrams cannot tell a source when to begin.
  if (given.role == Role.Router && admission != Admission.Routed) given.msnip = false;
  takeSettings();
  configureSensor(announce);
  configureRouter();
  configureTracer();
  host.admit(link.id, link.role == Role.Router && link.isUp ? admission : Admission.Closed);
  wakeTrees();
}

/** For all but the routing protocol's own messages. */
export function receiveBesideRouting(isFromNeighbour: bool): Drop {
  return inbox.protocol == UDP
    ? onTrace(changetype<Trace>(inbox), isFromNeighbour)
    : receiveAsRouter(inbox);
}

export function hearOurReports(message: Message): void {
  if (message.protocol != ROUTING_PROTOCOL) hearOurselves(message);
}

/** The memberships' follower where datagrams make the trees. */
export function followDensely(
  membership: Membership,
  source: Address | null,
  _followed: Standing,
  standing: Standing,
): Standing {
  wakeChannel(membership.address, source);
  return standing;
}

export function list(time: u32, table: Table, cursor: u32): u32 {
  const next = listAsRouter(time, table, cursor);
  if (table == Table.Neighbours) return writeNeighbourRow(changetype<NeighbourRow>(inbox), cursor);
  return table == Table.Trees ? writeTreeRow(changetype<TreeRow>(inbox), cursor) : next;
}
