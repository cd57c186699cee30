import { structs } from "../../abi/definition.js";
import {
  type Address,
  covers,
  isIpv6,
  isMulticast,
  isUnspecified,
  parsePrefix,
  sameAddress,
} from "./address.js";
import { insist } from "./errors.js";
import type { RawEvent } from "./events.js";
import type { Link } from "./interface.js";
import { STATUSES, type Status, encodeStruct } from "./structs.js";
import type { Supervisor } from "./supervisor.js";

const IMPLICIT_LIFETIME = 5 * 60_000;
const MAX_IMPLICIT_CHANNELS = 4;

export interface Channel {
  link: Link;
  group: Address;
  source: Address;
  /** The source follows the interface's address. */
  automatic: boolean;
  started: boolean;
  /** Whether the running module has accepted this registration. */
  offered?: boolean;
  /** When a datagram was last sent. Only channels that `msnip_drop_held` registered have it. */
  lastUsed?: number;
}

export function isSourceSpecific(link: Link, group: Address): boolean {
  if (isIpv6(group)) return (group[1] ?? 0) >> 4 === 3 && group[2] === 0 && group[3] === 0;
  return link.parent.settings.ssm_range.some((prefix) => covers(parsePrefix(prefix), group));
}

/** The channels that applications publish (MSNIP section 3), and whether each may transmit. */
export class Channels {
  private channels: Channel[] = [];

  constructor(
    private readonly supervisor: Supervisor,
    private readonly emit: (event: RawEvent) => void,
  ) {}

  add(link: Link, group: Address, source?: Address): void {
    if (!isMulticast(group) || (source && !link.hasAddress(source))) insist("invalid");
    const channel = {
      link,
      group,
      source: source ?? link.sourceFor(group),
      automatic: !source,
      started: false,
    };
    insist(this.offer(channel));
    this.channels.push(channel);
  }

  remove(link: Link, group: Address, source?: Address): void {
    const channel = this.matching(link, group, source ?? link.sourceFor(group)).find(
      (each) => each.automatic === !source && each.lastUsed === undefined,
    );
    if (channel) this.discard(channel);
    else insist("not-found");
  }

  setStarted(link: Link, group: Address, source: Address, started: boolean): void {
    for (const channel of this.matching(link, group, source)) channel.started = started;
  }

  isStarted(link: Link, group: Address, source = link.sourceFor(group)): boolean {
    return this.matching(link, group, source).some((channel) => channel.started);
  }

  /**
   * Whether to drop a datagram that this node sends. An unknown source-specific channel is
   * registered implicitly (MSNIP section 10.2).
   */
  hold(link: Link, group: Address, source: Address, now: number): boolean {
    const known = this.matching(link, group, source);
    for (const channel of known) if (channel.lastUsed !== undefined) channel.lastUsed = now;
    if (known[0]) return !known[0].started;
    const implicit = this.channels.filter((each) => each.lastUsed !== undefined);
    if (implicit.length < MAX_IMPLICIT_CHANNELS && isSourceSpecific(link, group)) {
      // A new channel may transmit until the routers have had time to answer.
      const channel = { link, group, source, automatic: false, started: true, lastUsed: now };
      this.channels.push(channel);
      this.offer(channel);
    }
    return false;
  }

  /** Follows address changes, and forgets implicit registrations that have fallen silent. */
  update(now: number): void {
    for (const channel of this.channels) {
      if (now - (channel.lastUsed ?? now) >= IMPLICIT_LIFETIME) this.discard(channel);
      const source = channel.automatic ? channel.link.sourceFor(channel.group) : channel.source;
      if (sameAddress(source, channel.source)) continue;
      this.withdraw(channel);
      channel.source = source;
      channel.started &&= !isUnspecified(source);
      this.offerAgain(channel);
    }
  }

  replay(): void {
    for (const channel of this.channels) channel.offered = false;
    for (const channel of this.channels) this.offerAgain(channel);
  }

  private matching(link: Link, group: Address, source: Address): Channel[] {
    return this.channels.filter(
      (each) =>
        each.link === link && sameAddress(each.group, group) && sameAddress(each.source, source),
    );
  }

  /**
   * Finds another registration of the same channel. The module is told of each channel only once.
   */
  private twinOf(channel: Channel): Channel | undefined {
    return this.matching(channel.link, channel.group, channel.source).find(
      (each) => each !== channel && each.offered,
    );
  }

  private offer(channel: Channel): Status {
    if (isUnspecified(channel.source)) return "ok";
    const twin = this.twinOf(channel);
    if (twin) channel.started = twin.started;
    const status = twin ? "ok" : this.tellModule(channel, 1);
    channel.offered = status === "ok";
    return status;
  }

  /**
   * Offers an existing registration again. If the module refuses it, the channel may always
   * transmit.
   */
  private offerAgain(channel: Channel): void {
    const status = this.offer(channel);
    if (status === "ok" || !this.supervisor.instance) return;
    channel.started = true;
    this.emit({
      kind: "request-refused",
      link: channel.link,
      group: channel.group,
      address: channel.source,
      value: STATUSES.indexOf(status),
    });
  }

  private withdraw(channel: Channel): void {
    if (channel.offered && !this.twinOf(channel)) this.tellModule(channel, -1);
    channel.offered = false;
  }

  private discard(channel: Channel): void {
    this.withdraw(channel);
    this.channels = this.channels.filter((each) => each !== channel);
  }

  private tellModule({ link, group, source, started }: Channel, change: number): Status {
    return this.supervisor.request(
      "publish",
      link,
      change,
      encodeStruct(structs.Registration, { group, source, started: Number(started) }),
    );
  }
}
