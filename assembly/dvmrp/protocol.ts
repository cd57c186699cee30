import { Admission, Drop } from "../abi";
import { Address, ipv6 } from "../core/address";
import { Kind, Task } from "../core/task";
import { admitLink } from "../routing/admission";
import { Neighbour } from "../routing/neighbour";
import { DVMRP } from "../wire/dvmrp";
import { Message } from "../wire/message";
import { Code, ProtocolNumber, UDP } from "../wire/mtrace";
import { pollTree } from "./forwarding";
import { pollDvmrpLink } from "./interfaces";
import { judgeAsDvmrp, receiveDvmrp } from "./messages";
import { pollRouter } from "./neighbours";
import { DvmrpLink, DvmrpTree, Path, dvmrpLinks, routers } from "./records";
import { pollPath } from "./routes";

/** DVMRP, which routes IPv4 only. */
@unmanaged
export class DvmrpProtocol {
  configure(_announce: bool): void {
    admitLink(ipv6 ? Admission.Closed : Admission.Flooding);
    if (!ipv6) dvmrpLinks.current.configure();
  }

  @inline receive(message: Message, verdict: Drop): Drop {
    return !ipv6 && message.protocol != UDP && message.type == DVMRP ? receiveDvmrp() : verdict;
  }

  @inline poll(task: Task, kind: Kind): void {
    if (kind == Kind.Tree) pollTree(changetype<DvmrpTree>(task));
    else if (kind == Kind.Path) pollPath(changetype<Path>(task));
    else if (kind == Kind.Neighbour) pollRouter(changetype<Neighbour>(task));
    else if (kind == Kind.Routing) pollDvmrpLink(changetype<DvmrpLink>(task));
  }

  protocolNumber(): ProtocolNumber {
    return ProtocolNumber.Dvmrp;
  }

  isNeighbour(address: Address): bool {
    return routers.find(address) != null;
  }

  judge(group: Address, source: Address): Code {
    return judgeAsDvmrp(group, source);
  }
}
