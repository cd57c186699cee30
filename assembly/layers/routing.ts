// What the profiles with a routing protocol share.

import { Role, Table } from "../abi";
import { Address } from "../core/address";
import { LinkConfig, NeighbourRow, TreeRow } from "../core/structs";
import { Membership } from "../querier/membership";
import { Standing } from "../querier/source-record";
import { takeSettings } from "../routing/links";
import { writeNeighbourRow } from "../routing/neighbour";
import { wakeChannel, writeTreeRow } from "../routing/tree";
import { inbox } from "../wire/message";
import { enter } from "./entry";
import { list as listAsRouter } from "./router";

/** Whether routed links may offer MSNIP. A tree that datagrams build cannot tell a source when to begin. */
export const enum Msnip {
  Off,
  AsConfigured,
}

export function manifestRoles(): u32 {
  return (1 << (Role.Observer + 1)) - 1;
}

/** Adjusts the arguments of `configure`, and keeps the routing settings among them. */
export function adoptRoutingSettings(time: u32, linkId: u32, msnip: Msnip): void {
  enter(time, linkId);
  // A proxy's roles count as routed, so that a new module alone turns a proxy into a router.
  const given = changetype<LinkConfig>(inbox);
  if (given.role == Role.Upstream || given.role == Role.Downstream) given.role = Role.Router;
  if (given.role == Role.Router && msnip == Msnip.Off) given.msnip = false;
  takeSettings();
}

/** The Follower of a dense-mode protocol. Only datagrams create its trees, so it just wakes them. */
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
