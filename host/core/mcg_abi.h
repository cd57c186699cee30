// Generated from abi/ by `npm run generate`. Do not edit.
// clang-format off
#ifndef MCGATE_ABI_H
#define MCGATE_ABI_H

#include <stdbool.h>
#include "mcgate_types.h"

#define MCG_MANIFEST_SECTION "mcgate"
#define MCG_LARGEST_ROW 128

enum mcg_link_flag {
  MCG_LINK_RELEARNING = 1, // An earlier module served the link; call `sweep` once its state is learnt again
  MCG_LINK_YIELDED = 2, // That module had lost the querier election
};

enum mcg_filter_flag {
  MCG_FILTER_FLAG_EXCLUDE = 1, // EXCLUDE mode
  MCG_FILTER_FLAG_IN_SSM_RANGE_TOO = 2, // It is taken even in the SSM range, as lwIP's own joins are
};

enum mcg_packet_flag {
  MCG_PACKET_ROUTER_ALERT = 1, // Carries the Router Alert option
  MCG_PACKET_ON_LINK = 2, // From an address in one of the interface's prefixes; `send` ignores it
  MCG_PACKET_ROUTED = 4, // From an address whose unicast route leads to this link; `send` ignores it
  MCG_PACKET_FOLLOWS_LOSS = 8, // The host has shed reports on this link since the last one that it passed on
};

struct mcg_manifest {
  uint32_t abi; // The oldest ABI version that the module runs on
  uint32_t memory; // Bytes of linear memory that it uses
  uint32_t inbox; // Where the host writes arguments and reads results
  uint32_t inbox_size; // Bytes at `inbox`
  uint32_t fuel; // Loop iterations that one call may take
  uint32_t interfaces; // How many interfaces it serves
  uint32_t roles; // One bit for each Role that it supports
  uint32_t profile; // A Profile
  uint32_t groups; // Its capacity for groups
  uint32_t sources; // For sources
  uint32_t members; // For tracked members
  uint32_t stack; // Bytes of wasm3's value stack that its deepest chain of calls can take
};

struct mcg_link_info {
  struct mcg_address address; // Ours: IPv4, or IPv6 link-local; zero while there is none
  uint32_t state; // A LinkState
  uint32_t mtu; // Largest IP packet
  uint32_t flags; // LinkFlag bits
  uint32_t spare1; // Bytes of Settings. Zero from release 472a8ca, whose last Drop is `paths-full`
};

struct mcg_packet {
  struct mcg_address source; // IP source
  struct mcg_address destination; // IP destination
  uint32_t length; // Bytes of payload, which follows this struct
  uint32_t protocol; // IP protocol
  uint32_t hop_limit; // TTL or hop limit
  uint32_t flags; // PacketFlag bits
  uint32_t spare0; // Zero
  uint32_t spare1; // Zero
};

struct mcg_filter {
  struct mcg_address group; // The group
  uint32_t exclude; // 0 for INCLUDE mode, and else FilterFlag bits
  uint32_t count; // Distinct sources, which follow packed at the family's size
};

struct mcg_registration {
  struct mcg_address group; // The group
  struct mcg_address source; // One of the interface's addresses
  uint32_t started; // 1 if it is transmitting already
};

struct mcg_membership_row {
  struct mcg_address group; // The group
  struct mcg_address source; // Zero in the group's own row
  uint32_t link; // The link
  uint32_t exclude; // 1 if the group is in EXCLUDE mode
  uint32_t version; // The group's compatibility mode, as an IGMP or MLD version
  uint32_t timer; // Milliseconds left on the group or source timer; 0 if it is stopped
  uint32_t members; // Hosts that explicit tracking knows: of any source, or of this one
};

struct mcg_member_row {
  struct mcg_address group; // The group
  struct mcg_address source; // Zero for any
  uint32_t link; // The link
  struct mcg_address host; // The member
  uint32_t timer; // Milliseconds until it is aged out
};

struct mcg_channel_info {
  struct mcg_address group; // The group
  struct mcg_address source; // The source
};

