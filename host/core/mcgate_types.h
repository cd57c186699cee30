// Generated from abi/ by `npm run generate`. Do not edit.
// clang-format off
#ifndef MCGATE_TYPES_H
#define MCGATE_TYPES_H

#include <stdint.h>

#define MCG_ABI_VERSION 1
#define MCG_MAX_FILTER_SOURCES 64
#define MCG_MAX_SSM_PREFIXES 4
#define MCG_FOREVER 0xffffffffU

enum mcg_role {
  MCG_ROLE_HOST = 0, // Listens and publishes
  MCG_ROLE_QUERIER = 1, // Also queries, advertises itself and serves MSNIP sources
  MCG_ROLE_UPSTREAM = 2, // The side of a proxy that faces the wider network; a node has at most one
  MCG_ROLE_DOWNSTREAM = 3, // A querier that forwards: to its members, and from its sources
  MCG_ROLE_ROUTER = 4, // Belongs to the profile's routing protocol
  MCG_ROLE_OBSERVER = 5, // Keeps a router's tables and sends nothing
};

enum mcg_link_state {
  MCG_LINK_DOWN = 0, // Nothing can be sent
  MCG_LINK_UP = 1, // In service
  MCG_LINK_CLOSING = 2, // About to go down; a last message can still be sent
};

enum mcg_status {
  MCG_OK = 0, // Done
  MCG_ERR_INVALID = 1, // An argument is not a group, a source or an address of this interface
  MCG_ERR_GROUPS_FULL = 2, // No room for another group
  MCG_ERR_SOURCES_FULL = 3, // No room for the request's sources
  MCG_ERR_CHANNELS_FULL = 4, // No room for another published channel
  MCG_ERR_INTERFACES_FULL = 5, // No room for another interface
  MCG_ERR_SSM_NEEDS_SOURCE = 6, // A group in the SSM range can only be joined with sources to include
  MCG_ERR_NOT_FOUND = 7, // No such join or registration
  MCG_ERR_UNSUPPORTED = 8, // The module's profile lacks this role or call
  MCG_ERR_BUSY = 9, // Called while the module is running, from an event handler or a driver
  MCG_ERR_FILTER_REFUSED = 10, // The driver took neither the address nor pass-all
  MCG_ERR_BAD_SETTINGS = 11, // A setting is outside its range
  MCG_ERR_BAD_MODULE = 12, // Not an mcgate module, or it trapped while starting
  MCG_ERR_NEWER_ABI = 13, // The module needs a newer host
  MCG_ERR_NO_MEMORY = 14, // The module does not fit the arena
  MCG_ERR_RULES_FULL = 15, // No room for another rule
  MCG_ERR_ROUTES_FULL = 16, // No room for another unicast route
  MCG_ERR_NESTING_LIMIT = 17, // The module has more blocks within blocks than MCG_MAX_NESTING
  MCG_ERR_FRAME_LIMIT = 18, // One of its functions has more than 128 locals and operands at once, 256 slots or 8 results
  MCG_ERR_SIZE_LIMIT = 19, // It has more than 65,535 functions, types or table elements, or a function that packs to 2 MiB
  MCG_ERR_WRAP_BYPASSED = 20, // With WRAP, lwIP still calls its own IGMP or MLD: -flto, or a missing --wrap
};

