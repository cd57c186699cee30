// The calls of mcgate.h, in the core's terms.

#include "mcg_lwip.h"

#include "mcg_arena.h"
#include "mcg_channels.h"
#include "mcg_fallback.h"
#include "mcg_interfaces.h"
#include "mcg_loader.h"
#include "mcg_module.h"
#include "mcg_port.h"
#include "mcg_requests.h"
#include "mcg_routing.h"
#include "mcg_settings.h"
#include "mcg_wrap.h"

static struct mcg_options current;

const struct mcg_options *mcg_started_with(void) {
  return &current;
}

static enum mcg_status leave_with(enum mcg_status status) {
  mcg_leave();
  return status;
}

// Firmware whose pools were sized for more groups would find that out at some later join.
static void check_capacity(void) {
  const struct mcg_manifest *manifest = MCG_HAS_STOCK ? NULL : mcg_module_manifest();
  uint32_t room = manifest ? LWIP_MIN(manifest->groups, MCG_MAX_GROUPS) : MCG_MAX_GROUPS;
  // One of lwIP's entries is all-hosts.
  if (room + LWIP_IGMP < MCG_STOCK_GROUPS && !MEMP_MEM_MALLOC)
    mcg_port_event(MCG_NO_LINK, MCG_EVENT_FEWER_GROUPS, NULL, NULL, room);
}

enum mcg_status mcg_start(const struct mcg_options *options) {
  LWIP_ASSERT_CORE_LOCKED();
  if (!options || !options->module || (!options->arena && !MCG_AHEAD_OF_TIME))
    return MCG_ERR_INVALID;
  if (!mcg_is_diverted())
    return MCG_ERR_WRAP_BYPASSED;
  if (!mcg_enter())
    return MCG_ERR_BUSY;
  mcg_loader_finish((struct mcg_bytes){0}, NULL);
  current = *options;
  mcg_last_stamp = LWIP_MAX(mcg_last_stamp, current.least_stamp);
  mcg_arena_use(current.arena, current.arena_size);
  mcg_netifs_watch();
  enum mcg_status status =
      mcg_loader_finish((struct mcg_bytes){current.module, current.module_size}, NULL);
  if (status != MCG_OK) {
    LWIP_DEBUGF(MCG_DEBUG | LWIP_DBG_LEVEL_SERIOUS,
                ("mcgate: mcg_start gave %s\n", mcg_status_name(status)));
  }
  check_capacity();
  mcg_netifs_report_refused();
  return leave_with(status);
}

enum mcg_status mcg_load_as(const struct mcg_load *load) {
  LWIP_ASSERT_CORE_LOCKED();
  if (!load->module.start || !current.module)
    return MCG_ERR_INVALID;
  if (!mcg_enter())
    return MCG_ERR_BUSY;
  return leave_with(load->done ? mcg_loader_begin(load)
                               : mcg_loader_finish(load->module, load->store));
}

enum mcg_status mcg_load(const void *module, size_t size) {
  return mcg_load_as(&(struct mcg_load){.module = {module, size}});
}

enum mcg_status mcg_load_in_steps(const void *module, size_t size, mcg_loaded_fn done,
                                  void *context) {
  return done ? mcg_load_as(&(struct mcg_load){{module, size}, NULL, done, context})
              : MCG_ERR_INVALID;
}

enum mcg_status mcg_stop(void) {
  LWIP_ASSERT_CORE_LOCKED();
  if (!mcg_enter())
    return MCG_ERR_BUSY;
  enum mcg_status status = leave_with(mcg_loader_finish((struct mcg_bytes){0}, NULL));
  // Only now, so that the handler has heard which groups are no longer reported.
  if (!mcg_module_exists())
    current = (struct mcg_options){0};
  return status;
}

enum mcg_status mcg_configure(struct netif *netif, const struct mcg_settings *settings,
                              const char **bad_key) {
  if (!settings)
    return MCG_ERR_INVALID;
  const char *fault = mcg_settings_fault(settings);
  if (!fault && settings->port && !LWIP_TCP)
    fault = "port";
  if (bad_key)
    *bad_key = fault;
  if (fault)
    return MCG_ERR_BAD_SETTINGS;
  unsigned link;
  enum mcg_status status = mcg_netif_enter_lazily(netif, false, &link);
  if (status != MCG_OK)
    return status;
  status = mcg_interface_configure(mcg_interface_of(link), settings);
  // The role may give the netif a link that it did not have.
  mcg_netif_attach(netif);
  if (status == MCG_OK && (settings->msnip_drop_held || mcg_role_forwards(settings->role)))
    mcg_output_watch(mcg_interface_of(link), true);
  if (status == MCG_ERR_BAD_SETTINGS && bad_key)
    *bad_key = "role";
  mcg_leave_lazily();
  return status;
}

static bool is_same_family(const ip_addr_t *group, const ip_addr_t *others, size_t count) {
  if (!group || (count > 0 && !others))
    return false;
  for (size_t i = 0; i < count; i++) {
    if (IP_IS_V6_VAL(others[i]) != IP_IS_V6_VAL(*group))
      return false;
  }
  return true;
}

struct edit {
  const void *owner;
  enum mcg_filter_mode mode;
  enum mcg_draft_start start;
  void (*apply)(struct mcg_draft *draft, const struct mcg_address *source);
};

