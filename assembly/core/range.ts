import { MAX_SSM_PREFIXES } from "../abi";
import { Address, ipv6 } from "./address";
import { inside } from "./memory";

/** An IPv4 prefix. A length of zero marks an unused slot. */
@unmanaged
export class Prefix {
  /** In network order. */
  bits: u32;
  length: u32;

  covers(group: Address): bool {
    return clz(bswap(this.bits ^ group.head)) >= this.length;
  }
}

export const RANGE_SIZE: u32 = MAX_SSM_PREFIXES * u32(offsetof<Prefix>());

/** The groups that are source-specific: these prefixes for IPv4, and a fixed range for IPv6. */
@unmanaged
export class Range {
  at(index: u32): Prefix {
    return inside<Prefix, Range>(this, index * offsetof<Prefix>());
  }

  clear(): void {
    memory.fill(changetype<usize>(this), 0, RANGE_SIZE);
  }

  contains(group: Address): bool {
    if (ipv6) return group.isIpv6Ssm;
    for (let index: u32 = 0; index < MAX_SSM_PREFIXES; index++) {
      const prefix = this.at(index);
      if (prefix.length != 0 && prefix.covers(group)) return !group.isLinkScope;
    }
    return false;
  }

  /** The same prefixes, in any order. */
  equals(other: Range): bool {
    return this.isWithin(other) && other.isWithin(this);
  }

  private isWithin(other: Range): bool {
    for (let index: u32 = 0; index < MAX_SSM_PREFIXES; index++) {
      if (this.at(index).length != 0 && !other.has(this.at(index))) return false;
    }
    return true;
  }

  private has(prefix: Prefix): bool {
    for (let index: u32 = 0; index < MAX_SSM_PREFIXES; index++) {
      const ours = this.at(index);
      if (ours.length == prefix.length && ours.covers(changetype<Address>(prefix))) return true;
    }
    return false;
  }
}