enum mcg_drop {
  MCG_DROP_NONE = 0, // Accepted
  MCG_DROP_BAD_IP_HEADER = 1, // The IP header or one of its options is malformed
  MCG_DROP_BAD_CHECKSUM = 2, // Wrong IP, IGMP or ICMPv6 checksum
  MCG_DROP_FRAGMENT = 3, // A fragment of a control message
  MCG_DROP_TOO_LONG = 4, // Larger than the module's packet buffer
  MCG_DROP_TRUNCATED = 5, // Shorter than its format or its own counts require
  MCG_DROP_UNHANDLED_TYPE = 6, // An IGMP type that this interface has no use for
  MCG_DROP_BAD_GROUP = 7, // The group field holds no multicast address
  MCG_DROP_BAD_SOURCE = 8, // A source list holds a multicast or unspecified address
  MCG_DROP_BAD_OPTION = 9, // A malformed Router Advertisement or option
  MCG_DROP_BAD_TTL = 10, // The TTL or hop limit is not the prescribed one
  MCG_DROP_NO_ROUTER_ALERT = 11, // Router Alert is required and missing
  MCG_DROP_OFF_LINK = 12, // The sender's address is not on this link
  MCG_DROP_UNSPECIFIED_SOURCE = 13, // Sent from the unspecified address
  MCG_DROP_BAD_DESTINATION = 14, // Sent to the wrong address for its type
  MCG_DROP_UNKNOWN_RECORD = 15, // A record of an unknown type; the rest of the message applies
  MCG_DROP_SSM_ANY_SOURCE = 16, // An any-source report or record for a group in the SSM range
  MCG_DROP_OLDER_HOST = 17, // An older report while `older_hosts` is off
  MCG_DROP_GROUPS_FULL = 18, // A reported group found no room
  MCG_DROP_SOURCES_FULL = 19, // A reported source found no room
  MCG_DROP_ROUTERS_FULL = 20, // A multicast router found no room
  MCG_DROP_PUBLISHERS_FULL = 21, // An MSNIP source was answered but found no room to be remembered
  MCG_DROP_NOTICES_FULL = 22, // An unsolicited MSNIP report found no room
  MCG_DROP_NO_MODULE = 23, // Arrived while no module was running
  MCG_DROP_BUSY = 24, // Arrived while the module was running, from inside a driver's output
  MCG_DROP_SEND_FAILED = 25, // The stack or the driver refused a control message
  MCG_DROP_HELD = 26, // A datagram of ours that MSNIP holds, with `msnip_drop_held`
  MCG_DROP_SCOPED = 27, // A datagram that may not cross this interface's scope boundary
  MCG_DROP_DENIED = 28, // A datagram, group or source that this interface's lists refuse
  MCG_DROP_TTL_EXPIRED = 29, // A datagram whose TTL or hop limit is not above this interface's threshold
  MCG_DROP_TOO_BIG = 30, // A datagram beyond this interface's MTU that may not be fragmented
  MCG_DROP_WRONG_INTERFACE = 31, // A datagram that arrived here, and whose source lies elsewhere
  MCG_DROP_FORWARD_FAILED = 32, // The stack or the driver refused a forwarded datagram
  MCG_DROP_FORWARDING_FULL = 33, // A membership found no room in the forwarding table
  MCG_DROP_UPSTREAM_REFUSED = 34, // A membership found no room upstream, or lacks the source that it needs there
  MCG_DROP_MEMBERS_FULL = 35, // A member found no room to be tracked, so its group gets ordinary queries
  MCG_DROP_RATE_LIMITED = 36, // A control message beyond `control_rate`, or beyond its sender's part of it
  MCG_DROP_OVER_SHARE = 37, // A group, source, member or MSNIP source beyond `host_share` or `link_share`
  MCG_DROP_MALFORMED = 38, // A routing or Mtrace2 message with a field that its format does not allow
  MCG_DROP_UNKNOWN_NEIGHBOUR = 39, // A routing message or a trace from a node that may not send it
  MCG_DROP_BAD_AUTHENTICATION = 40, // An HPIM-DM message with the wrong key ID or HMAC
  MCG_DROP_DVMRP_V3 = 41, // A message of DVMRP version 3, which is another protocol
  MCG_DROP_NEIGHBOURS_FULL = 42, // A router found no room to be a neighbour
  MCG_DROP_TREES_FULL = 43, // A channel found no room for its tree
  MCG_DROP_PATHS_FULL = 44, // A DVMRP route found no room
  MCG_DROP_FILTER_REFUSED = 45, // A joined group whose address the driver refused, and that has no pass-all
  MCG_DROP_LOOPED = 46, // The datagram has been here before with a higher TTL, or there is no room to tell
  MCG_DROP_NOT_QUERIER = 47, // The link has members, and is served by its querier, which is another
  MCG_DROP_NO_TREE = 48, // In PIM, a datagram from this link, outside the SSM range, that nobody has joined by source
};

