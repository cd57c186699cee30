import { Drop, Role } from "../abi";
import { Address } from "../core/address";
import { link } from "../core/link";
import { Kind, Task } from "../core/task";
import { Message } from "../wire/message";
import { Code, ProtocolNumber } from "../wire/mtrace";
import { configureProxy, judgeAsProxy, updateAdmission } from "./proxy";
import { onUpstreamMessage, reviewOffers } from "./relay";

/** Chooses the proxy's upstream link. It comes before the querier takes a link's new role. */
@unmanaged
export class ProxyUpstream {
  configure(_announce: bool): void {
    configureProxy();
  }

  @inline receive(_message: Message, verdict: Drop): Drop {
    return verdict;
  }

  @inline poll(_task: Task, _kind: Kind): void {}
}

/** The proxy has no messages or tasks of its own. It acts on those of the protocols before it. */
@unmanaged
export class ProxyProtocol {
  configure(_announce: bool): void {}

  @inline receive(message: Message, verdict: Drop): Drop {
    if (!verdict && link.role == Role.Upstream) onUpstreamMessage(message);
    return verdict;
  }

  @inline poll(_task: Task, kind: Kind): void {
    if (kind == Kind.Querier) updateAdmission();
    else if (kind == Kind.Discovery && !link.isRouter) reviewOffers();
  }

  protocolNumber(): ProtocolNumber {
    return ProtocolNumber.IgmpOnly;
  }

  isNeighbour(_address: Address): bool {
    return false;
  }

  judge(group: Address, source: Address): Code {
    return judgeAsProxy(group, source);
  }
}