struct mcg_route_info {
  struct mcg_address via; // The next hop; zero on a prefix of the link's own
  struct mcg_address ours; // Our address on the link, of the widest scope
  uint32_t link; // The link
  uint32_t length; // Of the route's prefix
  uint32_t preference; // Lower wins; 0 on a prefix of the link's own
  uint32_t metric; // Likewise, among equal preferences
};

struct mcg_counts {
  uint32_t received; // Datagrams forwarded from the link
  uint32_t sent; // And to it
  uint32_t entry; // 2 if the channel has an entry, 1 if only its group has, and else 0
  uint32_t packets; // Datagrams that this entry has forwarded
  uint32_t idle; // Milliseconds since it last accepted one, or was made
  uint32_t sends; // 1 if the channel's datagrams go to the link
};

struct mcg_neighbour_row {
  uint32_t link; // The link
  struct mcg_address address; // The neighbour
  uint32_t state; // A NeighbourState
  uint32_t timer; // Milliseconds until it is taken for dead; 0 for never
  uint32_t designated; // 1 if it is the link's designated router in PIM
};

struct mcg_tree_row {
  struct mcg_address group; // The group
  struct mcg_address source; // The source
  uint32_t link; // The link towards the source; any of the family if there is none
  struct mcg_address upstream; // The neighbour towards the source; zero if there is none
  uint32_t state; // A TreeState
  uint32_t to; // Where it is forwarded
  uint32_t lost; // Where another router forwards it
};

struct mcg_census_row {
  struct mcg_address group; // The group
  struct mcg_address source; // The source
  uint32_t link; // The link towards the source
  uint32_t routers; // In the tree from here down, this one included
  uint32_t diameter; // Routers on its longest branch
  uint32_t transit; // Links to routers
  uint32_t stub; // Links with members
  uint32_t mtu; // The smallest
  uint32_t slowest; // A link's speed, coded as in RFC 6807; 0 if none is known
  uint32_t fastest; // Likewise
  uint32_t domains; // Domain boundaries crossed
  uint32_t zones; // Time zone boundaries crossed
  uint32_t flags; // Those of RFC 6807
};

struct mcg_path_row {
  uint32_t link; // The link towards the network
  struct mcg_address prefix; // The network
  uint32_t length; // Of its prefix
  struct mcg_address via; // The next hop; zero for the link's own network
  uint32_t metric; // At infinity it is unreachable
  uint32_t children; // Where we forward from it
  uint32_t leaves; // Those of them where only members count
};

enum mcg_export {
  MCG_EXPORT_SEED,
  MCG_EXPORT_CONFIGURE,
  MCG_EXPORT_LISTEN,
  MCG_EXPORT_RECEIVE,
  MCG_EXPORT_POLL,
  MCG_EXPORT_PUBLISH,
  MCG_EXPORT_LIST,
  MCG_EXPORT_NOTICE,
  MCG_EXPORT_STREAM,
  MCG_EXPORT_COUNT
};

// Name, number of parameters, whether it is required.
#define MCG_EXPORTS(X) \
  X(seed, 2, true) \
  X(configure, 3, true) \
  X(listen, 3, true) \
  X(receive, 2, true) \
  X(poll, 1, true) \
  X(publish, 3, false) \
  X(list, 3, false) \
  X(notice, 3, false) \
  X(stream, 3, false)

// Name, number of parameters, number of results.
#define MCG_IMPORTS(X) \
  X(send, 2, 0) \
  X(claim, 3, 0) \
  X(subscribe, 3, 0) \
  X(event, 5, 0) \
  X(drop, 2, 0) \
  X(admit, 2, 0) \
  X(forward, 4, 1) \
  X(permits, 3, 1) \
  X(sweep, 1, 0) \
  X(route, 4, 1) \
  X(count, 4, 0) \
  X(write, 3, 1) \
  X(authenticate, 3, 1) \
  X(stamp, 1, 0)