enum mcg_event_kind {
  MCG_EVENT_MODULE_STARTED = 0, // A module is running and has been given every request
  MCG_EVENT_MODULE_TRAPPED = 1, // The module failed and will be restarted; `value` is a Trap
  MCG_EVENT_REQUEST_REFUSED = 2, // A request that was taken, or a join of lwIP's, is not served; `value` is a Status
  MCG_EVENT_UPDATE_REFUSED = 3, // An image was refused and nothing changed; `value` is an UpdateReason
  MCG_EVENT_UPDATE_ON_TRIAL = 4, // An image runs on trial; `value` is its counter
  MCG_EVENT_UPDATE_CONFIRMED = 5, // It stayed healthy, and is kept; `value` is its counter
  MCG_EVENT_UPDATE_REVERTED = 6, // It failed, and what ran before is back; `value` is an UpdateReason
  MCG_EVENT_FELL_BACK = 7, // A confirmed image failed, and the built-in one runs; `value` is an UpdateReason
  MCG_EVENT_GROUP_ADDED = 8, // The link wants the group: from `source`, or without one from any source
  MCG_EVENT_GROUP_REMOVED = 9, // The end of what `group-added` began; `value` is 1 if nobody left and it timed out
  MCG_EVENT_SOURCE_BLOCKED = 10, // Every any-source member of the group excludes `source`
  MCG_EVENT_SOURCE_UNBLOCKED = 11, // The end of what `source-blocked` began
  MCG_EVENT_SOURCE_START = 12, // A published channel may transmit
  MCG_EVENT_SOURCE_STOP = 13, // A published channel has no receiver
  MCG_EVENT_QUERIER_ELECTED = 14, // `address` is now the querier; `value` is 1 if that is this node
  MCG_EVENT_VERSION_CHANGED = 15, // The listener now speaks IGMP or MLD version `value`
  MCG_EVENT_VERSION_MISMATCH = 16, // `address` queries with another version, `value`
  MCG_EVENT_ROUTER_ADDED = 17, // `address` is a multicast router
  MCG_EVENT_ROUTER_REMOVED = 18, // `address` has stopped advertising
  MCG_EVENT_MSNIP_MISMATCH = 19, // The router at `address` lacks MSNIP or has another SSM range
  MCG_EVENT_MEMBER_EXPIRED = 20, // The tracked host `address` neither left the group nor reported it again
  MCG_EVENT_NEIGHBOUR_ADDED = 21, // `address` is a neighbour in the profile's routing protocol
  MCG_EVENT_NEIGHBOUR_REMOVED = 22, // The end of what `neighbour-added` began
  MCG_EVENT_NO_MODULE = 23, // The group is joined, and nobody reports it, as no module has started
  MCG_EVENT_INTERFACE_REFUSED = 24, // The interface is past the host's or the module's limit, which is `value`
  MCG_EVENT_FEWER_GROUPS = 25, // There is room for `value` groups, and lwipopts.h gives stock lwIP more
  MCG_EVENT_FILTER_REFUSED = 26, // The group is joined, and the driver took neither its address nor pass-all
  MCG_EVENT_FILTER_CLOSED = 27, // The interface's role needs all multicast, and its driver cannot pass that
};

enum mcg_trap {
  MCG_TRAP_NONE = 0, // The call returned
  MCG_TRAP_FAULT = 1, // An illegal instruction or memory access, or a stack overflow
  MCG_TRAP_OUT_OF_FUEL = 2, // The loop meter ran out
  MCG_TRAP_BAD_IMPORT = 3, // A pointer, length or index given to the host was out of bounds
  MCG_TRAP_BAD_RESULT = 4, // An export returned a value outside its range
};

