// The one source of the module ABI. Everything here only grows: an enum's position is its value,
// so new members, fields and functions go at the end. `npm run generate` writes the other forms.

export const ABI_VERSION = 1;

/** The name of the custom section that holds the Manifest. */
export const MANIFEST_SECTION = "mcgate";

/** The longest source list of one request (RFC 3376 section 2 asks for 64). */
export const MAX_FILTER_SOURCES = 64;

/** Bytes in a row of any Table, in this version or a later one. */
export const LARGEST_ROW = 128;

/** A status and an update's reason name these alike. */
const MODULE_LIMITS = {
  "nesting-limit": "The module has more blocks within blocks than MCG_MAX_NESTING",
  "frame-limit":
    "One of its functions has more than 128 locals and operands at once, 256 slots or 8 results",
  "size-limit":
    "It has more than 65,535 functions, types or table elements, or a function that packs to 2 MiB",
} as const;

export const enums = {
  Role: {
    host: "Listens and publishes",
    querier: "Also queries, advertises itself and serves MSNIP sources",
    upstream: "The side of a proxy that faces the wider network; a node has at most one",
    downstream: "A querier that forwards: to its members, and from its sources",
    router: "Belongs to the profile's routing protocol",
    observer: "Keeps a router's tables and sends nothing",
  },
  LinkState: {
    down: "Nothing can be sent",
    up: "In service",
    closing: "About to go down; a last message can still be sent",
  },
  Status: {
    ok: "Done",
    invalid: "An argument is not a group, a source or an address of this interface",
    "groups-full": "No room for another group",
    "sources-full": "No room for the request's sources",
    "channels-full": "No room for another published channel",
    "interfaces-full": "No room for another interface",
    "ssm-needs-source": "A group in the SSM range can only be joined with sources to include",
    "not-found": "No such join or registration",
    unsupported: "The module's profile lacks this role or call",
    busy: "Called while the module is running, from an event handler or a driver",
    "filter-refused": "The driver took neither the address nor pass-all",
    "bad-settings": "A setting is outside its range",
    "bad-module": "Not an mcgate module, or it trapped while starting",
    "newer-abi": "The module needs a newer host",
    "no-memory": "The module does not fit the arena",
    "rules-full": "No room for another rule",
    "routes-full": "No room for another unicast route",
    ...MODULE_LIMITS,
    "wrap-bypassed": "With WRAP, lwIP still calls its own IGMP or MLD: -flto, or a missing --wrap",
  },
  Drop: {
    none: "Accepted",
    "bad-ip-header": "The IP header or one of its options is malformed",
    "bad-checksum": "Wrong IP, IGMP or ICMPv6 checksum",
    fragment: "A fragment of a control message",
    "too-long": "Larger than the module's packet buffer",
    truncated: "Shorter than its format or its own counts require",
    "unhandled-type": "An IGMP type that this interface has no use for",
    "bad-group": "The group field holds no multicast address",
    "bad-source": "A source list holds a multicast or unspecified address",
    "bad-option": "A malformed Router Advertisement or option",
    "bad-ttl": "The TTL or hop limit is not the prescribed one",
    "no-router-alert": "Router Alert is required and missing",
    "off-link": "The sender's address is not on this link",
    "unspecified-source": "Sent from the unspecified address",
    "bad-destination": "Sent to the wrong address for its type",
    "unknown-record": "A record of an unknown type; the rest of the message applies",
    "ssm-any-source": "An any-source report or record for a group in the SSM range",
    "older-host": "An older report while `older_hosts` is off",
    "groups-full": "A reported group found no room",
    "sources-full": "A reported source found no room",
    "routers-full": "A multicast router found no room",
    "publishers-full": "An MSNIP source was answered but found no room to be remembered",
    "notices-full": "An unsolicited MSNIP report found no room",
    "no-module": "Arrived while no module was running",
    busy: "Arrived while the module was running, from inside a driver's output",
    "send-failed": "The stack or the driver refused a control message",
    held: "A datagram of ours that MSNIP holds, with `msnip_drop_held`",
    scoped: "A datagram that may not cross this interface's scope boundary",
    denied: "A datagram, group or source that this interface's lists refuse",
    "ttl-expired": "A datagram whose TTL or hop limit is not above this interface's threshold",
    "too-big": "A datagram beyond this interface's MTU that may not be fragmented",
    "wrong-interface": "A datagram that arrived here, and whose source lies elsewhere",
    "forward-failed": "The stack or the driver refused a forwarded datagram",
    "forwarding-full": "A membership found no room in the forwarding table",
    "upstream-refused":
      "A membership found no room upstream, or lacks the source that it needs there",
    "members-full": "A member found no room to be tracked, so its group gets ordinary queries",
    "rate-limited": "A control message beyond `control_rate`, or beyond its sender's part of it",
    "over-share": "A group, source, member or MSNIP source beyond `host_share` or `link_share`",
    malformed: "A routing or Mtrace2 message with a field that its format does not allow",
    "unknown-neighbour": "A routing message or a trace from a node that may not send it",
    "bad-authentication": "An HPIM-DM message with the wrong key ID or HMAC",
    "dvmrp-v3": "A message of DVMRP version 3, which is another protocol",
    "neighbours-full": "A router found no room to be a neighbour",
    "trees-full": "A channel found no room for its tree",
    "paths-full": "A DVMRP route found no room",
    "filter-refused": "A joined group whose address the driver refused, and that has no pass-all",
    looped: "The datagram has been here before with a higher TTL, or there is no room to tell",
    "not-querier": "The link has members, and is served by its querier, which is another",
    "no-tree":
      "In PIM, a datagram from this link, outside the SSM range, that nobody has joined by source",
  },
  EventKind: {
    "module-started": "A module is running and has been given every request",
    "module-trapped": "The module failed and will be restarted; `value` is a Trap",
    "request-refused":
      "A request that was taken, or a join of lwIP's, is not served; `value` is a Status",
    "update-refused": "An image was refused and nothing changed; `value` is an UpdateReason",
    "update-on-trial": "An image runs on trial; `value` is its counter",
    "update-confirmed": "It stayed healthy, and is kept; `value` is its counter",
    "update-reverted": "It failed, and what ran before is back; `value` is an UpdateReason",
    "fell-back": "A confirmed image failed, and the built-in one runs; `value` is an UpdateReason",

    "group-added": "The link wants the group: from `source`, or without one from any source",
    "group-removed":
      "The end of what `group-added` began; `value` is 1 if nobody left and it timed out",
    "source-blocked": "Every any-source member of the group excludes `source`",
    "source-unblocked": "The end of what `source-blocked` began",
    "source-start": "A published channel may transmit",
    "source-stop": "A published channel has no receiver",
    "querier-elected": "`address` is now the querier; `value` is 1 if that is this node",
    "version-changed": "The listener now speaks IGMP or MLD version `value`",
    "version-mismatch": "`address` queries with another version, `value`",
    "router-added": "`address` is a multicast router",
    "router-removed": "`address` has stopped advertising",
    "msnip-mismatch": "The router at `address` lacks MSNIP or has another SSM range",
    "member-expired": "The tracked host `address` neither left the group nor reported it again",
    "neighbour-added": "`address` is a neighbour in the profile's routing protocol",
    "neighbour-removed": "The end of what `neighbour-added` began",

    "no-module": "The group is joined, and nobody reports it, as no module has started",
    "interface-refused": "The interface is past the host's or the module's limit, which is `value`",
    "fewer-groups": "There is room for `value` groups, and lwipopts.h gives stock lwIP more",
    "filter-refused": "The group is joined, and the driver took neither its address nor pass-all",
    "filter-closed": "The interface's role needs all multicast, and its driver cannot pass that",
  },
  Trap: {
    none: "The call returned",
    fault: "An illegal instruction or memory access, or a stack overflow",
    "out-of-fuel": "The loop meter ran out",
    "bad-import": "A pointer, length or index given to the host was out of bounds",
    "bad-result": "An export returned a value outside its range",
  },
  Table: {
    memberships: "The querier's groups, each followed by its sources",
    members: "The hosts that explicit tracking knows",
    neighbours: "The routing protocol's neighbours",
    trees: "Its trees",
    census: "What Pop-Count knows of the tree below",
    paths: "DVMRP's routes",
  },
  Profile: {
    listener: "IGMP and MLD for a host",
    sensor: "Adds router discovery and the MSNIP source",
    gateway: "Adds the querier and the proxy",
    pim: "A gateway that routes with PIM-SSM, in place of the proxy",
    hpim: "The same with HPIM-DM",
    dvmrp: "The same with DVMRP",
  },
  ImageKind: {
    module: "The payload is a .wasm file",
    configuration: "The payload is a row of configuration records",
  },
  UpdatePhase: {
    none: "No image has been offered",
    receiving: "An image with a good header is arriving",
    refused: "It never ran",
    trial: "It runs on trial",
    confirmed: "It is kept",
    reverted: "It ran, and failed",
  },
  UpdateReason: {
    ok: "Done",
    again: "Work is under way; make the same call again",
    off: "The updater has not been started",
    "in-trial": "Another image is on trial",
    "out-of-order": "Bytes were skipped, or no upload has begun",
    "not-an-image": "It does not begin as an image does",
    "newer-format": "The image's format needs newer firmware",
    "bad-signature": "No trusted key signed this header",
    "wrong-class": "It is for another class of device",
    "old-counter": "Its counter is not above the confirmed one",
    "newer-abi": "The module needs newer firmware",
    "too-large": "It does not fit a slot, or has more bytes than its header says",
    "no-memory": "The module does not fit the arena",
    truncated: "It ends before its header says",
    "bad-digest": "Its bytes are not the ones that were signed",
    "flash-failed": "The flash could not be erased or written",
    "crypto-failed": "The cryptography library failed, most likely for lack of memory",
    "bad-module": "The module could not be started",
    "bad-configuration": "It names an unknown interface, or the node refused one of its settings",
    "requests-refused":
      "The module cannot take all the roles, joins and channels that the last one had",
    trapped: "The module trapped",
    "out-of-fuel": "The module ran out its loop meter",
    "bad-import": "The module gave the host a wild pointer, length or index",
    unhealthy: "The application's own check failed",
    unreachable: "It changed the way to the node, and nobody asked for the status during the trial",
    reset: "The device was reset during the trial",
    ...MODULE_LIMITS,
  },
  Admission: {
    closed: "Nothing is forwarded from the link or to it",
    members: "Forwards from any source that is not another link's, and to the link by the entries",
    upstream: "The same, and the link gets everything that the others bring",
    routed: "Forwards from the link and to it by the entries alone",
    flooding: "The same, and a datagram without an entry brings a Notice",
  },
  Action: {
    none: "The entry says nothing of the link",
    send: "Its datagrams go to the link",
    exclude: "Not from this source, though the group's entry sends",
    accept: "This source's datagrams must arrive on the link",
  },
  RuleList: {
    "allow-groups": "If it has any prefix, no other group crosses the interface",
    "deny-groups": "These groups never cross it",
    "allow-sources": "If it has any prefix, no other source crosses the interface",
    "deny-sources": "These sources never cross it",
    boundary: "These groups are scoped: the link may use them, and they never cross it",
  },
  Notice: {
    "no-entry": "A datagram came in on a `flooding` link; it is looked up again after the call",
    "wrong-interface": "A datagram came in on a link that its entry does not accept it from",
  },
  StreamStep: {
    open: "A TCP connection with the peer is asked for, or is there",
    data: "The payload is part of it",
    close: "It is to be reset, or has ended",
  },
  StreamResult: {
    done: "Carried out",
    full: "No room now, and nothing was written",
    closed: "There is no such connection",
  },
  NeighbourState: {
    up: "In service",
    synchronising: "HPIM-DM: the two are exchanging their trees",
    connecting: "PIM: both offer PORT, and there is no connection yet",
    reliable: "PIM: joins and prunes go over PORT",
  },
  TreeState: {
    "no-route": "There is no way to the source",
    pruned: "The node wants none of its datagrams",
    joined: "It does",
    unsure: "HPIM-DM: some neighbour has the tree, but none is a parent",
    inactive: "HPIM-DM: no neighbour has it",
  },
} as const;

