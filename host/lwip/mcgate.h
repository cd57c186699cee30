// mcgate for lwIP. Like lwIP's raw API, every call belongs in the tcpip thread or under the core
// lock. lwIP's own igmp_* and mld6_* calls and its socket options need nothing from here.
#ifndef MCGATE_H
#define MCGATE_H

#include <stdbool.h>
#include <stddef.h>

#include "lwip/ip_addr.h"
#include "lwip/netif.h"

#ifdef __cplusplus
extern "C" {
#endif

#include "mcgate_channel.h"
#include "mcgate_names.h"
#include "mcgate_types.h"

// --- The module

// Each pointer is NULL where it does not apply, and lasts for the call only.
struct mcg_event {
  enum mcg_event_kind kind;
  struct netif *netif;
  bool ipv6;
  const ip_addr_t *group;
  // A source or a router.
  const ip_addr_t *address;
  uint32_t value;
};

// It runs in the middle of the module's work: calls that change anything give MCG_ERR_BUSY.
typedef void (*mcg_event_fn)(void *context, const struct mcg_event *event);

// Later releases add fields at the end, for which zero keeps today's behaviour.
struct mcg_options {
  // `mcg_module` from `mcgate build`, which runs where it is, or the bytes of a .wasm file, which
  // are packed into the arena. Either must stay in place. Flash will do.
  const void *module;
  size_t module_size;
  // All the memory that wasm3 and the module get. A module that is compiled ahead of time needs
  // none.
  void *arena;
  size_t arena_size;
  mcg_event_fn on_event;
  void *context;
  // For HPIM-DM without the updater, which keeps this itself: a number that has grown since the
  // last start by more than the module has been restarted, such as the time in seconds.
  uint32_t least_stamp;
};

// Call after lwip_init. Groups may be joined and interfaces added before or after.
enum mcg_status mcg_start(const struct mcg_options *options);

// Replaces the module; joins and registrations carry over. On failure the old module runs on.
// It returns when that is done, and a .wasm file takes millions of instructions to pack.
enum mcg_status mcg_load(const void *module, size_t size);

// The same in short steps from lwIP's timer, between which datagrams are delivered and forwarded.
// After MCG_OK, `done` is called once with the outcome, maybe before this returns. Until then
// another such call gives MCG_ERR_BUSY, and mcg_load, mcg_start and mcg_stop finish this one first.
typedef void (*mcg_loaded_fn)(void *context, enum mcg_status status);
enum mcg_status mcg_load_in_steps(const void *module, size_t size, mcg_loaded_fn done,
                                  void *context);

// Ends the module and frees the arena for other use. Joined groups are still delivered, and
// nothing is forwarded.
enum mcg_status mcg_stop(void);

// --- Interfaces

// Start from MCG_DEFAULT_SETTINGS. On MCG_ERR_BAD_SETTINGS `*bad_key`, if given, names the setting.
enum mcg_status mcg_configure(struct netif *netif, const struct mcg_settings *settings,
                              const char **bad_key);

// A driver's switch that lets every multicast frame in. A router's interface needs it if the
// driver filters, and any interface falls back on it when the driver refuses an address.
typedef err_t (*mcg_pass_all_fn)(struct netif *netif, bool pass);
enum mcg_status mcg_set_pass_all(struct netif *netif, mcg_pass_all_fn pass_all);

// For a driver that has lost its filter, as after a reset: it is given every address again.
enum mcg_status mcg_reload_mac_filter(struct netif *netif);

// --- Source filters (RFC 3678)
//
// `owner` is any pointer that tells one socket or task from another. Each owner has one filter for
// each interface and group, and the interface receives what any of them wants.

enum mcg_filter_mode { MCG_INCLUDE, MCG_EXCLUDE };

// At most MCG_MAX_FILTER_SOURCES. INCLUDE with none leaves the group. A failure changes nothing.
enum mcg_status mcg_set_filter(const void *owner, struct netif *netif, const ip_addr_t *group,
                               enum mcg_filter_mode mode, const ip_addr_t *sources, size_t count);

// One source more or less in an INCLUDE filter.
enum mcg_status mcg_join_source(const void *owner, struct netif *netif, const ip_addr_t *group,
                                const ip_addr_t *source);
enum mcg_status mcg_leave_source(const void *owner, struct netif *netif, const ip_addr_t *group,
                                 const ip_addr_t *source);

// One source more or less in an EXCLUDE filter. The first block joins the group.
enum mcg_status mcg_block_source(const void *owner, struct netif *netif, const ip_addr_t *group,
                                 const ip_addr_t *source);
enum mcg_status mcg_unblock_source(const void *owner, struct netif *netif, const ip_addr_t *group,
                                   const ip_addr_t *source);

// --- Publishing (MSNIP)

// A channel begins stopped; the callback may run before this returns. With a NULL source it follows
// the interface's own address. `channel` stays in place until it is withdrawn or the interface
// goes.
enum mcg_status mcg_publish(struct mcg_channel *channel, struct netif *netif,
                            const ip_addr_t *group, const ip_addr_t *source,
                            mcg_channel_fn callback, void *context);
enum mcg_status mcg_unpublish(struct mcg_channel *channel);

// --- Forwarding. These need MCG_FORWARDING, which is on by default.

// Makes a downstream link a member for good, of one source or with NULL of any. The node reports
// the group there as a host would, and its applications receive nothing for it.
enum mcg_status mcg_add_member(struct netif *netif, const ip_addr_t *group,
                               const ip_addr_t *source);
enum mcg_status mcg_remove_member(struct netif *netif, const ip_addr_t *group,
                                  const ip_addr_t *source);

// Puts a prefix on one of the interface's lists, which hold in both directions. Rules are counted.
enum mcg_status mcg_add_rule(struct netif *netif, enum mcg_rule_list list, const ip_addr_t *prefix,
                             unsigned length);
enum mcg_status mcg_remove_rule(struct netif *netif, enum mcg_rule_list list,
                                const ip_addr_t *prefix, unsigned length);

// A unicast route. It tells where sources lie, and carries our messages to them. The application's
// own packets follow it only where lwIP has no way for them: on an Ethernet without a gateway.
struct mcg_route {
  struct netif *netif;
  ip_addr_t prefix, via;
  unsigned length;
  // Of routes with one prefix, the lower preference wins, and then the lower metric.
  uint32_t preference, metric;
};

// One with the same interface, prefix and next hop is replaced.
enum mcg_status mcg_add_route(const struct mcg_route *route);
enum mcg_status mcg_remove_route(const struct mcg_route *route);

// A forwarding entry. An unspecified source stands for any.
struct mcg_flow {
  ip_addr_t group, source;
  // Where its datagrams must arrive; NULL for anywhere.
  struct netif *from;
  // Bit `netif_get_index(netif) - 1` for each interface that it goes to, and that it is kept from.
  uint32_t to, excluded;
  uint32_t packets;
};

// Start with `*cursor` at 0. MCG_ERR_NOT_FOUND follows the last entry.
enum mcg_status mcg_next_flow(uint32_t *cursor, struct mcg_flow *flow);

// Datagrams forwarded from an interface and to it, in both families. The counts wrap.
struct mcg_traffic {
  uint32_t received, sent;
};
struct mcg_traffic mcg_forwarded(const struct netif *netif);

// --- Looking inside

// Counts since the interface was added, for both families. They wrap.
uint32_t mcg_drops(const struct netif *netif, enum mcg_drop reason);

// Bytes of the arena that the running module needs, or needed to be packed if that was more.
size_t mcg_arena_needed(void);

// A row of a router's table: a group's own, with an unspecified source, and then its sources'.
struct mcg_membership {
  struct netif *netif;
  ip_addr_t group, source;
  enum mcg_filter_mode mode;
  // The group's compatibility mode, as an IGMP or MLD version.
  unsigned version;
  // Milliseconds left; 0 for a stopped timer.
  uint32_t timer;
  // Hosts that explicit tracking knows.
  uint32_t members;
};

// Start with `*cursor` at 0. MCG_ERR_NOT_FOUND follows the last row.
enum mcg_status mcg_next_membership(uint32_t *cursor, struct mcg_membership *membership);

#ifdef __cplusplus
}
#endif

#endif
