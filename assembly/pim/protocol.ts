import { Admission, Drop } from "../abi";
import { Address } from "../core/address";
import { Kind, Task } from "../core/task";
import { admitLink } from "../routing/admission";
import { Message, ROUTING_PROTOCOL } from "../wire/message";
import { Code, ProtocolNumber } from "../wire/mtrace";
import { judgeAsPim, receivePim } from "./messages";
import { pollPeer } from "./peer";
import { configurePim, pollPimLink } from "./pim-link";
import { Peer, PimLink, PimTree, peers } from "./records";
import { pollTree } from "./tree";

/** PIM for source-specific channels. */
@unmanaged
export class PimProtocol {
  configure(_announce: bool): void {
    admitLink(Admission.Routed);
    configurePim();
  }

  @inline receive(message: Message, verdict: Drop): Drop {
    return message.protocol == ROUTING_PROTOCOL ? receivePim() : verdict;
  }

  @inline poll(task: Task, kind: Kind): void {
    if (kind == Kind.Tree) pollTree(changetype<PimTree>(task));
    else if (kind == Kind.Neighbour) pollPeer(changetype<Peer>(task));
    else if (kind == Kind.Routing) pollPimLink(changetype<PimLink>(task));
  }

  protocolNumber(): ProtocolNumber {
    return ProtocolNumber.PimSparse;
  }

  isNeighbour(address: Address): bool {
    return peers.find(address) != null;
  }

  judge(group: Address, source: Address): Code {
    return judgeAsPim(group, source);
  }
}
