// Every per-interface setting: the source of the C struct, the module's view of it, the
// configuration schema and the reference page. New settings go at the end.

export interface Setting {
  /** Durations are milliseconds, and an `address` is IPv4 in network order. `prefixes` takes MAX_SSM_PREFIXES pairs of u32: address, length. */
  readonly type: "role" | "count" | "duration" | "switch" | "code" | "prefixes" | "address";
  readonly default: number;
  readonly min: number;
  readonly max: number;
  readonly doc: string;
  /** What 0 stands for, where it is the default. */
  readonly derived?: string;
  readonly below?: string;
  readonly differsFrom?: string;
  /** Code points within the range that other messages have. */
  readonly taken?: readonly [number, number];
}

export const MAX_SSM_PREFIXES = 4;
export const DEFAULT_SSM_RANGE = "232.0.0.0/8";
/** The value of `msnip_startup_hold` that waits for a router without limit. */
export const FOREVER = 0xffffffff;

const SECOND = 1000;
/** The largest values that the floating-point codes of an IGMPv3 query can carry. */
const MAX_QUERY_INTERVAL = 31744 * SECOND;
const MAX_RESPONSE_TIME = 31744 * 100;
const MRD_IGMP_TYPES = [0x30, 0x32] as const;
const ASSIGNED_ICMPV6_TYPES = [128, 161] as const;

type Extra = Partial<Setting>;
type Typed<Type> = Setting & { readonly type: Type };
const numeric =
  <Type extends Setting["type"]>(type: Type) =>
  (value: number, min: number, max: number, doc: string, extra: Extra = {}): Typed<Type> => ({
    ...extra,
    type,
    default: value,
    min,
    max,
    doc,
  });
const count = numeric("count");
const duration = numeric("duration");
const code = numeric("code");
const toggle = (value: boolean, doc: string): Typed<"switch"> =>
  numeric("switch")(+value, 0, 1, doc);

const ipv4 = (doc: string): Typed<"address"> => numeric("address")(0, 0, 0xffffffff, doc);