enum mcg_table {
  MCG_TABLE_MEMBERSHIPS = 0, // The querier's groups, each followed by its sources
  MCG_TABLE_MEMBERS = 1, // The hosts that explicit tracking knows
  MCG_TABLE_NEIGHBOURS = 2, // The routing protocol's neighbours
  MCG_TABLE_TREES = 3, // Its trees
  MCG_TABLE_CENSUS = 4, // What Pop-Count knows of the tree below
  MCG_TABLE_PATHS = 5, // DVMRP's routes
};

enum mcg_profile {
  MCG_PROFILE_LISTENER = 0, // IGMP and MLD for a host
  MCG_PROFILE_SENSOR = 1, // Adds router discovery and the MSNIP source
  MCG_PROFILE_GATEWAY = 2, // Adds the querier and the proxy
  MCG_PROFILE_PIM = 3, // A gateway that routes with PIM-SSM, in place of the proxy
  MCG_PROFILE_HPIM = 4, // The same with HPIM-DM
  MCG_PROFILE_DVMRP = 5, // The same with DVMRP
};

enum mcg_image_kind {
  MCG_IMAGE_MODULE = 0, // The payload is a .wasm file
  MCG_IMAGE_CONFIGURATION = 1, // The payload is a row of configuration records
};

enum mcg_update_phase {
  MCG_PHASE_NONE = 0, // No image has been offered
  MCG_PHASE_RECEIVING = 1, // An image with a good header is arriving
  MCG_PHASE_REFUSED = 2, // It never ran
  MCG_PHASE_TRIAL = 3, // It runs on trial
  MCG_PHASE_CONFIRMED = 4, // It is kept
  MCG_PHASE_REVERTED = 5, // It ran, and failed
};

enum mcg_update_reason {
  MCG_UPDATE_OK = 0, // Done
  MCG_UPDATE_AGAIN = 1, // Work is under way; make the same call again
  MCG_UPDATE_OFF = 2, // The updater has not been started
  MCG_UPDATE_IN_TRIAL = 3, // Another image is on trial
  MCG_UPDATE_OUT_OF_ORDER = 4, // Bytes were skipped, or no upload has begun
  MCG_UPDATE_NOT_AN_IMAGE = 5, // It does not begin as an image does
  MCG_UPDATE_NEWER_FORMAT = 6, // The image's format needs newer firmware
  MCG_UPDATE_BAD_SIGNATURE = 7, // No trusted key signed this header
  MCG_UPDATE_WRONG_CLASS = 8, // It is for another class of device
  MCG_UPDATE_OLD_COUNTER = 9, // Its counter is not above the confirmed one
  MCG_UPDATE_NEWER_ABI = 10, // The module needs newer firmware
  MCG_UPDATE_TOO_LARGE = 11, // It does not fit a slot, or has more bytes than its header says
  MCG_UPDATE_NO_MEMORY = 12, // The module does not fit the arena
  MCG_UPDATE_TRUNCATED = 13, // It ends before its header says
  MCG_UPDATE_BAD_DIGEST = 14, // Its bytes are not the ones that were signed
  MCG_UPDATE_FLASH_FAILED = 15, // The flash could not be erased or written
  MCG_UPDATE_CRYPTO_FAILED = 16, // The cryptography library failed, most likely for lack of memory
  MCG_UPDATE_BAD_MODULE = 17, // The module could not be started
  MCG_UPDATE_BAD_CONFIGURATION = 18, // It names an unknown interface, or the node refused one of its settings
  MCG_UPDATE_REQUESTS_REFUSED = 19, // The module cannot take all the roles, joins and channels that the last one had
  MCG_UPDATE_TRAPPED = 20, // The module trapped
  MCG_UPDATE_OUT_OF_FUEL = 21, // The module ran out its loop meter
  MCG_UPDATE_BAD_IMPORT = 22, // The module gave the host a wild pointer, length or index
  MCG_UPDATE_UNHEALTHY = 23, // The application's own check failed
  MCG_UPDATE_UNREACHABLE = 24, // It changed the way to the node, and nobody asked for the status during the trial
  MCG_UPDATE_RESET = 25, // The device was reset during the trial
  MCG_UPDATE_NESTING_LIMIT = 26, // The module has more blocks within blocks than MCG_MAX_NESTING
  MCG_UPDATE_FRAME_LIMIT = 27, // One of its functions has more than 128 locals and operands at once, 256 slots or 8 results
  MCG_UPDATE_SIZE_LIMIT = 28, // It has more than 65,535 functions, types or table elements, or a function that packs to 2 MiB
};

