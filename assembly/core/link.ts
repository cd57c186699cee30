import { Drop, EventKind, LinkFlag, LinkState, Role } from "../abi";
import * as host from "../host";
import { Address, ipv6, selectFamily } from "./address";
import { carve, inside, strideOf } from "./memory";
import { LinkConfig } from "./structs";

/** A generation of the protocol. MLDv1 works as IGMPv2 does, and MLDv2 as IGMPv3. */
export const enum Version {
  V1 = 1,
  V2 = 2,
  V3 = 3,
}

/** The number that the current family's RFCs give to a generation. */
export function versionNumber(version: Version): u32 {
  return version - u32(ipv6);
}

export const MAX_LINKS: u32 = 2 * MAX_INTERFACES;

/** One interface in one address family: `id` is twice the interface's index, plus one for IPv6. */
@unmanaged
export class Link extends LinkConfig {
  id: u32;

  select(): void {
    link = changetype<Link>(this);
    selectFamily(bool(this.id & 1));
  }

  /** Bytes of Settings that the host has; zero from one of the first release. */
  get given(): u32 {
    return this.spare1;
  }

  get newestVersion(): Version {
    return ipv6 ? this.mldVersion + 1 : this.igmpVersion;
  }

  get isUp(): bool {
    return this.state == LinkState.Up;
  }

  /** Only reports may be sent without an address (RFC 3376 section 4.2.13, RFC 3590 section 4). */
  get isReady(): bool {
    return this.isUp && this.role != Role.Observer && !this.address.isUnspecified;
  }

  get isRouter(): bool {
    return this.role == Role.Querier || this.role == (ROUTING ? Role.Router : Role.Downstream);
  }

  get isForwarding(): bool {
    return this.role == Role.Upstream || this.role == Role.Downstream;
  }

  get keepsMemberships(): bool {
    return this.isRouter || this.role == Role.Observer;
  }

  get usesMsnip(): bool {
    return this.msnip && this.mrd;
  }

  isSameFamily(other: Link): bool {
    return ((this.id ^ other.id) & 1) == 0;
  }

  get isRelearning(): bool {
    return (this.flags & LinkFlag.Relearning) != 0;
  }

  /** What the link's lists and boundaries say of a group or, with a source, of a channel. */
  check(group: Address, source: Address | null): Drop {
    return host.permits(this.id, changetype<usize>(group), changetype<usize>(source));
  }

  emit(kind: EventKind, group: Address | null, address: Address | null, value: u32 = 0): void {
    host.event(this.id, kind, changetype<usize>(group), changetype<usize>(address), value);
  }

  count(reason: Drop): void {
    // A host traps on a reason that it does not know.
    if (reason <= Drop.PathsFull || this.given > 0) host.drop(this.id, reason);
  }
}

const links = carve<Link>(MAX_LINKS * strideOf<Link>());

/** The link that the running call or timer concerns. */
export let link: Link = links;

export function linkAt(id: u32): Link {
  return inside<Link, Link>(links, id * strideOf<Link>());
}

for (let id: u32 = 0; id < MAX_LINKS; id++) linkAt(id).id = id;

let upstreamForIpv4: Link | null = null;
let upstreamForIpv6: Link | null = null;

/** A proxy's upstream link in the current family. */
export function upstreamLink(): Link | null {
  return ipv6 ? upstreamForIpv6 : upstreamForIpv4;
}

export function setUpstreamLink(upstream: Link | null): void {
  if (ipv6) upstreamForIpv6 = upstream;
  else upstreamForIpv4 = upstream;
}