// An argument out of bounds is a trap, and gives false or a negative result.
bool mcg_import_send(uint32_t link, uint32_t packet);
bool mcg_import_claim(uint32_t link, uint32_t protocol, uint32_t type);
bool mcg_import_subscribe(uint32_t link, uint32_t group, uint32_t on);
bool mcg_import_event(uint32_t link, uint32_t kind, uint32_t group, uint32_t address, uint32_t value);
bool mcg_import_drop(uint32_t link, uint32_t reason);
bool mcg_import_admit(uint32_t link, uint32_t admission);
int32_t mcg_import_forward(uint32_t link, uint32_t group, uint32_t source, uint32_t action);
int32_t mcg_import_permits(uint32_t link, uint32_t group, uint32_t source);
bool mcg_import_sweep(uint32_t link);
int32_t mcg_import_route(uint32_t link, uint32_t address, uint32_t index, uint32_t result);
bool mcg_import_count(uint32_t link, uint32_t group, uint32_t source, uint32_t result);
int32_t mcg_import_write(uint32_t link, uint32_t packet, uint32_t step);
int32_t mcg_import_authenticate(uint32_t link, uint32_t packet, uint32_t result);
bool mcg_import_stamp(uint32_t result);

// Name, and fields as the status shows them.
#define MCG_TABLES(X) \
  X(memberships, "agroup\0" "asource\0" "llink\0" "nexclude\0" "nversion\0" "ntimer\0" "nmembers\0") \
  X(members, "agroup\0" "asource\0" "llink\0" "ahost\0" "ntimer\0") \
  X(neighbours, "llink\0" "aaddress\0" "nstate\0" "ntimer\0" "ndesignated\0") \
  X(trees, "agroup\0" "asource\0" "llink\0" "aupstream\0" "nstate\0" "mto\0" "mlost\0") \
  X(census, "agroup\0" "asource\0" "llink\0" "nrouters\0" "ndiameter\0" "ntransit\0" "nstub\0" "nmtu\0" "nslowest\0" "nfastest\0" "ndomains\0" "nzones\0" "nflags\0") \
  X(paths, "llink\0" "aprefix\0" "nlength\0" "avia\0" "nmetric\0" "mchildren\0" "mleaves\0")