enum mcg_admission {
  MCG_ADMIT_CLOSED = 0, // Nothing is forwarded from the link or to it
  MCG_ADMIT_MEMBERS = 1, // Forwards from any source that is not another link's, and to the link by the entries
  MCG_ADMIT_UPSTREAM = 2, // The same, and the link gets everything that the others bring
  MCG_ADMIT_ROUTED = 3, // Forwards from the link and to it by the entries alone
  MCG_ADMIT_FLOODING = 4, // The same, and a datagram without an entry brings a Notice
};

enum mcg_action {
  MCG_ACTION_NONE = 0, // The entry says nothing of the link
  MCG_ACTION_SEND = 1, // Its datagrams go to the link
  MCG_ACTION_EXCLUDE = 2, // Not from this source, though the group's entry sends
  MCG_ACTION_ACCEPT = 3, // This source's datagrams must arrive on the link
};

enum mcg_rule_list {
  MCG_LIST_ALLOW_GROUPS = 0, // If it has any prefix, no other group crosses the interface
  MCG_LIST_DENY_GROUPS = 1, // These groups never cross it
  MCG_LIST_ALLOW_SOURCES = 2, // If it has any prefix, no other source crosses the interface
  MCG_LIST_DENY_SOURCES = 3, // These sources never cross it
  MCG_LIST_BOUNDARY = 4, // These groups are scoped: the link may use them, and they never cross it
};

enum mcg_notice {
  MCG_NOTICE_NO_ENTRY = 0, // A datagram came in on a `flooding` link; it is looked up again after the call
  MCG_NOTICE_WRONG_INTERFACE = 1, // A datagram came in on a link that its entry does not accept it from
};

enum mcg_stream_step {
  MCG_STREAM_OPEN = 0, // A TCP connection with the peer is asked for, or is there
  MCG_STREAM_DATA = 1, // The payload is part of it
  MCG_STREAM_CLOSE = 2, // It is to be reset, or has ended
};

enum mcg_stream_result {
  MCG_STREAM_DONE = 0, // Carried out
  MCG_STREAM_FULL = 1, // No room now, and nothing was written
  MCG_STREAM_CLOSED = 2, // There is no such connection
};

enum mcg_neighbour_state {
  MCG_NEIGHBOUR_UP = 0, // In service
  MCG_NEIGHBOUR_SYNCHRONISING = 1, // HPIM-DM: the two are exchanging their trees
  MCG_NEIGHBOUR_CONNECTING = 2, // PIM: both offer PORT, and there is no connection yet
  MCG_NEIGHBOUR_RELIABLE = 3, // PIM: joins and prunes go over PORT
};

enum mcg_tree_state {
  MCG_TREE_NO_ROUTE = 0, // There is no way to the source
  MCG_TREE_PRUNED = 1, // The node wants none of its datagrams
  MCG_TREE_JOINED = 2, // It does
  MCG_TREE_UNSURE = 3, // HPIM-DM: some neighbour has the tree, but none is a parent
  MCG_TREE_INACTIVE = 4, // HPIM-DM: no neighbour has it
};

#define MCG_STATUS_COUNT 21
#define MCG_STATUS_NAMES "ok\0" "invalid\0" "groups-full\0" "sources-full\0" "channels-full\0" "interfaces-full\0" "ssm-needs-source\0" "not-found\0" "unsupported\0" "busy\0" "filter-refused\0" "bad-settings\0" "bad-module\0" "newer-abi\0" "no-memory\0" "rules-full\0" "routes-full\0" "nesting-limit\0" "frame-limit\0" "size-limit\0" "wrap-bypassed\0"