/** Bit sets: a member's position is its bit number. */
export const flags = {
  LinkFlag: {
    relearning: "An earlier module served the link; call `sweep` once its state is learnt again",
    yielded: "That module had lost the querier election",
  },
  FilterFlag: {
    exclude: "EXCLUDE mode",
    "in-ssm-range-too": "It is taken even in the SSM range, as lwIP's own joins are",
  },
  PacketFlag: {
    "router-alert": "Carries the Router Alert option",
    "on-link": "From an address in one of the interface's prefixes; `send` ignores it",
    routed: "From an address whose unicast route leads to this link; `send` ignores it",
    "follows-loss": "The host has shed reports on this link since the last one that it passed on",
  },
} as const;

/** An address is 16 bytes, with IPv4 in the first four. The others are a little-endian u32; `interfaces` has a bit for each. */
export type FieldType = "u32" | "interfaces" | "address";
export type Fields = Readonly<Record<string, readonly [FieldType, string]>>;

export const structs = {
  Manifest: {
    abi: ["u32", "The oldest ABI version that the module runs on"],
    memory: ["u32", "Bytes of linear memory that it uses"],
    inbox: ["u32", "Where the host writes arguments and reads results"],
    inboxSize: ["u32", "Bytes at `inbox`"],
    fuel: ["u32", "Loop iterations that one call may take"],
    interfaces: ["u32", "How many interfaces it serves"],
    roles: ["u32", "One bit for each Role that it supports"],
    profile: ["u32", "A Profile"],
    groups: ["u32", "Its capacity for groups"],
    sources: ["u32", "For sources"],
    members: ["u32", "For tracked members"],
    stack: ["u32", "Bytes of wasm3's value stack that its deepest chain of calls can take"],
  },
  LinkInfo: {
    address: ["address", "Ours: IPv4, or IPv6 link-local; zero while there is none"],
    state: ["u32", "A LinkState"],
    mtu: ["u32", "Largest IP packet"],
    flags: ["u32", "LinkFlag bits"],
    spare1: [
      "u32",
      "Bytes of Settings. Zero from release 472a8ca, whose last Drop is `paths-full`",
    ],
  },
  Packet: {
    source: ["address", "IP source"],
    destination: ["address", "IP destination"],
    length: ["u32", "Bytes of payload, which follows this struct"],
    protocol: ["u32", "IP protocol"],
    hopLimit: ["u32", "TTL or hop limit"],
    flags: ["u32", "PacketFlag bits"],
    spare0: ["u32", "Zero"],
    spare1: ["u32", "Zero"],
  },
  Filter: {
    group: ["address", "The group"],
    exclude: ["u32", "0 for INCLUDE mode, and else FilterFlag bits"],
    count: ["u32", "Distinct sources, which follow packed at the family's size"],
  },
  Registration: {
    group: ["address", "The group"],
    source: ["address", "One of the interface's addresses"],
    started: ["u32", "1 if it is transmitting already"],
  },
  MembershipRow: {
    group: ["address", "The group"],
    source: ["address", "Zero in the group's own row"],
    link: ["u32", "The link"],
    exclude: ["u32", "1 if the group is in EXCLUDE mode"],
    version: ["u32", "The group's compatibility mode, as an IGMP or MLD version"],
    timer: ["u32", "Milliseconds left on the group or source timer; 0 if it is stopped"],
    members: ["u32", "Hosts that explicit tracking knows: of any source, or of this one"],
  },
  MemberRow: {
    group: ["address", "The group"],
    source: ["address", "Zero for any"],
    link: ["u32", "The link"],
    host: ["address", "The member"],
    timer: ["u32", "Milliseconds until it is aged out"],
  },
  ChannelInfo: {
    group: ["address", "The group"],
    source: ["address", "The source"],
  },
  RouteInfo: {
    via: ["address", "The next hop; zero on a prefix of the link's own"],
    ours: ["address", "Our address on the link, of the widest scope"],
    link: ["u32", "The link"],
    length: ["u32", "Of the route's prefix"],
    preference: ["u32", "Lower wins; 0 on a prefix of the link's own"],
    metric: ["u32", "Likewise, among equal preferences"],
  },
  Counts: {
    received: ["u32", "Datagrams forwarded from the link"],
    sent: ["u32", "And to it"],
    entry: ["u32", "2 if the channel has an entry, 1 if only its group has, and else 0"],
    packets: ["u32", "Datagrams that this entry has forwarded"],
    idle: ["u32", "Milliseconds since it last accepted one, or was made"],
    sends: ["u32", "1 if the channel's datagrams go to the link"],
  },
  NeighbourRow: {
    link: ["u32", "The link"],
    address: ["address", "The neighbour"],
    state: ["u32", "A NeighbourState"],
    timer: ["u32", "Milliseconds until it is taken for dead; 0 for never"],
    designated: ["u32", "1 if it is the link's designated router in PIM"],
  },
  TreeRow: {
    group: ["address", "The group"],
    source: ["address", "The source"],
    link: ["u32", "The link towards the source; any of the family if there is none"],
    upstream: ["address", "The neighbour towards the source; zero if there is none"],
    state: ["u32", "A TreeState"],
    to: ["interfaces", "Where it is forwarded"],
    lost: ["interfaces", "Where another router forwards it"],
  },
  CensusRow: {
    group: ["address", "The group"],
    source: ["address", "The source"],
    link: ["u32", "The link towards the source"],
    routers: ["u32", "In the tree from here down, this one included"],
    diameter: ["u32", "Routers on its longest branch"],
    transit: ["u32", "Links to routers"],
    stub: ["u32", "Links with members"],
    mtu: ["u32", "The smallest"],
    slowest: ["u32", "A link's speed, coded as in RFC 6807; 0 if none is known"],
    fastest: ["u32", "Likewise"],
    domains: ["u32", "Domain boundaries crossed"],
    zones: ["u32", "Time zone boundaries crossed"],
    flags: ["u32", "Those of RFC 6807"],
  },
  PathRow: {
    link: ["u32", "The link towards the network"],
    prefix: ["address", "The network"],
    length: ["u32", "Of its prefix"],
    via: ["address", "The next hop; zero for the link's own network"],
    metric: ["u32", "At infinity it is unreachable"],
    children: ["interfaces", "Where we forward from it"],
    leaves: ["interfaces", "Those of them where only members count"],
  },
} as const satisfies Record<string, Fields>;

