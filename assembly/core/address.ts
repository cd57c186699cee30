// No call or timer concerns both families, so the current family is a global. `Link.select` sets it.
export let ipv6: bool = false;
export let addressSize: u32 = 4;
let lastWordOffset: usize = 0;

export function selectFamily(isIpv6: bool): void {
  ipv6 = isIpv6;
  addressSize = isIpv6 ? 16 : 4;
  lastWordOffset = addressSize - sizeof<u32>();
}

/** The last byte of 224.0.0.x and of ff02::x, which is the same in both families. */
export const enum WellKnown {
  AllNodes = 1,
  AllRouters = 2,
  DvmrpRouters = 4,
  PimRouters = 13,
  ReportRouters = 0x16,
  AllSnoopers = 0x6a,
}

// The leading bytes of some prefixes, as little-endian loads see them.
const IPV4_LINK_SCOPE: u32 = 0x0000e0;
const IPV6_LINK_SCOPE: u32 = 0x02ff;
const IPV6_LINK_LOCAL: u32 = 0x80fe;

/**
 * An address in network order, in a table or in place in a packet. IPv4 is `head` alone, and the
 * bytes after it are never touched.
 *
 *     | head | second | third | tail |
 */
@unmanaged
export class Address {
  head: u32;
  private second: u32;
  private third: u32;
  private tail: u32;

  /** The four bytes that tell groups apart best. */
  get lastWord(): u32 {
    return load<u32>(changetype<usize>(this) + lastWordOffset);
  }

  /** The next in a packed list. */
  get following(): Address {
    return changetype<Address>(changetype<usize>(this) + addressSize);
  }

  equals(other: Address): bool {
    if (this.head != other.head) return false;
    if (!ipv6) return true;
    return this.tail == other.tail && this.third == other.third && this.second == other.second;
  }

  /** The order of querier election; MLD compares interface IDs (RFC 3810 section 7.6.2). */
  isLowerThan(other: Address): bool {
    if (ipv6 && this.third != other.third) return bswap(this.third) < bswap(other.third);
    return bswap(this.lastWord) < bswap(other.lastWord);
  }

  set(other: Address): void {
    this.head = other.head;
    if (!ipv6) return;
    this.second = other.second;
    this.third = other.third;
    this.tail = other.tail;
  }

  get isUnspecified(): bool {
    return this.head == 0 && this.equals(UNSPECIFIED);
  }

  get isMulticast(): bool {
    return ipv6 ? u8(this.head) == 0xff : (this.head & 0xf0) == 0xe0;
  }

  /** IPv6 only: fe80::/10. */
  get isLinkLocal(): bool {
    return (this.head & 0xc0ff) == IPV6_LINK_LOCAL;
  }

  /** ff02::1:ff00:0/104 (RFC 4291 section 2.7.1). */
  get isSolicitedNode(): bool {
    if (!ipv6 || this.head != IPV6_LINK_SCOPE) return false;
    return this.second == 0 && bswap(this.third) == 1 && u8(this.tail) == 0xff;
  }

  /** A group that no router forwards. */
  get isLinkScope(): bool {
    return ipv6 ? this.scope <= 2 : (this.head & 0xffffff) == IPV4_LINK_SCOPE;
  }

  /** No message ever names all-nodes or a node-local group (RFC 3376 section 5, RFC 3810 section 6). */
  get isReportable(): bool {
    return !this.is(WellKnown.AllNodes) && (!ipv6 || this.scope > 1);
  }

  /** IPv6 only: ff3x::/32 (RFC 4604 section 2). */
  get isIpv6Ssm(): bool {
    return (this.head & 0xfffff0ff) == 0x30ff;
  }

  is(group: WellKnown): bool {
    return this.lastWord >> 24 == group && this.equals(wellKnown(group));
  }

  private get scope(): u32 {
    return (this.head >> 8) & 0xf;
  }

  setWellKnown(group: WellKnown): void {
    this.tail = group << 24;
    this.head = ipv6 ? IPV6_LINK_SCOPE : IPV4_LINK_SCOPE | (group << 24);
  }
}

export const UNSPECIFIED = changetype<Address>(memory.data(16, 4));
const scratch = changetype<Address>(memory.data(16, 4));

/** Valid until the next call. */
export function wellKnown(group: WellKnown): Address {
  scratch.setWellKnown(group);
  return scratch;
}