#define MCG_DROP_COUNT 49
#define MCG_DROP_NAMES "none\0" "bad-ip-header\0" "bad-checksum\0" "fragment\0" "too-long\0" "truncated\0" "unhandled-type\0" "bad-group\0" "bad-source\0" "bad-option\0" "bad-ttl\0" "no-router-alert\0" "off-link\0" "unspecified-source\0" "bad-destination\0" "unknown-record\0" "ssm-any-source\0" "older-host\0" "groups-full\0" "sources-full\0" "routers-full\0" "publishers-full\0" "notices-full\0" "no-module\0" "busy\0" "send-failed\0" "held\0" "scoped\0" "denied\0" "ttl-expired\0" "too-big\0" "wrong-interface\0" "forward-failed\0" "forwarding-full\0" "upstream-refused\0" "members-full\0" "rate-limited\0" "over-share\0" "malformed\0" "unknown-neighbour\0" "bad-authentication\0" "dvmrp-v3\0" "neighbours-full\0" "trees-full\0" "paths-full\0" "filter-refused\0" "looped\0" "not-querier\0" "no-tree\0"

#define MCG_EVENT_KIND_COUNT 28
#define MCG_EVENT_KIND_NAMES "module-started\0" "module-trapped\0" "request-refused\0" "update-refused\0" "update-on-trial\0" "update-confirmed\0" "update-reverted\0" "fell-back\0" "group-added\0" "group-removed\0" "source-blocked\0" "source-unblocked\0" "source-start\0" "source-stop\0" "querier-elected\0" "version-changed\0" "version-mismatch\0" "router-added\0" "router-removed\0" "msnip-mismatch\0" "member-expired\0" "neighbour-added\0" "neighbour-removed\0" "no-module\0" "interface-refused\0" "fewer-groups\0" "filter-refused\0" "filter-closed\0"

#define MCG_ROLE_COUNT 6
#define MCG_ROLE_NAMES "host\0" "querier\0" "upstream\0" "downstream\0" "router\0" "observer\0"

#define MCG_PROFILE_COUNT 6
#define MCG_PROFILE_NAMES "listener\0" "sensor\0" "gateway\0" "pim\0" "hpim\0" "dvmrp\0"

#define MCG_IMAGE_KIND_COUNT 2
#define MCG_IMAGE_KIND_NAMES "module\0" "configuration\0"

#define MCG_UPDATE_PHASE_COUNT 6
#define MCG_UPDATE_PHASE_NAMES "none\0" "receiving\0" "refused\0" "trial\0" "confirmed\0" "reverted\0"

#define MCG_UPDATE_REASON_COUNT 29
#define MCG_UPDATE_REASON_NAMES "ok\0" "again\0" "off\0" "in-trial\0" "out-of-order\0" "not-an-image\0" "newer-format\0" "bad-signature\0" "wrong-class\0" "old-counter\0" "newer-abi\0" "too-large\0" "no-memory\0" "truncated\0" "bad-digest\0" "flash-failed\0" "crypto-failed\0" "bad-module\0" "bad-configuration\0" "requests-refused\0" "trapped\0" "out-of-fuel\0" "bad-import\0" "unhealthy\0" "unreachable\0" "reset\0" "nesting-limit\0" "frame-limit\0" "size-limit\0"

// In network order. IPv4 is the first word, and the rest are zero.
struct mcg_address {
  uint32_t words[4];
};

// A length of zero marks an unused slot.
struct mcg_prefix {
  uint8_t bytes[4];
  uint32_t length;
};

