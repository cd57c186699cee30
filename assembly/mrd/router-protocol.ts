import { Drop } from "../abi";
import { link } from "../core/link";
import { Kind, Task } from "../core/task";
import { Message } from "../wire/message";
import { Mrd, MrdMessage, mrdType } from "../wire/mrd";
import { isOurOwn } from "../wire/outbox";
import { Advertiser, advertisers } from "./advertiser";

/** The side of MRD that advertises this router. It follows the receiver, which checks advertisements. */
@unmanaged
export class MrdRouterProtocol {
  configure(_announce: bool): void {
    advertisers.current.configure();
  }

  @inline receive(message: Message, verdict: Drop): Drop {
    const mrd = changetype<MrdMessage>(message);
    if (message.type == mrdType(Mrd.Solicitation) && link.keepsMemberships) {
      verdict = mrd.check();
      if (!verdict && !isOurOwn(mrd)) advertisers.current.onSolicitation();
    } else if (message.type == mrdType(Mrd.Advertisement) && link.keepsMemberships) {
      if (!verdict && !isOurOwn(mrd)) advertisers.current.compareWith(mrd);
    }
    return verdict;
  }

  @inline poll(task: Task, kind: Kind): void {
    if (kind == Kind.Advertiser) changetype<Advertiser>(task).poll();
  }
}
