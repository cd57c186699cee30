// A gateway that goes wrong on demand: a query's response code picks the fault.

import { Drop, EventKind } from "../../../assembly/abi";
import { ipv6 } from "../../../assembly/core/address";
import * as host from "../../../assembly/host";
import { receive as honestReceive } from "../../../assembly/profiles/gateway";
import { inbox } from "../../../assembly/wire/message";
import { queryType } from "../../../assembly/wire/query";

export {
  configure,
  list,
  listen,
  manifestInbox,
  manifestInboxSize,
  manifestMemory,
  manifestRoles,
  poll,
  publish,
  seed,
} from "../../../assembly/profiles/gateway";

const FAR_AWAY: usize = 0x7ffffff0;

export function receive(time: u32, link: u32): Drop {
  const verdict = honestReceive(time, link);
  const here = changetype<usize>(inbox);
  if (inbox.type != queryType() || inbox.length > 24) return verdict;
  switch (ipv6 ? inbox.word(4) / 100 : inbox.byte(1)) {
    case 201:
      unreachable();
      break;
    case 202:
      for (;;) inbox.length++;
    case 203:
      store<u32>(FAR_AWAY, 1);
      break;
    case 204:
      host.send(link, FAR_AWAY);
      break;
    case 205:
      inbox.length = 0xffffffff;
      host.send(link, here);
      break;
    case 206:
      host.event(link, EventKind.GroupAdded, -4, 0, 0);
      break;
    case 207:
      host.event(link, EventKind.ModuleStarted, 0, 0, 0);
      break;
    case 208:
      host.drop(64, Drop.Truncated);
      break;
    case 209:
      host.drop(link, 1000);
      break;
    case 210:
      host.claim(link, inbox.protocol, 256);
      break;
    case 211:
      return 1000;
  }
  return verdict;
}
