// What every router has beside its host side: the querier, and the router sides of MRD and MSNIP.

import { Drop, LARGEST_ROW, Table } from "../abi";
import { setClock } from "../core/clock";
import { link } from "../core/link";
import { MemberRow, MembershipRow } from "../core/structs";
import { MrdRouterProtocol } from "../mrd/router-protocol";
import { MsnipRouterProtocol } from "../msnip/router-protocol";
import { writeMemberRow, writeMembershipRow } from "../querier/listing";
import { QuerierProtocol } from "../querier/protocol";
import { Message, inbox } from "../wire/message";
import { OverIgmp, Protocols, instance } from "./protocols";
import { HostSide } from "./sensor";

export type RouterSide = OverIgmp<
  Protocols<QuerierProtocol, MrdRouterProtocol, MsnipRouterProtocol>
>;

/** The Echo of every router. */
export function hearOurselves(message: Message): void {
  if (link.isRouter)
    instance<Protocols<HostSide, RouterSide>>().receive(message, Drop.UnhandledType);
}

export function list(time: u32, table: Table, cursor: u32): u32 {
  setClock(time);
  memory.fill(changetype<usize>(inbox), 0, LARGEST_ROW);
  if (table == Table.Members) return writeMemberRow(changetype<MemberRow>(inbox), cursor);
  if (table != Table.Memberships) return 0;
  return writeMembershipRow(changetype<MembershipRow>(inbox), cursor);
}
