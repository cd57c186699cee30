import { LinkState, Role } from "../abi";
import { Address, WellKnown } from "../core/address";
import { SECOND, STOPPED, Time, after, isDue } from "../core/clock";
import { link } from "../core/link";
import { afterRandom } from "../core/random";
import { Kind, PerLink, Task } from "../core/task";
import * as host from "../host";
import { OwnGroup } from "../listener/own-groups";
import { ROUTING_PROTOCOL, isRouted, settings } from "../routing/links";
import { wakeTrees } from "../routing/tree";
import { putLong, putOption, putWord } from "../wire/cursor";
import { HpimOption, HpimType, beginHpim, sendHpim } from "../wire/hpim";
import { outbox } from "../wire/outbox";
import { adjacencies } from "./adjacency";
import { lowestPending } from "./tree";

/** So far below the end that no round of messages can pass it. */
const LAST_NUMBER: u32 = 0xfff00000;

export const hpimLinks = PerLink.of<HpimLink>(Kind.Routing);
const allRouters = OwnGroup.of(WellKnown.PimRouters);

export function putHoldTime(seconds: u32): void {
  putOption(HpimOption.HoldTime, 2);
  putWord(seconds);
}

export function ourHoldTime(): u32 {
  return (4 * settings().hpimHelloInterval + SECOND - 1) / SECOND;
}

/** Hellos and sequence numbers on one link (sections 5.1 and 5.5). Its address is the one that neighbours know. */
@unmanaged
export class HpimLink extends Task {
  bootTime: u32;
  private number: u32;
  private helloTimer: Time;
  active: bool;

  configure(): void {
    allRouters.listen(link.role == Role.Router && link.isUp);
    if (link.role == Role.Router) host.claim(link.id, ROUTING_PROTOCOL, 0);
    this.wake();
  }

  nextNumber(): u32 {
    if (this.number >= LAST_NUMBER) this.wake();
    return ++this.number;
  }

  begin(type: HpimType, to: Address | null): void {
    beginHpim(type, this.bootTime, to);
  }

  poll(): void {
    // Section 5.5.3: when the numbers run out, the link starts afresh with a higher BootTime.
    if (this.active && !(isRouted() && this.equals(link.address) && this.number < LAST_NUMBER))
      this.stop();
    if (!this.active && isRouted()) this.start();
    if (isDue(this.helloTimer)) {
      this.sendHello(ourHoldTime());
      this.helloTimer = after(settings().hpimHelloInterval);
    }
    this.wakeAt(this.helloTimer);
  }

  private start(): void {
    this.set(link.address);
    host.stamp(changetype<usize>(this) + offsetof<HpimLink>("bootTime"));
    this.number = 0;
    this.active = true;
    this.helloTimer = afterRandom(1, settings().hpimHelloInterval / 2);
    wakeTrees();
  }

  private stop(): void {
    if (link.state != LinkState.Down) this.sendHello(0);
    for (let each = adjacencies.after(null); each; each = adjacencies.after(each)) each.drop();
    this.active = false;
    this.helloTimer = STOPPED;
    wakeTrees();
  }

  /** Section 5.5.4: the checkpoint is the highest number up to which all is acknowledged. */
  private sendHello(holdTime: u32): void {
    this.begin(HpimType.Hello, null);
    outbox.source.set(this.address);
    putHoldTime(holdTime);
    putOption(HpimOption.Checkpoint, 4);
    putLong(min(this.number, lowestPending() - 1));
    sendHpim();
  }
}
