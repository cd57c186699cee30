import { type Address, LINK_SCOPE, isRoutable, scopeOf } from "./address.js";
import { isSourceSpecific } from "./channels.js";
import { type Flows, inputOf, outputsOf } from "./flows.js";
import { fitted, nextHop, packetTooBig } from "./hop.js";
import type { Link } from "./interface.js";
import type { ReadPacket } from "./ip.js";
import { LoopGuard } from "./loops.js";
import type { Drop, Notice } from "./structs.js";
import { encapsulate } from "./tunnel.js";

/** The least milliseconds between two Packet Too Big messages (RFC 4443 section 2.4 (f)). */
const TOO_BIG_INTERVAL = 100;

export interface Exits {
  links: readonly Link[];
  clock(): number;
  transmit(link: Link, packet: Uint8Array): void;
  notice(link: Link, notice: Notice, packet: ReadPacket): void;
  /** Counts a datagram that a link refuses, or does not get. */
  drop(link: Link, reason: Drop, packet: ReadPacket): void;
}

/** Moves datagrams from link to link. It reads tables only, and needs no module. */
export class Forwarder {
  private lastTooBig = -Infinity;
  private readonly guard = new LoopGuard();

  constructor(
    private readonly flows: Flows,
    private readonly exits: Exits,
  ) {}

  /**
   * Forwards a datagram that was received on `link`, or that we sent there. Returns the outgoing
   * links.
   */
  forward(link: Link, packet: ReadPacket, isOurs: boolean): Link[] {
    const outputs = this.outputs(link, packet, isOurs);
    for (const out of outputs) {
      const pieces = piecesFor(out, nextHop(packet.bytes));
      for (const piece of pieces) this.exits.transmit(out, piece);
      if (pieces.length > 0) out.traffic.sent++;
      else
        this.exits.drop(
          out,
          out.tunnelPeer && packet.bytes.length <= out.parent.mtu ? "forward-failed" : "too-big",
          packet,
        );
      if (pieces.length === 0 && link.ipv6 && !isOurs)
        this.reportTooBig(link, packet, out.parent.mtu);
    }
    return outputs;
  }

  private outputs(link: Link, packet: ReadPacket, isOurs: boolean): Link[] {
    const { destination: group, source, hopLimit } = packet;
    if (!isSourceLink(link) || scopeOf(group) <= LINK_SCOPE) return [];
    const arrival = ["routed", "flooding"].includes(link.admission)
      ? this.judgeArrival(link, packet)
      : "unclaimed";
    if (arrival === "misplaced") return [];
    const others = this.exits.links.filter((each) => each !== link && each.ipv6 === link.ipv6);
    const [channel, any] = [this.flows.find(group, source), this.flows.find(group)];
    const bits = outputsOf(channel, any);
    // RFC 4605 section 4.2. Only a link's querier sends upstream from it, or several would.
    const wanted = others.filter(
      (each) => bits & each.bit || (each.admission === "upstream" && link.admission !== "closed"),
    );
    let place: Whereabouts = "on-link";
    if (!isOurs && arrival === "unclaimed")
      place = locate(link, source, others.filter(isSourceLink));
    else if (!isOurs && link.hasAddress(source)) place = "misplaced";
    // A link's querier has such a datagram from upstream, or sends it there, and so we get it too.
    const hasUpstream = others.some((each) => each.admission === "upstream");
    if (standsBy(link) && hasUpstream && place === "unknown") return [];
    const open = wanted.filter((each) => each.admission !== "closed");
    const outputs = open.length > 0 ? this.passChecks(open, link, packet, place) : [];
    if (
      open.length === 0 &&
      !channel &&
      place === "on-link" &&
      !isOurs &&
      needsRendezvous(link, packet)
    )
      this.exits.drop(link, "no-tree", packet);

    // One that goes nowhere is noted too, as its copy on another link may find members. Not so one
    // that the lists forbid, which must have no effect at all.
    const isGuarded =
      place === "unknown" &&
      link.parent.settings.loop_guard &&
      link.check(group, source) === "none";
    if (isGuarded && !this.guard.admits(group, source, hopLimit, this.exits.clock())) {
      if (outputs.length > 0) link.count("looped");
      return [];
    }
    if (place !== "misplaced")
      for (const each of wanted.filter(standsBy)) this.exits.drop(each, "not-querier", packet);
    if (outputs.length > 0) {
      link.traffic.received++;
      for (const entry of [channel, any])
        if (entry)
          Object.assign(entry, {
            packets: entry.packets + 1,
            lastUsed: Math.floor(this.exits.clock()),
          });
    }
    return outputs;
  }

