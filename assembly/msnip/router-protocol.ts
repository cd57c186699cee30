import { Drop } from "../abi";
import { link } from "../core/link";
import { Kind, Task } from "../core/task";
import { Message } from "../wire/message";
import { Solicitation, solicitationType } from "../wire/msnip";
import { Interest, configureInterests, onSolicitation, reviewOffers } from "./interest";

/** The router side of MSNIP. It follows the querier, which notes whose share a new record is of. */
@unmanaged
export class MsnipRouterProtocol {
  configure(_announce: bool): void {
    configureInterests();
  }

  @inline receive(message: Message, verdict: Drop): Drop {
    if (message.type == solicitationType() && link.keepsMemberships) {
      const solicitation = changetype<Solicitation>(message);
      verdict = solicitation.check();
      if (!verdict) onSolicitation(solicitation);
    }
    return verdict;
  }

  @inline poll(task: Task, kind: Kind): void {
    if (kind == Kind.Interest) changetype<Interest>(task).poll();
    else if (kind == Kind.Advertiser) reviewOffers();
  }
}