struct mcg_settings {
  uint32_t role; // What the node does on this interface
  uint32_t igmp_version; // Newest IGMP version spoken; a querier uses exactly this one
  uint32_t mld_version; // The same for MLD
  uint32_t robustness; // Robustness Variable of IGMP, MLD and MSNIP
  uint32_t query_interval; // Between general queries, in milliseconds
  uint32_t query_response_interval; // Time given to answer, in milliseconds
  uint32_t unsolicited_report_interval; // Longest gap between repeats, in milliseconds
  uint32_t older_report_interval; // The same in older versions, in milliseconds
  uint32_t older_querier_timeout; // How long an older version lasts, in milliseconds
  uint32_t require_router_alert; // Drop IGMPv2 and IGMPv3 without Router Alert
  uint32_t accept_off_link; // Accept IPv4 control messages of every protocol from any subnet
  struct mcg_prefix ssm_range[MCG_MAX_SSM_PREFIXES]; // IPv4 source-specific range; IPv6 has ff3x::/32
  uint32_t startup_query_interval; // Between the first queries, in milliseconds
  uint32_t startup_query_count; // Number of those queries
  uint32_t last_member_interval; // Between queries after a leave, in milliseconds
  uint32_t last_member_count; // Number of those queries
  uint32_t older_hosts; // Accept IGMPv1, IGMPv2 and MLDv1 reports as a router
  uint32_t mrd; // Multicast Router Discovery, on which MSNIP depends
  uint32_t advertisement_interval; // Between advertisements, in milliseconds
  uint32_t advertisement_jitter; // Largest random change to that interval, in milliseconds
  uint32_t initial_advertisement_interval; // Longest gap at start, in milliseconds
  uint32_t initial_advertisements; // Number of advertisements at start
  uint32_t neighbor_dead_interval; // Silence that ends a router, in milliseconds
  uint32_t max_message_rate; // MRD messages a second, both families together
  uint32_t pad_short_messages; // Pad 4- and 6-byte messages to the 8 that Linux bridges demand
  uint32_t msnip; // MSNIP; when off, published channels start at once
  uint32_t msnip_router_advertisement; // Send a Router Advertisement to each node that needs one for MSNIP
  uint32_t msnip_startup_hold; // Wait for a router before flooding, in milliseconds
  uint32_t msnip_drop_held; // Drop our own datagrams while their channel is held
  uint32_t msnip_solicitation_interval; // Between solicitations, in milliseconds
  uint32_t msnip_initial_interval; // Between the first solicitations, in milliseconds
  uint32_t msnip_report_interval; // Between repeats of TRANSMIT and HOLD, in milliseconds
  uint32_t msnip_igmp_solicitation; // IGMP type of the solicitation
  uint32_t msnip_igmp_report; // IGMP type of the report
  uint32_t msnip_icmp_solicitation; // ICMPv6 type of the solicitation
  uint32_t msnip_icmp_report; // ICMPv6 type of the report
  uint32_t msnip_nd_option; // Neighbor Discovery type of the operation option
  uint32_t msnip_mrd_option; // MRD type of the operation option
  uint32_t msnip_range_option; // MRD type of the SSM range option
  uint32_t explicit_tracking; // Keep each channel's members, so that no leave interrupts the others
  uint32_t fast_leave; // When the last tracked member leaves, stop without waiting for an answer
  uint32_t forward_as_non_querier; // Forward on a downstream link whose querier is another
  uint32_t ttl_threshold; // Forward to this link only what arrived with a higher TTL
  uint32_t ipv6_scope_boundary; // Widest IPv6 scope that does not cross this interface
  uint32_t control_rate; // Control messages taken in each second, of each kind and family; 0 for no limit
  uint32_t host_share; // Percent of each of the querier's tables that one host keeps against others
  uint32_t link_share; // The same for this interface, if another has a router's role too
  uint32_t max_learned_time; // Cap on the timeouts that another's query or MSNIP message sets, in milliseconds
  uint32_t mtrace; // Answer Mtrace2; when off, a trace gets ADMIN_PROHIB
  uint32_t mtrace_any_client; // Take Mtrace2 queries from clients that are not on the link
  uint32_t pim_hello_interval; // Between hellos, in milliseconds
  uint32_t pim_triggered_hello_delay; // Longest wait before the first, in milliseconds
  uint32_t pim_join_interval; // Between joins, in milliseconds
  uint32_t pim_propagation_delay; // That of the link, in milliseconds
  uint32_t pim_override_interval; // Longest wait before a prune is overridden, in milliseconds
  uint32_t pim_assert_time; // How long an assert lasts, in milliseconds
  uint32_t pim_dr_priority; // The highest is the designated router
  uint32_t router_id; // For the Interface ID option; the same on every interface
  uint32_t ecmp_bundle; // Interfaces with one number above 0 form an ECMP bundle
  uint32_t ecmp_preference; // Flows are redirected to the bundle's lowest
  uint32_t ecmp_metric; // Decides between equal preferences
  uint32_t pop_count; // Count the tree below, and tell the router above
  uint32_t link_speed; // In kbit/s, for Pop-Count; 0 if it is not known
  uint32_t domain_boundary; // For Pop-Count: joins sent here leave the domain
  uint32_t time_zone_boundary; // Likewise for the time zone
  uint32_t port; // PIM over TCP, with the neighbours that offer it
  uint32_t port_holdtime; // Of its keep-alives, sent at a third of this; 0 for none, in milliseconds
  uint32_t hpim_hello_interval; // Between hellos; a neighbour lasts for four, in milliseconds
  uint32_t hpim_retransmission_interval; // Between repeats; the fourth ends a neighbour, in milliseconds
  uint32_t hpim_source_lifetime; // Silence that ends a source's tree, in milliseconds
  uint32_t hpim_initial_flood; // A neighbour is interested until it says otherwise
  uint32_t hpim_assert_hold; // How long a former assert winner goes on forwarding, in milliseconds
  uint32_t hpim_key_id; // Above 0, messages carry this ID and an HMAC under `secret`
  uint32_t dvmrp_update_interval; // Between full updates; the other timers follow from it, in milliseconds
  uint32_t dvmrp_triggered_interval; // Least gap between triggered updates, in milliseconds
  uint32_t dvmrp_metric; // The cost of this interface
  uint32_t dvmrp_infinity; // For the route to this interface's network
  uint32_t dvmrp_hold_time; // Of non-membership reports, and the most that is granted; 0 turns them off, in milliseconds
  uint32_t dvmrp_tunnel; // Makes this interface a tunnel, with this router at the far end
  uint32_t suppress_leave_queries; // No query for a leave while members are known, or for a fast leave
  uint32_t strict_shares; // The shares hold even for room that nobody else wants, and no group gives way
  uint32_t msnip_always_advertise; // Send MSNIP's Router Advertisement to all hosts, asked or not
  uint32_t plain_election; // Neither look for the querier at start, nor answer a newcomer
  uint32_t loop_guard; // Forward no datagram that has been here before with a higher TTL
  uint32_t accept_as_non_querier; // Serve other downstream links from one that has another querier
};

#define MCG_DEFAULT_SETTINGS {0U, 3U, 2U, 2U, 125000U, 10000U, 1000U, 10000U, 0U, 0U, 0U, {{{232, 0, 0, 0}, 8}}, 0U, 0U, 1000U, 0U, 1U, 1U, 20000U, 0U, 2000U, 3U, 0U, 10U, 1U, 1U, 1U, 2000U, 0U, 60000U, 1000U, 1000U, 240U, 241U, 200U, 201U, 253U, 253U, 254U, 1U, 0U, 0U, 1U, 3U, 200U, 75U, 90U, 3600000U, 1U, 0U, 30000U, 5000U, 60000U, 500U, 2500U, 180000U, 0U, 0U, 0U, 1U, 0U, 1U, 0U, 0U, 0U, 0U, 60000U, 10000U, 3000U, 210000U, 1U, 2000U, 0U, 60000U, 5000U, 1U, 16U, 300000U, 0U, 0U, 0U, 0U, 0U, 1U, 1U}

#endif
