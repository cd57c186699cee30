import { structs } from "../../abi/definition.js";
import {
  type Address,
  type Prefix,
  covers,
  isIpv6,
  isLinkLocal,
  parsePrefix,
  sameAddress,
  unspecified,
} from "./address.js";
import { Refusal } from "./errors.js";
import { DEFAULT_SETTINGS, type Settings, settingFaults } from "./settings.js";
import { DROPS, type Drop, LINK_STATES, type LinkState, encodeStruct } from "./structs.js";

export interface InterfaceOptions {
  /** With their prefix lengths. At most one is IPv4; IPv6 needs a link-local one. */
  addresses?: readonly string[];
  mtu?: number;
  settings?: Partial<Settings>;
}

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
  prefixes: Prefix[];
  settings: Settings;
  state: LinkState = "up";

  constructor(
    readonly name: string,
    readonly index: number,
    options: InterfaceOptions,
  ) {
    this.links = [new Link(this, false), new Link(this, true)];
    this.mtu = options.mtu ?? 1500;
    this.prefixes = (options.addresses ?? []).map(parsePrefix);
    this.settings = completeSettings(options.settings);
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

  constructor(
    readonly parent: Interface,
    readonly ipv6: boolean,
  ) {
    this.id = 2 * parent.index + Number(ipv6);
  }

  get name(): string {
    return this.parent.name;
  }

  private get addresses(): Address[] {
    return this.parent.prefixes
      .map(({ address }) => address)
      .filter((each) => isIpv6(each) === this.ipv6);
  }

  /** The one that control messages come from. */
  get address(): Address {
    return this.addresses.find((each) => !this.ipv6 || isLinkLocal(each)) ?? unspecified(this.ipv6);
  }

  get state(): LinkState {
    return this.ipv6 && this.addresses.length === 0 ? "down" : this.parent.state;
  }

  get info(): Uint8Array {
    return encodeStruct(structs.LinkInfo, {
      address: this.address,
      state: LINK_STATES.indexOf(this.state),
      mtu: this.parent.mtu,
    });
  }

  /** The source of our datagrams to a group: link-local only where the group is. */
  sourceFor(group: Address): Address {
    const isWide = this.ipv6 && ((group[1] ?? 0) & 0xf) > 2;
    return (isWide ? this.addresses.find((each) => !isLinkLocal(each)) : undefined) ?? this.address;
  }

  hasAddress(address: Address): boolean {
    return this.addresses.some((each) => sameAddress(each, address));
  }

  isOnLink(address: Address): boolean {
    return this.parent.prefixes.some((prefix) => covers(prefix, address));
  }

  count(reason: Drop): void {
    const at = DROPS.indexOf(reason);
    this.parent.drops[at] = (this.parent.drops[at] ?? 0) + 1;
  }
}
