// Generated from abi/ by `npm run generate`. Do not edit.

import { Role } from "../abi";
import { Address } from "./address";
import { Range } from "./range";

@unmanaged
export class LinkInfo {
  private address0: u32;
  private address1: u32;
  private address2: u32;
  private address3: u32;
  get address(): Address {
    return changetype<Address>(changetype<usize>(this) + offsetof<LinkInfo>("address0"));
  }
  state: u32;
  mtu: u32;
  flags: u32;
  spare1: u32;
}

@unmanaged
export class Packet {
  private source0: u32;
  private source1: u32;
  private source2: u32;
  private source3: u32;
  get source(): Address {
    return changetype<Address>(changetype<usize>(this) + offsetof<Packet>("source0"));
  }
  private destination0: u32;
  private destination1: u32;
  private destination2: u32;
  private destination3: u32;
  get destination(): Address {
    return changetype<Address>(changetype<usize>(this) + offsetof<Packet>("destination0"));
  }
  length: u32;
  protocol: u32;
  hopLimit: u32;
  flags: u32;
  spare0: u32;
  spare1: u32;
}

@unmanaged
export class Filter {
  private group0: u32;
  private group1: u32;
  private group2: u32;
  private group3: u32;
  get group(): Address {
    return changetype<Address>(changetype<usize>(this) + offsetof<Filter>("group0"));
  }
  exclude: u32;
  count: u32;
}

@unmanaged
export class Registration {
  private group0: u32;
  private group1: u32;
  private group2: u32;
  private group3: u32;
  get group(): Address {
    return changetype<Address>(changetype<usize>(this) + offsetof<Registration>("group0"));
  }
  private source0: u32;
  private source1: u32;
  private source2: u32;
  private source3: u32;
  get source(): Address {
    return changetype<Address>(changetype<usize>(this) + offsetof<Registration>("source0"));
  }
  started: u32;
}

@unmanaged
export class MembershipRow {
  private group0: u32;
  private group1: u32;
  private group2: u32;
  private group3: u32;
  get group(): Address {
    return changetype<Address>(changetype<usize>(this) + offsetof<MembershipRow>("group0"));
  }
  private source0: u32;
  private source1: u32;
  private source2: u32;
  private source3: u32;
  get source(): Address {
    return changetype<Address>(changetype<usize>(this) + offsetof<MembershipRow>("source0"));
  }
  link: u32;
  exclude: u32;
  version: u32;
  timer: u32;
  members: u32;
}

@unmanaged
export class MemberRow {
  private group0: u32;
  private group1: u32;
  private group2: u32;
  private group3: u32;
  get group(): Address {
    return changetype<Address>(changetype<usize>(this) + offsetof<MemberRow>("group0"));
  }
  private source0: u32;
  private source1: u32;
  private source2: u32;
  private source3: u32;
  get source(): Address {
    return changetype<Address>(changetype<usize>(this) + offsetof<MemberRow>("source0"));
  }
  link: u32;
  private host0: u32;
  private host1: u32;
  private host2: u32;
  private host3: u32;
  get host(): Address {
    return changetype<Address>(changetype<usize>(this) + offsetof<MemberRow>("host0"));
  }
  timer: u32;
}

@unmanaged
export class ChannelInfo {
  private group0: u32;
  private group1: u32;
  private group2: u32;
  private group3: u32;
  get group(): Address {
    return changetype<Address>(changetype<usize>(this) + offsetof<ChannelInfo>("group0"));
  }
  private source0: u32;
  private source1: u32;
  private source2: u32;
  private source3: u32;
  get source(): Address {
    return changetype<Address>(changetype<usize>(this) + offsetof<ChannelInfo>("source0"));
  }
}

@unmanaged
export class RouteInfo {
  private via0: u32;
  private via1: u32;
  private via2: u32;
  private via3: u32;
  get via(): Address {
    return changetype<Address>(changetype<usize>(this) + offsetof<RouteInfo>("via0"));
  }
  private ours0: u32;
  private ours1: u32;
  private ours2: u32;
  private ours3: u32;
  get ours(): Address {
    return changetype<Address>(changetype<usize>(this) + offsetof<RouteInfo>("ours0"));
  }
  link: u32;
  length: u32;
  preference: u32;
  metric: u32;
}

@unmanaged
export class Counts {
  received: u32;
  sent: u32;
  entry: u32;
  packets: u32;
  idle: u32;
  sends: u32;
}

@unmanaged
export class NeighbourRow {
  link: u32;
  private address0: u32;
  private address1: u32;
  private address2: u32;
  private address3: u32;
  get address(): Address {
    return changetype<Address>(changetype<usize>(this) + offsetof<NeighbourRow>("address0"));
  }
  state: u32;
  timer: u32;
  designated: u32;
}

@unmanaged
export class TreeRow {
  private group0: u32;
  private group1: u32;
  private group2: u32;
  private group3: u32;
  get group(): Address {
    return changetype<Address>(changetype<usize>(this) + offsetof<TreeRow>("group0"));
  }
  private source0: u32;
  private source1: u32;
  private source2: u32;
  private source3: u32;
  get source(): Address {
    return changetype<Address>(changetype<usize>(this) + offsetof<TreeRow>("source0"));
  }
  link: u32;
  private upstream0: u32;
  private upstream1: u32;
  private upstream2: u32;
  private upstream3: u32;
  get upstream(): Address {
    return changetype<Address>(changetype<usize>(this) + offsetof<TreeRow>("upstream0"));
  }
  state: u32;
  to: u32;
  lost: u32;
}

