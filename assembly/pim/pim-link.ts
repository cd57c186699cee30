import { LinkState, Role } from "../abi";
import { WellKnown, addressSize } from "../core/address";
import { SECOND, STOPPED, Time, after, earlier, isDue } from "../core/clock";
import { link } from "../core/link";
import { afterRandom, randomWord } from "../core/random";
import { findOwnPrefix, route } from "../core/route";
import { Kind, PerLink, Task } from "../core/task";
import * as host from "../host";
import { OwnGroup } from "../listener/own-groups";
import { ROUTING_PROTOCOL, isRouted, settings } from "../routing/links";
import { neighboursHere } from "../routing/neighbour";
import { wakeTrees } from "../routing/tree";
import { putLong, putOption, putWord } from "../wire/cursor";
import { outbox } from "../wire/outbox";
import { HelloOption, PimType, beginPim, family, putUnicast, sendPim } from "../wire/pim";
import { PORT, TCP } from "../wire/port";
import { Peer, allOffer, peers } from "./peer";

/** RFC 7761 section 4.11, for a link where some router does not say. */
const DEFAULT_PROPAGATION_DELAY: u32 = 500;
const DEFAULT_OVERRIDE_INTERVAL: u32 = 2500;

export const pimLinks = PerLink.of<PimLink>(Kind.Routing);
const allPimRouters = OwnGroup.of(WellKnown.PimRouters);

/** Three and a half periods, in seconds. */
export function holdtimeFor(period: u32): u32 {
  return (7 * period + 2 * SECOND - 1) / (2 * SECOND);
}

export function putInterfaceId(): void {
  putLong(bswap(settings().routerId));
  putLong(link.id + 1);
}

/** Hellos on one link, and what follows from its neighbours'. Its address is the one that they know. */
@unmanaged
export class PimLink extends Task {
  private generation: u32;
  private helloTimer: Time;
  /** Runs while a neighbour may not know us. */
  private greetingTimer: Time;
  /** Section 4.3.3 */
  propagationDelay: u32;
  overrideInterval: u32;
  /** What the last hello offered, and what the trees have last seen of the neighbours. */
  private offer: u32;
  private summary: u32;
  isDesignated: bool;
  active: bool;

  configure(): void {
    const isRouter = link.role == Role.Router;
    allPimRouters.listen(isRouter && link.isUp);
    if (isRouter) host.claim(link.id, ROUTING_PROTOCOL, 0);
    if (isRouter && settings().port) host.claim(link.id, TCP, PORT);
    for (let peer = peers.after(null); peer; peer = peers.after(peer)) peer.wake();
    this.wake();
  }

  greet(): void {
    this.greetingTimer = earlier(
      this.greetingTimer,
      afterRandom(0, settings().pimTriggeredHelloDelay),
    );
    this.wake();
  }

  noteChange(): void {
    this.wake();
  }

  /** Section 4.3.1: no other message may go before the hello that makes us a neighbour. */
  greetFirst(): void {
    if (this.greetingTimer != STOPPED) this.sendHello(holdtimeFor(settings().pimHelloInterval));
  }

  /** When a prune that we have heard is to be overridden. */
  overrideTime(): Time {
    return afterRandom(0, this.overrideInterval);
  }

  poll(): void {
    if (this.active && !(isRouted() && this.equals(link.address))) this.stop();
    if (!this.active && isRouted()) this.start();
    if (this.active) {
      const config = settings();
      const offer =
        config.pimDrPriority * 31 +
        config.routerId +
        config.pimHelloInterval * 4 +
        u32(config.port) * 2 +
        u32(config.popCount);
      if (offer != this.offer) {
        this.greet();
        // The greeting may promise the next hello sooner.
        if (this.helloTimer != STOPPED)
          this.helloTimer = earlier(this.helloTimer, after(config.pimHelloInterval));
      }
      this.offer = offer;
      if (isDue(earlier(this.helloTimer, this.greetingTimer)))
        this.sendHello(holdtimeFor(config.pimHelloInterval));
      if ((this.helloTimer == STOPPED && this.greetingTimer == STOPPED) || isDue(this.helloTimer))
        this.helloTimer = after(config.pimHelloInterval);
      this.review();
    }
    this.wakeAt(earlier(this.helloTimer, this.greetingTimer));
  }

  private start(): void {
    this.set(link.address);
    this.active = true;
    this.generation = randomWord();
    this.greet();
    wakeTrees();
  }

  private stop(): void {
    if (link.state != LinkState.Down) this.sendHello(0);
    for (let peer = peers.after(null); peer; peer = peers.after(peer)) peer.drop();
    this.active = false;
    this.helloTimer = this.greetingTimer = STOPPED;
    wakeTrees();
  }

  /** Sections 4.3.2 and 4.3.3 */
  private review(): void {
    const config = settings();
    const byPriority = allOffer(HelloOption.DrPriority);
    const agrees = allOffer(HelloOption.LanPruneDelay);
    let elected: Peer | null = null;
    this.propagationDelay = agrees ? config.pimPropagationDelay : DEFAULT_PROPAGATION_DELAY;
    this.overrideInterval = agrees ? config.pimOverrideInterval : DEFAULT_OVERRIDE_INTERVAL;
    for (let peer = peers.after(null); peer; peer = peers.after(peer)) {
      const priority = elected ? elected.priority : config.pimDrPriority;
      const address = elected ? elected.address : link.address;
      if (
        byPriority && peer.priority != priority
          ? peer.priority > priority
          : address.isLowerThan(peer.address)
      )
        elected = peer;
      peer.isDesignated = false;
      if (!agrees) continue;
      this.propagationDelay = max(this.propagationDelay, peer.propagationDelay);
      this.overrideInterval = max(this.overrideInterval, peer.overrideInterval);
    }
    if (elected) elected.isDesignated = true;
    if (this.isDesignated != !elected || this.summary != neighboursHere()) wakeTrees();
    this.isDesignated = !elected;
    this.summary = neighboursHere();
  }

  private sendHello(holdtime: u32): void {
    const config = settings();
    this.greetingTimer = STOPPED;
    beginPim(PimType.Hello);
    outbox.source.set(this.address);
    putOption(HelloOption.Holdtime, 2);
    putWord(holdtime);
    putOption(HelloOption.LanPruneDelay, 4);
    putWord(config.pimPropagationDelay);
    putWord(config.pimOverrideInterval);
    putOption(HelloOption.DrPriority, 4);
    putLong(config.pimDrPriority);
    putOption(HelloOption.GenerationId, 4);
    putLong(this.generation);
    findOwnPrefix(link);
    if (holdtime && !route.ours.equals(link.address)) {
      putOption(HelloOption.AddressList, 2 + addressSize);
      putUnicast(route.ours);
    }
    putOption(HelloOption.JoinAttribute, 0);
    if (config.port) {
      putOption(HelloOption.Tcp, 4 + addressSize);
      putLong(family() << 16);
      outbox.appendAddress(this.address);
    }
    if (config.popCount) putOption(HelloOption.PopCount, 0);
    putOption(HelloOption.InterfaceId, 8);
    putInterfaceId();
    putOption(HelloOption.Redirect, 0);
    sendPim();
  }
}
