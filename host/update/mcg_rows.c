#include "mcg_rows.h"

#include <string.h>

#include "lwip/sys.h"

#include "mcg_flows.h"
#include "mcg_groups.h"
#include "mcg_interfaces.h"
#include "mcg_journal.h"
#include "mcg_module.h"
#include "mcg_routes.h"
#include "mcg_updater.h"

static void write_name(struct mcg_json *json, const char *key, unsigned interface) {
  const struct netif *netif = mcg_netifs[interface];
  char fallback[NETIF_NAMESIZE] = "?";
  const char *name = netif ? netif_index_to_name(netif_get_index(netif), fallback) : NULL;
  for (size_t i = 0; i < mcg_updater.interface_count; i++) {
    if (mcg_updater.interfaces[i].netif == netif)
      name = mcg_updater.interfaces[i].name;
  }
  mcg_json_text(json, key, name ? name : fallback);
}

static void write_link(struct mcg_json *json, unsigned link) {
  write_name(json, "interface", mcg_interface_of(link));
  mcg_json_text(json, "family", mcg_is_ipv6(link) ? "ipv6" : "ipv4");
}

static bool link_row(struct mcg_json *json, const struct mcg_status_table *table,
                     uint32_t *cursor) {
  (void)table;
  while (*cursor < MCG_MAX_LINKS &&
         (mcg_is_left_out(*cursor) || !mcg_netifs[mcg_interface_of(*cursor)]))
    ++*cursor;
  if (*cursor >= MCG_MAX_LINKS)
    return false;
  unsigned link = (*cursor)++;
  bool ipv6 = mcg_is_ipv6(link);
  const struct mcg_interface *interface = &mcg_interfaces[mcg_interface_of(link)];
  const struct mcg_queries *queries = &mcg_queries[link];
  enum mcg_role role = mcg_link_role(link);
  write_link(json, link);
  mcg_json_text(json, "role", mcg_name_in(MCG_ROLE_NAMES, role));
  mcg_json_raw(json, "up", interface->links[ipv6].state == MCG_LINK_UP ? "true" : "false");
  mcg_json_number(json, "age", sys_now() - interface->since[ipv6]);
  mcg_json_address(json, "address", link, MCG_WIDEN(interface->links[ipv6].address));
  mcg_json_number(json, "version",
                  ipv6 ? interface->settings.mld_version : interface->settings.igmp_version);
  mcg_json_number(json, "query_interval", interface->settings.query_interval);
  mcg_json_raw(json, "is_querier", interface->elected[ipv6] ? "true" : "false");
  mcg_json_number(json, "received", interface->traffic[ipv6].received);
  mcg_json_number(json, "sent", interface->traffic[ipv6].sent);
  if (interface->is_closed)
    mcg_json_raw(json, "filter_closed", "true");
  if (mcg_interface_of(link) >= mcg_interfaces_limit())
    mcg_json_raw(json, "past_limit", "true");
  if (queries->version == 0)
    return true;
  mcg_json_raw(json, "heard", "{");
  mcg_json_address(json, "querier", link, &queries->sender);
  mcg_json_number(json, "ago", sys_now() - queries->last);
  mcg_json_number(json, "version", queries->version);
  mcg_json_number(json, "interval_code", queries->interval_code);
  mcg_json_number(json, "changes", queries->changes);
  if (queries->changes != 0)
    mcg_json_address(json, "rival", link, &queries->rival);
  mcg_json_put(json, "}");
  return true;
}

static bool join_row(struct mcg_json *json, const struct mcg_status_table *table,
                     uint32_t *cursor) {
  (void)table;
  while (*cursor < MCG_GROUP_SLOTS && !(mcg_groups[*cursor].used && mcg_groups[*cursor].requested))
    ++*cursor;
  if (*cursor >= MCG_GROUP_SLOTS)
    return false;
  const struct mcg_group *group = &mcg_groups[(*cursor)++];
  uint32_t sources = 0;
  MCG_EACH_SOURCE(each, group) {
    sources += !mcg_is_unspecified(MCG_WIDEN(each->address));
  }
  write_link(json, group->link);
  mcg_json_address(json, "group", group->link, MCG_WIDEN(group->address));
  mcg_json_number(json, "sources", sources);
  if (mcg_group_is_refused(group))
    mcg_json_raw(json, "refused", "true");
  return true;
}

static bool drop_row(struct mcg_json *json, const struct mcg_status_table *table,
                     uint32_t *cursor) {
  (void)table;
  for (; *cursor < MCG_MAX_INTERFACES * MCG_DROP_COUNT; ++*cursor) {
    unsigned interface = *cursor / MCG_DROP_COUNT;
    enum mcg_drop reason = (enum mcg_drop)(*cursor % MCG_DROP_COUNT);
    if (!mcg_netifs[interface] || mcg_interfaces[interface].drops[reason] == 0)
      continue;
    write_name(json, "interface", interface);
    mcg_json_text(json, "reason", mcg_drop_name(reason));
    mcg_json_number(json, "count", mcg_interfaces[interface].drops[reason]);
    ++*cursor;
    return true;
  }
  return false;
}