// RANGE's last argument is a value that is allowed besides.
#define MCG_SETTING_RULES(RANGE, OUTSIDE, BELOW, DIFFERS) \
  RANGE(role, 0U, 5U, 0U) \
  RANGE(igmp_version, 1U, 3U, 1U) \
  RANGE(mld_version, 1U, 2U, 1U) \
  RANGE(robustness, 1U, 7U, 1U) \
  RANGE(query_interval, 1000U, 31744000U, 1000U) \
  RANGE(query_response_interval, 100U, 3174400U, 100U) \
  BELOW(query_response_interval, query_interval) \
  RANGE(unsolicited_report_interval, 1U, 60000U, 1U) \
  RANGE(older_report_interval, 1U, 60000U, 1U) \
  RANGE(older_querier_timeout, 1000U, 86400000U, 0U) \
  RANGE(require_router_alert, 0U, 1U, 0U) \
  RANGE(accept_off_link, 0U, 1U, 0U) \
  RANGE(startup_query_interval, 100U, 31744000U, 0U) \
  RANGE(startup_query_count, 1U, 255U, 0U) \
  RANGE(last_member_interval, 100U, 3174400U, 100U) \
  RANGE(last_member_count, 1U, 15U, 0U) \
  RANGE(older_hosts, 0U, 1U, 0U) \
  RANGE(mrd, 0U, 1U, 0U) \
  RANGE(advertisement_interval, 4000U, 180000U, 4000U) \
  RANGE(advertisement_jitter, 1U, 180000U, 0U) \
  BELOW(advertisement_jitter, advertisement_interval) \
  RANGE(initial_advertisement_interval, 500U, 180000U, 500U) \
  RANGE(initial_advertisements, 1U, 255U, 1U) \
  RANGE(neighbor_dead_interval, 1000U, 3600000U, 0U) \
  RANGE(max_message_rate, 4U, 1000U, 4U) \
  RANGE(pad_short_messages, 0U, 1U, 0U) \
  RANGE(msnip, 0U, 1U, 0U) \
  RANGE(msnip_router_advertisement, 0U, 1U, 0U) \
  RANGE(msnip_startup_hold, 0U, 86400000U, 4294967295U) \
  RANGE(msnip_drop_held, 0U, 1U, 0U) \
  RANGE(msnip_solicitation_interval, 1000U, 9000000U, 1000U) \
  RANGE(msnip_initial_interval, 10U, 60000U, 10U) \
  RANGE(msnip_report_interval, 10U, 60000U, 10U) \
  RANGE(msnip_igmp_solicitation, 35U, 255U, 35U) \
  OUTSIDE(msnip_igmp_solicitation, 48U, 50U) \
  RANGE(msnip_igmp_report, 35U, 255U, 35U) \
  OUTSIDE(msnip_igmp_report, 48U, 50U) \
  DIFFERS(msnip_igmp_report, msnip_igmp_solicitation) \
  RANGE(msnip_icmp_solicitation, 100U, 254U, 100U) \
  OUTSIDE(msnip_icmp_solicitation, 128U, 161U) \
  RANGE(msnip_icmp_report, 100U, 254U, 100U) \
  OUTSIDE(msnip_icmp_report, 128U, 161U) \
  DIFFERS(msnip_icmp_report, msnip_icmp_solicitation) \
  RANGE(msnip_nd_option, 6U, 255U, 6U) \
  RANGE(msnip_mrd_option, 3U, 255U, 3U) \
  RANGE(msnip_range_option, 3U, 255U, 3U) \
  DIFFERS(msnip_range_option, msnip_mrd_option) \
  RANGE(explicit_tracking, 0U, 1U, 0U) \
  RANGE(fast_leave, 0U, 1U, 0U) \
  RANGE(forward_as_non_querier, 0U, 1U, 0U) \
  RANGE(ttl_threshold, 1U, 255U, 1U) \
  RANGE(ipv6_scope_boundary, 2U, 14U, 2U) \
  RANGE(control_rate, 0U, 1000U, 0U) \
  RANGE(host_share, 10U, 100U, 10U) \
  RANGE(link_share, 10U, 100U, 10U) \
  RANGE(max_learned_time, 10000U, 259200000U, 10000U) \
  RANGE(mtrace, 0U, 1U, 0U) \
  RANGE(mtrace_any_client, 0U, 1U, 0U) \
  RANGE(pim_hello_interval, 1000U, 18000000U, 1000U) \
  RANGE(pim_triggered_hello_delay, 1U, 60000U, 1U) \
  RANGE(pim_join_interval, 1000U, 18000000U, 1000U) \
  RANGE(pim_propagation_delay, 1U, 32767U, 1U) \
  RANGE(pim_override_interval, 1U, 65535U, 1U) \
  RANGE(pim_assert_time, 10000U, 18000000U, 10000U) \
  RANGE(ecmp_bundle, 0U, 255U, 0U) \
  RANGE(ecmp_preference, 0U, 14U, 0U) \
  RANGE(pop_count, 0U, 1U, 0U) \
  RANGE(domain_boundary, 0U, 1U, 0U) \
  RANGE(time_zone_boundary, 0U, 1U, 0U) \
  RANGE(port, 0U, 1U, 0U) \
  RANGE(port_holdtime, 0U, 65535000U, 0U) \
  RANGE(hpim_hello_interval, 1000U, 16000000U, 1000U) \
  RANGE(hpim_retransmission_interval, 10U, 60000U, 10U) \
  RANGE(hpim_source_lifetime, 1000U, 86400000U, 1000U) \
  RANGE(hpim_initial_flood, 0U, 1U, 0U) \
  RANGE(hpim_assert_hold, 0U, 60000U, 0U) \
  RANGE(hpim_key_id, 0U, 65535U, 0U) \
  RANGE(dvmrp_update_interval, 1000U, 3600000U, 1000U) \
  RANGE(dvmrp_triggered_interval, 10U, 60000U, 10U) \
  RANGE(dvmrp_metric, 1U, 254U, 1U) \
  BELOW(dvmrp_metric, dvmrp_infinity) \
  RANGE(dvmrp_infinity, 2U, 255U, 2U) \
  RANGE(dvmrp_hold_time, 0U, 86400000U, 0U) \
  RANGE(suppress_leave_queries, 0U, 1U, 0U) \
  RANGE(strict_shares, 0U, 1U, 0U) \
  RANGE(msnip_always_advertise, 0U, 1U, 0U) \
  RANGE(plain_election, 0U, 1U, 0U) \
  RANGE(loop_guard, 0U, 1U, 0U) \
  RANGE(accept_as_non_querier, 0U, 1U, 0U)

#endif