@unmanaged
export class CensusRow {
  private group0: u32;
  private group1: u32;
  private group2: u32;
  private group3: u32;
  get group(): Address {
    return changetype<Address>(changetype<usize>(this) + offsetof<CensusRow>("group0"));
  }
  private source0: u32;
  private source1: u32;
  private source2: u32;
  private source3: u32;
  get source(): Address {
    return changetype<Address>(changetype<usize>(this) + offsetof<CensusRow>("source0"));
  }
  link: u32;
  routers: u32;
  diameter: u32;
  transit: u32;
  stub: u32;
  mtu: u32;
  slowest: u32;
  fastest: u32;
  domains: u32;
  zones: u32;
  flags: u32;
}

@unmanaged
export class PathRow {
  link: u32;
  private prefix0: u32;
  private prefix1: u32;
  private prefix2: u32;
  private prefix3: u32;
  get prefix(): Address {
    return changetype<Address>(changetype<usize>(this) + offsetof<PathRow>("prefix0"));
  }
  length: u32;
  private via0: u32;
  private via1: u32;
  private via2: u32;
  private via3: u32;
  get via(): Address {
    return changetype<Address>(changetype<usize>(this) + offsetof<PathRow>("via0"));
  }
  metric: u32;
  children: u32;
  leaves: u32;
}

/** LinkInfo followed by the first of Settings. */
@unmanaged
export class LinkConfig extends LinkInfo {
  role: Role;
  igmpVersion: u32;
  mldVersion: u32;
  robustness: u32;
  queryInterval: u32;
  queryResponseInterval: u32;
  unsolicitedReportInterval: u32;
  olderReportInterval: u32;
  olderQuerierTimeout: u32;
  requireRouterAlert: bool;
  private requireRouterAlertHigh: u16;
  acceptOffLink: bool;
  private acceptOffLinkHigh: u16;
  private ssmRange0: u32;
  private ssmRange1: u32;
  private ssmRange2: u32;
  private ssmRange3: u32;
  private ssmRange4: u32;
  private ssmRange5: u32;
  private ssmRange6: u32;
  private ssmRange7: u32;
  get ssmRange(): Range {
    return changetype<Range>(changetype<usize>(this) + offsetof<LinkConfig>("ssmRange0"));
  }
  startupQueryInterval: u32;
  startupQueryCount: u32;
  lastMemberInterval: u32;
  lastMemberCount: u32;
  olderHosts: bool;
  private olderHostsHigh: u16;
  mrd: bool;
  private mrdHigh: u16;
  advertisementInterval: u32;
  advertisementJitter: u32;
  initialAdvertisementInterval: u32;
  initialAdvertisements: u32;
  neighborDeadInterval: u32;
  maxMessageRate: u32;
  padShortMessages: bool;
  private padShortMessagesHigh: u16;
  msnip: bool;
  private msnipHigh: u16;
  msnipRouterAdvertisement: bool;
  private msnipRouterAdvertisementHigh: u16;
  msnipStartupHold: u32;
  msnipDropHeld: bool;
  private msnipDropHeldHigh: u16;
  msnipSolicitationInterval: u32;
  msnipInitialInterval: u32;
  msnipReportInterval: u32;
  msnipIgmpSolicitation: u32;
  msnipIgmpReport: u32;
  msnipIcmpSolicitation: u32;
  msnipIcmpReport: u32;
  msnipNdOption: u32;
  msnipMrdOption: u32;
  msnipRangeOption: u32;
  explicitTracking: bool;
  private explicitTrackingHigh: u16;
  fastLeave: bool;
  private fastLeaveHigh: u16;
  forwardAsNonQuerier: bool;
  private forwardAsNonQuerierHigh: u16;
  ttlThreshold: u32;
  ipv6ScopeBoundary: u32;
  controlRate: u32;
  hostShare: u32;
  linkShare: u32;
  maxLearnedTime: u32;
  mtrace: bool;
  private mtraceHigh: u16;
  mtraceAnyClient: bool;
  private mtraceAnyClientHigh: u16;
}

/** The next of Settings. */
@unmanaged
export class RoutingConfig {
  pimHelloInterval: u32;
  pimTriggeredHelloDelay: u32;
  pimJoinInterval: u32;
  pimPropagationDelay: u32;
  pimOverrideInterval: u32;
  pimAssertTime: u32;
  pimDrPriority: u32;
  routerId: u32;
  ecmpBundle: u32;
  ecmpPreference: u32;
  ecmpMetric: u32;
  popCount: bool;
  private popCountHigh: u16;
  linkSpeed: u32;
  domainBoundary: bool;
  private domainBoundaryHigh: u16;
  timeZoneBoundary: bool;
  private timeZoneBoundaryHigh: u16;
  port: bool;
  private portHigh: u16;
  portHoldtime: u32;
  hpimHelloInterval: u32;
  hpimRetransmissionInterval: u32;
  hpimSourceLifetime: u32;
  hpimInitialFlood: bool;
  private hpimInitialFloodHigh: u16;
  hpimAssertHold: u32;
  hpimKeyId: u32;
  dvmrpUpdateInterval: u32;
  dvmrpTriggeredInterval: u32;
  dvmrpMetric: u32;
  dvmrpInfinity: u32;
  dvmrpHoldTime: u32;
  dvmrpTunnel: u32;
}

/** The rest of Settings. */
@unmanaged
export class LaterConfig {
  suppressLeaveQueries: bool;
  private suppressLeaveQueriesHigh: u16;
  strictShares: bool;
  private strictSharesHigh: u16;
  msnipAlwaysAdvertise: bool;
  private msnipAlwaysAdvertiseHigh: u16;
  plainElection: bool;
  private plainElectionHigh: u16;
  loopGuard: bool;
  private loopGuardHigh: u16;
  acceptAsNonQuerier: bool;
  private acceptAsNonQuerierHigh: u16;
}
