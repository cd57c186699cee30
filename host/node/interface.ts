import { structs } from "../../abi/definition.js";
import {
  type Address,
  type Prefix,
  covers,
  isIpv6,
  isLinkLocal,
  isRoutable,
  parseAddress,
  parsePrefix,
  sameAddress,
  unspecified,
} from "./address.js";
import { Refusal } from "./errors.js";
import { Limits } from "./limits.js";
import { type Route, type RouteOptions, bestRoute, compareRoutes, parseRoute } from "./routes.js";
import { type RuleOptions, Rules } from "./rules.js";
import { DEFAULT_SETTINGS, SETTINGS_SIZE, type Settings, settingFaults } from "./settings.js";
import {
  type Admission,
  DROPS,
  type Drop,
  LINK_STATES,
  type LinkState,
  type Role,
  encodeStruct,
} from "./structs.js";

export interface InterfaceOptions {
  /** Addresses with their prefix lengths. At most one is IPv4, and IPv6 needs a link-local one. */
  addresses?: readonly string[];
  mtu?: number;
  settings?: Partial<Settings>;
  rules?: RuleOptions;
  /** Unicast routes whose next hops are on this interface. */
  routes?: readonly RouteOptions[];
  /** The key of HPIM-DM's HMAC. */
  secret?: string;
}

/** Datagrams forwarded from an interface and to it. */
export interface Traffic {
  received: number;
  sent: number;
}

export const forwards = (role: Role): boolean =>
  ["upstream", "downstream", "router"].includes(role);

export function completeSettings(changes: Partial<Settings> = {}): Settings {
  const settings = { ...DEFAULT_SETTINGS, ...changes };
  const [fault] = settingFaults(settings);
  if (fault) throw new Refusal("bad-settings", fault.join(" "));
  return settings;
}

export class Interface {
  readonly links: readonly [Link, Link];
  readonly drops = new Array<number>(DROPS.length).fill(0);
  readonly mtu: number;
  readonly secret?: string;
  prefixes: Prefix[];
  settings: Settings;
  rules: Rules;
  routes: Route[];
  state: LinkState = "up";

  constructor(
    readonly name: string,
    readonly index: number,
    options: InterfaceOptions,
  ) {
    this.links = [new Link(this, false), new Link(this, true)];
    this.mtu = options.mtu ?? 1500;
    this.secret = options.secret;
    this.prefixes = (options.addresses ?? []).map(parsePrefix);
    this.settings = completeSettings(options.settings);
    this.rules = new Rules(options.rules);
    this.routes = (options.routes ?? []).map(parseRoute);
  }

  linkFor(address: Address): Link {
    return this.links[isIpv6(address) ? 1 : 0];
  }
}

/** One interface in one address family. */
export class Link {
  readonly id: number;
  /** The types of message that the module wants. */
  readonly claims = new Set<number>();
  /** The groups that the module itself listens to. */
  readonly subscriptions = new Set<string>();
  claimsRouting = false;
  udpPort = 0;
  tcpPort = 0;
  readonly limits = new Limits();
  readonly traffic: Traffic = { received: 0, sent: 0 };
  /** The role that the link was last configured with in a module. */
  role: Role = "host";
  admission: Admission = "closed";
  /** Another router is the querier. */
  yielded = false;

  constructor(
    readonly parent: Interface,
    readonly ipv6: boolean,
  ) {
    this.id = 2 * parent.index + Number(ipv6);
  }

  get name(): string {
    return this.parent.name;
  }

  get bit(): number {
    return 1 << this.parent.index;
  }

  private get addresses(): Address[] {
    return this.parent.prefixes
      .map(({ address }) => address)
      .filter((each) => isIpv6(each) === this.ipv6);
  }

  /** The source address of this link's control messages. */
  get address(): Address {
    return this.addresses.find((each) => !this.ipv6 || isLinkLocal(each)) ?? unspecified(this.ipv6);
  }

  get state(): LinkState {
    return this.ipv6 && this.addresses.length === 0 ? "down" : this.parent.state;
  }

  info(flags: number): Uint8Array {
    return encodeStruct(structs.LinkInfo, {
      flags,
      address: this.address,
      state: LINK_STATES.indexOf(this.state),
      mtu: this.parent.mtu,
      spare1: SETTINGS_SIZE,
    });
  }

  /**
   * The source address of our datagrams to a group. A group beyond the link gets a routable one,
   * if the interface has one.
   */
  sourceFor(group: Address): Address {
    return this.ipv6 && ((group[1] ?? 0) & 0xf) > 2 ? this.widestAddress : this.address;
  }

  get widestAddress(): Address {
    return this.addresses.find((each) => !isLinkLocal(each)) ?? this.address;
  }

  /** The far end, if the link is a tunnel. */
  get tunnelPeer(): Address | undefined {
    const { dvmrp_tunnel } = this.parent.settings;
    return this.ipv6 || dvmrp_tunnel === DEFAULT_SETTINGS.dvmrp_tunnel
      ? undefined
      : parseAddress(dvmrp_tunnel);
  }

  get ownRoute(): PlacedRoute {
    const address = this.widestAddress;
    const length =
      this.parent.prefixes.find((each) => sameAddress(each.address, address))?.length ?? 0;
    return { link: this, address, length, via: unspecified(this.ipv6), preference: 0, metric: 0 };
  }

  forgetClaims(): void {
    this.claims.clear();
    Object.assign(this, { claimsRouting: false, udpPort: 0, tcpPort: 0 });
  }

  hasAddress(address: Address): boolean {
    return this.addresses.some((each) => sameAddress(each, address));
  }

  isOnLink(address: Address): boolean {
    return this.parent.prefixes.some((prefix) => covers(prefix, address));
  }

  /** The best added route to an address that is not on the link. */
  routeTo(address: Address): Route | undefined {
    return isRoutable(address) && !this.isOnLink(address)
      ? bestRoute(this.parent.routes, address)
      : undefined;
  }

  check(group: Address, source?: Address): Drop {
    return this.parent.rules.check(group, source, this.parent.settings.ipv6_scope_boundary);
  }

  count(reason: Drop): void {
    const at = DROPS.indexOf(reason);
    this.parent.drops[at] = (this.parent.drops[at] ?? 0) + 1;
  }
}

export interface PlacedRoute extends Route {
  link: Link;
}

/**
 * The best routes to an address over the links that are up. There are several if their costs are
 * equal.
 */
export function findRoutes(links: readonly Link[], address: Address): PlacedRoute[] {
  const usable = links.filter(
    (link) => link.ipv6 === isIpv6(address) && link.state === "up" && isRoutable(address),
  );
  const own = usable.filter((link) => link.isOnLink(address)).map((link) => link.ownRoute);
  if (own.length > 0) return own;
  const all = usable.flatMap((link) =>
    link.parent.routes
      .filter((route) => covers(route, address))
      .map((route) => ({ ...route, link })),
  );
  return all.filter((route) => all.every((other) => compareRoutes(route, other) <= 0));
}