/** The row of each Table. All have a `link`, which gives the family of their addresses. */
export const tableRows = {
  memberships: structs.MembershipRow,
  members: structs.MemberRow,
  neighbours: structs.NeighbourRow,
  trees: structs.TreeRow,
  census: structs.CensusRow,
  paths: structs.PathRow,
} as const satisfies Record<keyof typeof enums.Table, Fields>;

export interface Signature {
  readonly params: readonly string[];
  readonly doc: string;
  /** For an import; every export has a result. */
  readonly returns?: true;
}

/** Each takes and returns i32. A module leaves out those that its profile has no use for. */
export const moduleExports = {
  seed: { params: ["now", "entropy"], doc: "Seeds the random delays. Called first. Returns 0." },
  configure: {
    params: ["now", "link", "announce"],
    doc: "Takes LinkInfo and then Settings. `announce` reports every group again. Returns a Status.",
  },
  listen: {
    params: ["now", "link", "change"],
    doc: "Adds (1) or withdraws (-1) one request's Filter. Returns a Status.",
  },
  receive: { params: ["now", "link"], doc: "Takes a Packet. Returns a Drop." },
  poll: {
    params: ["now"],
    doc: "Runs what is due. Returns the milliseconds until the next call, or -1 for none.",
  },
  publish: {
    params: ["now", "link", "change"],
    doc: "Adds (1) or withdraws (-1) an MSNIP Registration. Returns a Status.",
  },
  list: {
    params: ["now", "table", "cursor"],
    doc: "Writes one row of a Table. Start at 0; returns the next cursor, or 0 with no row.",
  },
  notice: {
    params: ["now", "link", "notice"],
    doc: "Takes the ChannelInfo of a Notice. Returns 0.",
  },
  stream: {
    params: ["now", "link", "step"],
    doc: "Takes a Packet from a TCP peer, for a StreamStep. Returns the bytes used; the rest come again with the next.",
  },
} as const satisfies Record<string, Signature>;