static enum mcg_status edit_filter(struct edit edit, struct netif *netif, const ip_addr_t *group,
                                   const ip_addr_t *sources, size_t count) {
  if (count > MCG_MAX_FILTER_SOURCES)
    return MCG_ERR_SOURCES_FULL;
  if (!is_same_family(group, sources, count))
    return MCG_ERR_INVALID;
  bool adds = edit.apply == mcg_draft_add && (count > 0 || edit.mode == MCG_EXCLUDE);
  if (adds)
    mcg_netif_enable(netif, IP_IS_V6_VAL(*group));
  unsigned link;
  enum mcg_status status = mcg_netif_enter_to(adds, netif, IP_IS_V6_VAL(*group), &link);
  if (status != MCG_OK)
    return status;
  struct mcg_address address;
  mcg_address_from_ip(&address, group);
  struct mcg_draft draft =
      mcg_draft_begin(edit.owner, link, &address, edit.mode == MCG_EXCLUDE, edit.start);
  for (size_t i = 0; i < count; i++) {
    mcg_address_from_ip(&address, &sources[i]);
    edit.apply(&draft, &address);
  }
  return leave_with(mcg_draft_commit(&draft));
}

enum mcg_status mcg_set_filter(const void *owner, struct netif *netif, const ip_addr_t *group,
                               enum mcg_filter_mode mode, const ip_addr_t *sources, size_t count) {
  return edit_filter((struct edit){owner, mode, MCG_DRAFT_EMPTY, mcg_draft_add}, netif, group,
                     sources, count);
}

enum mcg_status mcg_join_source(const void *owner, struct netif *netif, const ip_addr_t *group,
                                const ip_addr_t *source) {
  return edit_filter((struct edit){owner, MCG_INCLUDE, MCG_DRAFT_AMEND, mcg_draft_add}, netif,
                     group, source, 1);
}

enum mcg_status mcg_leave_source(const void *owner, struct netif *netif, const ip_addr_t *group,
                                 const ip_addr_t *source) {
  return edit_filter((struct edit){owner, MCG_INCLUDE, MCG_DRAFT_AMEND, mcg_draft_remove}, netif,
                     group, source, 1);
}

enum mcg_status mcg_block_source(const void *owner, struct netif *netif, const ip_addr_t *group,
                                 const ip_addr_t *source) {
  return edit_filter((struct edit){owner, MCG_EXCLUDE, MCG_DRAFT_AMEND, mcg_draft_add}, netif,
                     group, source, 1);
}

enum mcg_status mcg_unblock_source(const void *owner, struct netif *netif, const ip_addr_t *group,
                                   const ip_addr_t *source) {
  return edit_filter((struct edit){owner, MCG_EXCLUDE, MCG_DRAFT_AMEND, mcg_draft_remove}, netif,
                     group, source, 1);
}

enum mcg_status mcg_publish(struct mcg_channel *channel, struct netif *netif,
                            const ip_addr_t *group, const ip_addr_t *source,
                            mcg_channel_fn callback, void *context) {
  if (!channel || !is_same_family(group, source, source != NULL) ||
      mcg_channel_is_registered(channel))
    return MCG_ERR_INVALID;
  mcg_netif_enable(netif, IP_IS_V6_VAL(*group));
  unsigned link;
  enum mcg_status status = mcg_netif_enter(netif, IP_IS_V6_VAL(*group), &link);
  if (status != MCG_OK)
    return status;
  *channel = (struct mcg_channel){.callback = callback, .context = context, .link = (uint8_t)link};
  mcg_address_from_ip(&channel->group, group);
  mcg_address_from_ip(&channel->source, source);
  bool is_ours = mcg_is_unspecified(&channel->source) || mcg_port_is_ours(link, &channel->source);
  return leave_with(is_ours ? mcg_channel_add(channel) : MCG_ERR_INVALID);
}

enum mcg_status mcg_unpublish(struct mcg_channel *channel) {
  LWIP_ASSERT_CORE_LOCKED();
  return mcg_enter() ? leave_with(mcg_channel_remove(channel)) : MCG_ERR_BUSY;
}

uint32_t mcg_drops(const struct netif *netif, enum mcg_drop reason) {
  unsigned interface = netif ? mcg_index_of(netif) : MCG_NO_INTERFACE;
  bool exists = interface != MCG_NO_INTERFACE && (unsigned)reason < MCG_DROP_COUNT;
  return exists ? mcg_interfaces[interface].drops[reason] : 0;
}

size_t mcg_arena_needed(void) {
  return mcg_arena_peak();
}

enum mcg_status mcg_next_membership(uint32_t *cursor, struct mcg_membership *membership) {
  LWIP_ASSERT_CORE_LOCKED();
  if (!mcg_enter())
    return MCG_ERR_BUSY;
  struct mcg_membership_row row;
  enum mcg_status status = mcg_module_list(MCG_TABLE_MEMBERSHIPS, cursor, &row, sizeof row);
  if (status == MCG_OK && row.link >= MCG_MAX_LINKS)
    status = MCG_ERR_BAD_MODULE;
  if (status == MCG_OK) {
    *membership = (struct mcg_membership){.netif = mcg_netifs[mcg_interface_of(row.link)],
                                          .mode = row.exclude ? MCG_EXCLUDE : MCG_INCLUDE,
                                          .version = row.version,
                                          .timer = row.timer,
                                          .members = row.members};
    mcg_address_to_ip(&membership->group, &row.group, row.link);
    mcg_address_to_ip(&membership->source, &row.source, row.link);
  }
  return leave_with(status);
}
