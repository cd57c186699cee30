import type { DropCounts, HostEvent, Membership } from "../../host/node/events.js";
import { Host } from "../../host/node/host.js";
import type { Drop } from "../../host/node/structs.js";
import { profileModule } from "../build/modules.js";
import { InputError } from "../errors.js";

export const OBSERVER_CAPACITIES = {
  interfaces: 1,
  groups: 8192,
  sources: 16384,
  members: 16384,
  mtu: 65535,
} as const;
const MOST_LINKS = 1024;

/** Protocol numbers behind which a control message may lie. */
const IPV4_CONTROL = 2;
const IPV6_CONTROL = [0, 58, 60];

function mayBeControl(packet: Uint8Array): boolean {
  return (packet[0] ?? 0) >> 4 === 4
    ? packet[9] === IPV4_CONTROL
    : IPV6_CONTROL.includes(packet[6] ?? -1);
}

/** A router on each link of a capture that keeps its tables, believes any subnet and sends nothing. */
export class Observer {
  private readonly hosts = new Map<string, Host>();
  private time = 0;
  private nextDeadline = Infinity;

  private constructor(
    private readonly module: Uint8Array,
    private readonly onEvent: (time: number, event: HostEvent) => void,
  ) {}

  static async create(onEvent: (time: number, event: HostEvent) => void): Promise<Observer> {
    return new Observer(
      await profileModule("gateway", { capacities: OBSERVER_CAPACITIES }),
      onEvent,
    );
  }

  /** A packet that is stamped earlier than the one before counts as arriving with it. */
  advance(time: number): void {
    while (this.nextDeadline <= time) {
      this.time = Math.max(this.time, this.nextDeadline);
      this.nextDeadline = Infinity;
      for (const host of this.hosts.values()) {
        if ((host.deadline ?? Infinity) <= this.time) host.poll();
        this.nextDeadline = Math.min(this.nextDeadline, host.deadline ?? Infinity);
      }
    }
    this.time = Math.max(this.time, time);
  }

  receive(link: string, time: number, packet: Uint8Array): void {
    this.advance(time);
    if (!mayBeControl(packet)) return;
    const host = this.hosts.get(link) ?? this.addLink(link);
    host.receive(link, packet);
    this.nextDeadline = Math.min(this.nextDeadline, host.deadline ?? Infinity);
  }

  memberships(): Membership[] {
    return [...this.hosts.values()].flatMap((host) => host.memberships());
  }

  drops(): DropCounts {
    const total: DropCounts = {};
    for (const [link, host] of this.hosts) {
      for (const [reason, count] of Object.entries(host.drops(link)) as [Drop, number][])
        total[reason] = (total[reason] ?? 0) + count;
    }
    return total;
  }

  private addLink(link: string): Host {
    if (this.hosts.size === MOST_LINKS)
      throw new InputError(
        `the capture has more than ${MOST_LINKS} links; filter it by VLAN first`,
      );
    const host = new Host({
      module: this.module,
      interfaces: { [link]: { settings: { role: "observer", accept_off_link: true } } },
      clock: () => this.time,
      seed: 0,
      // The listener inside the observer is no part of the network.
      onEvent: (event) => {
        if (event.event !== "module-started" && event.event !== "version-changed")
          this.onEvent(this.time, event);
      },
    });
    this.hosts.set(link, host);
    return host;
  }
}