export const OPTIONAL_EXPORTS: readonly string[] = ["publish", "list", "notice", "stream"];

/** In the import module `host`. Each takes i32, and returns one or nothing. */
export const hostImports = {
  send: {
    params: ["link", "packet"],
    doc: "Sends a Packet of IGMP, ICMPv6, UDP or protocol 103. The host adds the IP header and, but for the last, the checksum.",
  },
  claim: {
    params: ["link", "protocol", "type"],
    doc: "Asks for one IGMP or ICMPv6 type, one UDP or TCP port, or protocol 103, until the link is next configured.",
  },
  subscribe: {
    params: ["link", "group", "on"],
    doc: "Opens or closes the MAC filter for a group that the module itself listens to.",
  },
  event: {
    params: ["link", "kind", "group", "address", "value"],
    doc: "Reports an EventKind. A pointer that does not apply is 0.",
  },
  drop: { params: ["link", "reason"], doc: "Counts a Drop for part of a message." },
  admit: { params: ["link", "admission"], doc: "Sets the link's Admission." },
  forward: {
    params: ["link", "group", "source", "action"],
    doc: "Sets the link's Action in a forwarding entry; `source` 0 is any. Returns 0 if there is no room.",
    returns: true,
  },
  permits: {
    params: ["link", "group", "source"],
    doc: "Asks the link's lists and boundaries; `source` may be 0. Returns a Drop: none, denied or scoped.",
    returns: true,
  },
  sweep: {
    params: ["link"],
    doc: "Ends what earlier modules' forwarding entries say of the link.",
  },
  route: {
    params: ["link", "address", "index", "result"],
    doc: "Writes the RouteInfo of one of the equal best routes in the link's family, or with `address` 0 of the link's own prefix. Returns 0 past the last.",
    returns: true,
  },
  count: {
    params: ["link", "group", "source", "result"],
    doc: "Writes the Counts of the link and of a channel.",
  },
  write: {
    params: ["link", "packet", "step"],
    doc: "Takes a StreamStep on the claimed TCP port, with the Packet's destination as the peer. Returns a StreamResult.",
    returns: true,
  },
  authenticate: {
    params: ["link", "packet", "result"],
    doc: "Writes the HMAC-SHA-256 of the Packet's source, destination and payload, under the interface's secret. Returns 0 if it has none.",
    returns: true,
  },
  stamp: {
    params: ["result"],
    doc: "Writes a u32 that is greater than any before, through restarts and loss of power.",
  },
} as const satisfies Record<string, Signature>;