export const settings = {
  role: numeric("role")(0, 0, 5, "What the node does on this interface"),
  igmp_version: count(3, 1, 3, "Newest IGMP version spoken; a querier uses exactly this one"),
  mld_version: count(2, 1, 2, "The same for MLD"),
  robustness: count(2, 1, 7, "Robustness Variable of IGMP, MLD and MSNIP"),
  query_interval: duration(125 * SECOND, SECOND, MAX_QUERY_INTERVAL, "Between general queries"),
  query_response_interval: duration(10 * SECOND, 100, MAX_RESPONSE_TIME, "Time given to answer", {
    below: "query_interval",
  }),
  unsolicited_report_interval: duration(SECOND, 1, 60 * SECOND, "Longest gap between repeats"),
  older_report_interval: duration(10 * SECOND, 1, 60 * SECOND, "The same in older versions"),
  older_querier_timeout: duration(0, SECOND, 86400 * SECOND, "How long an older version lasts", {
    derived: "robustness × query interval + response interval; 400s with `igmp_version = 2`",
  }),
  require_router_alert: toggle(false, "Drop IGMPv2 and IGMPv3 without Router Alert"),
  accept_off_link: toggle(false, "Accept IPv4 control messages of every protocol from any subnet"),
  ssm_range: numeric("prefixes")(0, 4, 32, "IPv4 source-specific range; IPv6 has ff3x::/32"),

  startup_query_interval: duration(0, 100, MAX_QUERY_INTERVAL, "Between the first queries", {
    derived: "a quarter of `query_interval`",
  }),
  startup_query_count: count(0, 1, 255, "Number of those queries", { derived: "`robustness`" }),
  last_member_interval: duration(SECOND, 100, MAX_RESPONSE_TIME, "Between queries after a leave"),
  last_member_count: count(0, 1, 15, "Number of those queries", { derived: "`robustness`" }),
  older_hosts: toggle(true, "Accept IGMPv1, IGMPv2 and MLDv1 reports as a router"),

  mrd: toggle(true, "Multicast Router Discovery, on which MSNIP depends"),
  advertisement_interval: duration(20 * SECOND, 4 * SECOND, 180 * SECOND, "Between advertisements"),
  advertisement_jitter: duration(0, 1, 180 * SECOND, "Largest random change to that interval", {
    derived: "0.025 × `advertisement_interval`",
    below: "advertisement_interval",
  }),
  initial_advertisement_interval: duration(2 * SECOND, 500, 180 * SECOND, "Longest gap at start"),
  initial_advertisements: count(3, 1, 255, "Number of advertisements at start"),
  neighbor_dead_interval: duration(0, SECOND, 3600 * SECOND, "Silence that ends a router", {
    derived: "3 × (the router's interval + its jitter)",
  }),
  max_message_rate: count(10, 4, 1000, "MRD messages a second, both families together"),
  pad_short_messages: toggle(true, "Pad 4- and 6-byte messages to the 8 that Linux bridges demand"),

  msnip: toggle(true, "MSNIP; when off, published channels start at once"),
  msnip_router_advertisement: toggle(
    true,
    "Send a Router Advertisement to each node that needs one for MSNIP",
  ),
  msnip_startup_hold: duration(2 * SECOND, 0, 86400 * SECOND, "Wait for a router before flooding"),
  msnip_drop_held: toggle(false, "Drop our own datagrams while their channel is held"),
  msnip_solicitation_interval: duration(
    60 * SECOND,
    SECOND,
    9000 * SECOND,
    "Between solicitations",
  ),
  msnip_initial_interval: duration(SECOND, 10, 60 * SECOND, "Between the first solicitations"),
  msnip_report_interval: duration(SECOND, 10, 60 * SECOND, "Between repeats of TRANSMIT and HOLD"),
  msnip_igmp_solicitation: code(0xf0, 0x23, 0xff, "IGMP type of the solicitation", {
    taken: MRD_IGMP_TYPES,
  }),
  msnip_igmp_report: code(0xf1, 0x23, 0xff, "IGMP type of the report", {
    taken: MRD_IGMP_TYPES,
    differsFrom: "msnip_igmp_solicitation",
  }),
  msnip_icmp_solicitation: code(200, 100, 254, "ICMPv6 type of the solicitation", {
    taken: ASSIGNED_ICMPV6_TYPES,
  }),
  msnip_icmp_report: code(201, 100, 254, "ICMPv6 type of the report", {
    taken: ASSIGNED_ICMPV6_TYPES,
    differsFrom: "msnip_icmp_solicitation",
  }),
  msnip_nd_option: code(253, 6, 255, "Neighbor Discovery type of the operation option"),
  msnip_mrd_option: code(253, 3, 255, "MRD type of the operation option"),
  msnip_range_option: code(254, 3, 255, "MRD type of the SSM range option", {
    differsFrom: "msnip_mrd_option",
  }),

  explicit_tracking: toggle(
    true,
    "Keep each channel's members, so that no leave interrupts the others",
  ),
  fast_leave: toggle(
    false,
    "When the last tracked member leaves, stop without waiting for an answer",
  ),
  forward_as_non_querier: toggle(false, "Forward on a downstream link whose querier is another"),
  ttl_threshold: count(1, 1, 255, "Forward to this link only what arrived with a higher TTL"),
  ipv6_scope_boundary: count(3, 2, 14, "Widest IPv6 scope that does not cross this interface"),

  control_rate: count(
    200,
    0,
    1000,
    "Control messages taken in each second, of each kind and family; 0 for no limit",
  ),
  host_share: count(
    75,
    10,
    100,
    "Percent of each of the querier's tables that one host keeps against others",
  ),
  link_share: count(90, 10, 100, "The same for this interface, if another has a router's role too"),
  max_learned_time: duration(
    3600 * SECOND,
    10 * SECOND,
    72 * 3600 * SECOND,
    "Cap on the timeouts that another's query or MSNIP message sets",
  ),
  mtrace: toggle(true, "Answer Mtrace2; when off, a trace gets ADMIN_PROHIB"),
  mtrace_any_client: toggle(false, "Take Mtrace2 queries from clients that are not on the link"),

  pim_hello_interval: duration(30 * SECOND, SECOND, 18000 * SECOND, "Between hellos"),
  pim_triggered_hello_delay: duration(5 * SECOND, 1, 60 * SECOND, "Longest wait before the first"),
  pim_join_interval: duration(60 * SECOND, SECOND, 18000 * SECOND, "Between joins"),
  pim_propagation_delay: duration(500, 1, 32767, "That of the link"),
  pim_override_interval: duration(2500, 1, 65535, "Longest wait before a prune is overridden"),
  pim_assert_time: duration(180 * SECOND, 10 * SECOND, 18000 * SECOND, "How long an assert lasts"),
  pim_dr_priority: count(0, 0, 0xffffffff, "The highest is the designated router"),
  router_id: ipv4("For the Interface ID option; the same on every interface"),
  ecmp_bundle: count(0, 0, 255, "Interfaces with one number above 0 form an ECMP bundle"),
  ecmp_preference: count(1, 0, 14, "Flows are redirected to the bundle's lowest"),
  ecmp_metric: count(0, 0, 0xffffffff, "Decides between equal preferences"),
  pop_count: toggle(true, "Count the tree below, and tell the router above"),
  link_speed: count(0, 0, 0xffffffff, "In kbit/s, for Pop-Count; 0 if it is not known"),
  domain_boundary: toggle(false, "For Pop-Count: joins sent here leave the domain"),
  time_zone_boundary: toggle(false, "Likewise for the time zone"),
  port: toggle(false, "PIM over TCP, with the neighbours that offer it"),
  port_holdtime: duration(
    60 * SECOND,
    0,
    65535 * SECOND,
    "Of its keep-alives, sent at a third of this; 0 for none",
  ),

  hpim_hello_interval: duration(
    10 * SECOND,
    SECOND,
    16000 * SECOND,
    "Between hellos; a neighbour lasts for four",
  ),
  hpim_retransmission_interval: duration(
    3 * SECOND,
    10,
    60 * SECOND,
    "Between repeats; the fourth ends a neighbour",
  ),
  hpim_source_lifetime: duration(
    210 * SECOND,
    SECOND,
    86400 * SECOND,
    "Silence that ends a source's tree",
  ),
  hpim_initial_flood: toggle(true, "A neighbour is interested until it says otherwise"),
  hpim_assert_hold: duration(
    2 * SECOND,
    0,
    60 * SECOND,
    "How long a former assert winner goes on forwarding",
  ),
  hpim_key_id: count(0, 0, 65535, "Above 0, messages carry this ID and an HMAC under `secret`"),

  dvmrp_update_interval: duration(
    60 * SECOND,
    SECOND,
    3600 * SECOND,
    "Between full updates; the other timers follow from it",
  ),
  dvmrp_triggered_interval: duration(
    5 * SECOND,
    10,
    60 * SECOND,
    "Least gap between triggered updates",
  ),
  dvmrp_metric: count(1, 1, 254, "The cost of this interface", { below: "dvmrp_infinity" }),
  dvmrp_infinity: count(16, 2, 255, "For the route to this interface's network"),
  dvmrp_hold_time: duration(
    300 * SECOND,
    0,
    86400 * SECOND,
    "Of non-membership reports, and the most that is granted; 0 turns them off",
  ),
  dvmrp_tunnel: ipv4("Makes this interface a tunnel, with this router at the far end"),

  suppress_leave_queries: toggle(
    false,
    "No query for a leave while members are known, or for a fast leave",
  ),
  strict_shares: toggle(
    false,
    "The shares hold even for room that nobody else wants, and no group gives way",
  ),
  msnip_always_advertise: toggle(
    false,
    "Send MSNIP's Router Advertisement to all hosts, asked or not",
  ),
  plain_election: toggle(false, "Neither look for the querier at start, nor answer a newcomer"),
  loop_guard: toggle(true, "Forward no datagram that has been here before with a higher TTL"),
  accept_as_non_querier: toggle(
    true,
    "Serve other downstream links from one that has another querier",
  ),
} as const satisfies Record<string, Setting>;

export type SettingKey = keyof typeof settings;
export const settingEntries = Object.entries(settings) as [SettingKey, Setting][];

/** From here on they are no part of a module that does not route. */
export const FIRST_ROUTING_SETTING: SettingKey = "pim_hello_interval";

/** From here on release 472a8ca does not know them. */
export const FIRST_LATER_SETTING: SettingKey = "suppress_leave_queries";

/** The one value outside a setting's range that it also takes. */
export function specialValue(key: SettingKey): number | undefined {
  if (key === "msnip_startup_hold") return FOREVER;
  return settings[key].derived === undefined ? undefined : 0;
}