  private passChecks(outputs: Link[], link: Link, packet: ReadPacket, place: Whereabouts): Link[] {
    const { destination: group, source, hopLimit } = packet;
    const passes = (each: Link, verdict: Drop): boolean => {
      if (verdict !== "none") this.exits.drop(each, verdict, packet);
      return verdict === "none";
    };
    let fault: Drop = isRoutable(source) ? link.check(group, source) : "scoped";
    if (fault === "none" && place === "misplaced") fault = "wrong-interface";
    if (!passes(link, fault)) return [];
    return outputs.filter(
      (out) =>
        passes(out, out.check(group, source)) &&
        passes(out, hopLimit > out.parent.settings.ttl_threshold ? "none" : "ttl-expired"),
    );
  }

  /**
   * The reverse-path check. A datagram is unclaimed if no entry names its incoming interface, as
   * with the entries that a proxy module has left behind.
   */
  private judgeArrival(link: Link, packet: ReadPacket): "unclaimed" | "expected" | "misplaced" {
    const { destination: group, source } = packet;
    const now = Math.floor(this.exits.clock());
    if (
      link.admission === "flooding" &&
      !this.flows.find(group, source)?.live.accept &&
      isRoutable(source) &&
      link.check(group, source) === "none"
    )
      this.exits.notice(link, "no-entry", packet);
    const channel = this.flows.find(group, source);
    if (!channel || !inputOf(channel)) return "unclaimed";
    if (inputOf(channel) & link.bit) {
      channel.lastUsed = now;
      return "expected";
    }
    link.count("wrong-interface");
    const second = Math.floor(now / 1024);
    const links = channel.noticed?.second === second ? channel.noticed.links : 0;
    channel.noticed = { second, links: links | link.bit };
    if (!(links & link.bit)) this.exits.notice(link, "wrong-interface", packet);
    return "misplaced";
  }

  private reportTooBig(link: Link, packet: ReadPacket, mtu: number): void {
    const report = packetTooBig(link.sourceFor(packet.destination), packet, mtu);
    if (!report || this.exits.clock() - this.lastTooBig < TOO_BIG_INTERVAL) return;
    this.lastTooBig = this.exits.clock();
    this.exits.transmit(link, report);
  }
}

/** A downstream link that has another querier. */
function standsBy({ admission, role, state }: Link): boolean {
  return admission === "closed" && role === "downstream" && state === "up";
}

function isSourceLink(link: Link): boolean {
  return (
    link.admission !== "closed" || (standsBy(link) && link.parent.settings.accept_as_non_querier)
  );
}

type Whereabouts = "on-link" | "misplaced" | "unknown";

/**
 * Without routing, a source is out of place if it is ours, or on the subnet of one of the others.
 * Where subnets overlap, they say nothing of its place.
 */
function locate(link: Link, source: Address, others: Link[]): Whereabouts {
  const isElsewhere = others.some((each) => each.isOnLink(source));
  if (!link.isOnLink(source)) return isElsewhere ? "misplaced" : "unknown";
  if (link.hasAddress(source)) return "misplaced";
  return isElsewhere ? "unknown" : "on-link";
}

/** Without floods or a rendezvous point, an any-source stream that has no tree ends here. */
function needsRendezvous(
  link: Link,
  { destination: group, source, hopLimit }: ReadPacket,
): boolean {
  return (
    link.admission === "routed" &&
    hopLimit > 1 &&
    !isSourceSpecific(link, group) &&
    isRoutable(source) &&
    link.check(group, source) === "none"
  );
}

function piecesFor(out: Link, bytes: Buffer): Buffer[] {
  const peer = out.tunnelPeer;
  const whole = peer ? encapsulate(bytes, out.address, peer) : bytes;
  return whole ? fitted(whole, out.parent.mtu) : [];
}
