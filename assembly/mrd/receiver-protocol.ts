import { Drop } from "../abi";
import { ipv6 } from "../core/address";
import { Kind, Task } from "../core/task";
import { Message } from "../wire/message";
import { Mrd, MrdMessage, mrdType } from "../wire/mrd";
import { ROUTER_ADVERTISEMENT, RouterAdvertisement } from "../wire/router-advertisement";
import { Discovery, discoveries } from "./discovery";

/** The side of MRD that discovers a link's routers. */
@unmanaged
export class MrdReceiverProtocol {
  configure(_announce: bool): void {
    discoveries.current.configure();
  }

  @inline receive(message: Message, verdict: Drop): Drop {
    const type = message.type;
    if (type == mrdType(Mrd.Advertisement) || type == mrdType(Mrd.Termination)) {
      const mrd = changetype<MrdMessage>(message);
      verdict = mrd.check();
      if (!verdict) discoveries.current.onMrd(mrd);
    } else if (ipv6 && type == ROUTER_ADVERTISEMENT) {
      const advertisement = changetype<RouterAdvertisement>(message);
      verdict = advertisement.check();
      if (!verdict) discoveries.current.onRouterAdvertisement(advertisement);
    }
    return verdict;
  }

  @inline poll(task: Task, kind: Kind): void {
    if (kind == Kind.Discovery) changetype<Discovery>(task).poll();
  }
}
