import { Admission, Drop } from "../abi";
import { Address } from "../core/address";
import { Kind, Task } from "../core/task";
import { admitLink } from "../routing/admission";
import { Message, ROUTING_PROTOCOL } from "../wire/message";
import { Code, ProtocolNumber } from "../wire/mtrace";
import { pollHpimLink } from "./hello";
import { judgeAsHpim, receiveHpim } from "./messages";
import { Adjacency, HpimLink, HpimTree, adjacencies, hpimLinks } from "./records";
import { pollAdjacency } from "./sync";
import { pollTree } from "./tree-state";

/** HPIM-DM. */
@unmanaged
export class HpimProtocol {
  configure(_announce: bool): void {
    admitLink(Admission.Flooding);
    hpimLinks.current.configure();
  }

  @inline receive(message: Message, verdict: Drop): Drop {
    return message.protocol == ROUTING_PROTOCOL ? receiveHpim() : verdict;
  }

  @inline poll(task: Task, kind: Kind): void {
    if (kind == Kind.Tree) pollTree(changetype<HpimTree>(task));
    else if (kind == Kind.Neighbour) pollAdjacency(changetype<Adjacency>(task));
    else if (kind == Kind.Routing) pollHpimLink(changetype<HpimLink>(task));
  }

  protocolNumber(): ProtocolNumber {
    return ProtocolNumber.Other;
  }

  isNeighbour(address: Address): bool {
    return adjacencies.find(address) != null;
  }

  judge(group: Address, source: Address): Code {
    return judgeAsHpim(group, source);
  }
}
