// The forwarding calls of mcgate.h, in the core's terms.

#include "mcg_lwip.h"

#if MCG_FORWARDING

#include "mcg_flows.h"
#include "mcg_groups.h"
#include "mcg_interfaces.h"
#include "mcg_module.h"
#include "mcg_routes.h"
#include "mcg_rules.h"

enum mcg_status mcg_add_member(struct netif *netif, const ip_addr_t *group,
                               const ip_addr_t *source) {
  if (source && !ip_addr_isany(source))
    return mcg_join_source(&mcg_silent_owners[MCG_STATIC_CHOSEN], netif, group, source);
  return mcg_set_filter(&mcg_silent_owners[MCG_STATIC_ANY], netif, group, MCG_EXCLUDE, NULL, 0);
}

enum mcg_status mcg_remove_member(struct netif *netif, const ip_addr_t *group,
                                  const ip_addr_t *source) {
  if (source && !ip_addr_isany(source))
    return mcg_leave_source(&mcg_silent_owners[MCG_STATIC_CHOSEN], netif, group, source);
  return mcg_set_filter(&mcg_silent_owners[MCG_STATIC_ANY], netif, group, MCG_INCLUDE, NULL, 0);
}

// Rules and routes need no answer from the module, so any thread may change them.
static enum mcg_status enter_to(bool adds, struct netif *netif, bool ipv6, unsigned *link) {
  if (netif && !adds && mcg_index_of(netif) == MCG_NO_INTERFACE)
    return MCG_ERR_NOT_FOUND;
  return mcg_netif_enter_lazily(netif, ipv6, link);
}

static enum mcg_status change_rule(struct netif *netif, enum mcg_rule_list list,
                                   const ip_addr_t *prefix, unsigned length, bool add) {
  unsigned link;
  enum mcg_status status =
      prefix ? enter_to(add, netif, IP_IS_V6_VAL(*prefix), &link) : MCG_ERR_INVALID;
  if (status != MCG_OK)
    return status;
  struct mcg_address bits;
  mcg_address_from_ip(&bits, prefix);
  status = (add ? mcg_rule_add : mcg_rule_remove)(link, list, &bits, length);
  mcg_leave_lazily();
  return status;
}

enum mcg_status mcg_add_rule(struct netif *netif, enum mcg_rule_list list, const ip_addr_t *prefix,
                             unsigned length) {
  return change_rule(netif, list, prefix, length, true);
}

enum mcg_status mcg_remove_rule(struct netif *netif, enum mcg_rule_list list,
                                const ip_addr_t *prefix, unsigned length) {
  return change_rule(netif, list, prefix, length, false);
}

static enum mcg_status change_route(const struct mcg_route *route, bool add) {
  if (!route || route->length > UINT8_MAX ||
      IP_IS_V6_VAL(route->prefix) != IP_IS_V6_VAL(route->via))
    return MCG_ERR_INVALID;
  unsigned link;
  enum mcg_status status = enter_to(add, route->netif, IP_IS_V6_VAL(route->via), &link);
  if (status != MCG_OK)
    return status;
  struct mcg_address prefix, via;
  mcg_address_from_ip(&prefix, &route->prefix);
  mcg_address_from_ip(&via, &route->via);
  struct mcg_unicast_route ours = {.prefix = MCG_NARROW(&prefix),
                                   .via = MCG_NARROW(&via),
                                   .preference = route->preference,
                                   .metric = route->metric,
                                   .link = (uint8_t)link,
                                   .length = (uint8_t)route->length};
  status = (add ? mcg_route_add : mcg_route_remove)(&ours);
  // For the messages of ours that lwIP sends.
  if (add && status == MCG_OK)
    mcg_output_watch(mcg_interface_of(link), true);
  mcg_leave_lazily();
  return status;
}

enum mcg_status mcg_add_route(const struct mcg_route *route) {
  return change_route(route, true);
}

enum mcg_status mcg_remove_route(const struct mcg_route *route) {
  return change_route(route, false);
}

enum mcg_status mcg_next_flow(uint32_t *cursor, struct mcg_flow *flow) {
  LWIP_ASSERT_CORE_LOCKED();
  const struct mcg_entry *entry = mcg_flows_next(cursor);
  if (!entry)
    return MCG_ERR_NOT_FOUND;
  *flow = (struct mcg_flow){.packets = entry->packets};
  mcg_address_to_ip(&flow->group, MCG_WIDEN(entry->group), entry->ipv6);
  mcg_address_to_ip(&flow->source, MCG_WIDEN(entry->source), entry->ipv6);
  for (unsigned interface = 0; interface < MCG_MAX_INTERFACES; interface++) {
    struct netif *netif = mcg_netifs[interface];
    uint32_t bit = netif && netif->num < 32 ? 1U << netif->num : 0;
    if (mcg_flow_input(entry) >> interface & 1)
      flow->from = netif;
    if (mcg_flow_outputs(entry, NULL) >> interface & 1)
      flow->to |= bit;
    if (mcg_flow_exclusions(entry) >> interface & 1)
      flow->excluded |= bit;
  }
  return MCG_OK;
}

struct mcg_traffic mcg_forwarded(const struct netif *netif) {
  unsigned index = netif ? mcg_index_of(netif) : MCG_NO_INTERFACE;
  struct mcg_traffic total = {0};
  for (unsigned family = 0; family < MCG_FAMILIES && index != MCG_NO_INTERFACE; family++) {
    total.received += mcg_interfaces[index].traffic[family].received;
    total.sent += mcg_interfaces[index].traffic[family].sent;
  }
  return total;
}

#endif