static bool journal_row(struct mcg_json *json, const struct mcg_status_table *table,
                        uint32_t *cursor) {
  (void)table;
  while (*cursor < MCG_JOURNAL_SIZE && mcg_journal[*cursor].count == 0)
    ++*cursor;
  if (*cursor >= MCG_JOURNAL_SIZE)
    return false;
  const struct mcg_note *note = &mcg_journal[(*cursor)++];
  if (note->is_drop)
    mcg_json_text(json, "drop", mcg_drop_name((enum mcg_drop)note->kind));
  else
    mcg_json_text(json, "event", mcg_event_name((enum mcg_event_kind)note->kind));
  if (note->link < MCG_MAX_LINKS) {
    write_link(json, note->link);
    mcg_json_address(json, "group", note->link, &note->group);
    mcg_json_address(json, "address", note->link, &note->address);
  }
  mcg_json_number(json, "value", note->value);
  mcg_json_number(json, "count", note->count);
  mcg_json_number(json, "first_ago", sys_now() - note->first);
  mcg_json_number(json, "last_ago", sys_now() - note->last);
  return true;
}

static void write_names(struct mcg_json *json, const char *key, mcg_mask interfaces) {
  mcg_json_raw(json, key, "[");
  for (unsigned interface = 0; interface < MCG_MAX_INTERFACES; interface++) {
    if (interfaces >> interface & 1)
      write_name(json, NULL, interface);
  }
  mcg_json_put(json, "]");
}

#if MCG_FORWARDING
static bool flow_row(struct mcg_json *json, const struct mcg_status_table *table,
                     uint32_t *cursor) {
  (void)table;
  const struct mcg_entry *entry = mcg_flows_next(cursor);
  if (!entry)
    return false;
  mcg_json_address(json, "group", entry->ipv6, MCG_WIDEN(entry->group));
  mcg_json_address(json, "source", entry->ipv6, MCG_WIDEN(entry->source));
  write_names(json, "from", mcg_flow_input(entry));
  write_names(json, "to", mcg_flow_outputs(entry, NULL));
  write_names(json, "excluded", mcg_flow_exclusions(entry));
  mcg_json_number(json, "packets", entry->packets);
  return true;
}

static bool route_row(struct mcg_json *json, const struct mcg_status_table *table,
                      uint32_t *cursor) {
  (void)table;
  const struct mcg_unicast_route *route = mcg_route_at((*cursor)++);
  if (!route)
    return false;
  write_link(json, route->link);
  mcg_json_address(json, "prefix", route->link, MCG_WIDEN(route->prefix));
  mcg_json_number(json, "length", route->length);
  mcg_json_address(json, "via", route->link, MCG_WIDEN(route->via));
  mcg_json_number(json, "preference", route->preference);
  mcg_json_number(json, "metric", route->metric);
  return true;
}
#endif

#define EACH_FIELD(field, table) \
  for (const char *(field) = (table)->fields; *(field); (field) += strlen(field) + 1)

static bool module_row(struct mcg_json *json, const struct mcg_status_table *table,
                       uint32_t *cursor) {
  uint32_t row[MCG_LARGEST_ROW / sizeof(uint32_t)], link = MCG_MAX_LINKS;
  if (!mcg_enter())
    return false;
  // The module's tables come first, in their order.
  enum mcg_status status =
      mcg_module_list((enum mcg_table)(table - mcg_status_tables), cursor, row, sizeof row);
  mcg_leave();
  if (status != MCG_OK)
    return false;
  const uint32_t *word = row;
  EACH_FIELD(field, table) {
    link = *field == 'l' ? *word : link;
    word += *field == 'a' ? 4 : 1;
  }
  if (link >= MCG_MAX_LINKS || mcg_is_left_out(link))
    return false;
  write_link(json, link);
  word = row;
  EACH_FIELD(field, table) {
    if (*field == 'a')
      mcg_json_address(json, field + 1, link,
                       &(struct mcg_address){{word[0], word[1], word[2], word[3]}});
    else if (*field == 'm')
      write_names(json, field + 1, (mcg_mask)*word);
    else if (*field == 'n')
      mcg_json_number(json, field + 1, *word);
    word += *field == 'a' ? 4 : 1;
  }
  return true;
}

#define MODULE_TABLE(name, fields) {#name, module_row, fields},

const struct mcg_status_table mcg_status_tables[] = {
    MCG_TABLES(MODULE_TABLE) // Each ends with its comma.
    {"links", link_row, NULL},
    {"joins", join_row, NULL},
#if MCG_FORWARDING
    {"flows", flow_row, NULL},
    {"routes", route_row, NULL},
#endif
    {"drops", drop_row, NULL},
    {"journal", journal_row, NULL},
    {NULL, NULL, NULL},
};
