import { settings } from "../../abi/settings.js";
import type { DropCounts, HostEvent, Membership } from "../../host/node/events.js";
import { Host } from "../../host/node/host.js";
import type { Drop } from "../../host/node/structs.js";
import { profileModule } from "../../toolchain/module/modules.js";
import { InputError } from "../../toolchain/system/errors.js";

export const OBSERVER_CAPACITIES = {
  interfaces: 1,
  groups: 8192,
  sources: 16384,
  members: 16384,
  mtu: 65535,
} as const;
/**
 * The observer has no limits or subnet check, so it shows what happened and not what a gateway
 * would have allowed.
 */
const OBSERVER_SETTINGS = {
  role: "observer",
  accept_off_link: true,
  control_rate: 0,
  host_share: 100,
  max_learned_time: settings.max_learned_time.max,
} as const;
const MOST_LINKS = 1024;

export const observerModule = (): Promise<Uint8Array> =>
  profileModule("gateway", { capacities: OBSERVER_CAPACITIES });

/** A passive router on each link of a capture. It keeps a querier's tables and sends nothing. */
export class Observer {
  private readonly hosts = new Map<string, Host>();
  time = 0;
  private nextDeadline = Infinity;

  constructor(
    private readonly module: Uint8Array,
    private readonly onEvent: (time: number, event: HostEvent) => void,
  ) {}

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

  receive(link: string, packet: Uint8Array): void {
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
      interfaces: { [link]: { settings: OBSERVER_SETTINGS } },
      clock: () => this.time,
      seed: 0,
      // The observer's own listener is not part of the captured network.
      onEvent: (event) => {
        if (event.event !== "module-started" && event.event !== "version-changed")
          this.onEvent(this.time, event);
      },
    });
    this.hosts.set(link, host);
    return host;
  }
}
