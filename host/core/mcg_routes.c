#include "mcg_routes.h"

#if MCG_FORWARDING

#include "mcg_interfaces.h"
#include "mcg_port.h"

static struct mcg_unicast_route routes[MCG_MAX_ROUTES];
static unsigned count;

static struct mcg_unicast_route *find(const struct mcg_unicast_route *route) {
  struct mcg_unicast_route *each = routes;
  while (each < routes + count && !(each->link == route->link && each->length == route->length &&
                                    mcg_equal(MCG_WIDEN(each->prefix), MCG_WIDEN(route->prefix)) &&
                                    mcg_equal(MCG_WIDEN(each->via), MCG_WIDEN(route->via))))
    each++;
  return each;
}

enum mcg_status mcg_route_add(const struct mcg_unicast_route *route) {
  if (route->length > 8 * mcg_address_size(route->link) ||
      mcg_is_multicast(route->link, MCG_WIDEN(route->prefix)) ||
      !mcg_is_source(route->link, MCG_WIDEN(route->via)))
    return MCG_ERR_INVALID;
  struct mcg_unicast_route *slot = find(route);
  if (slot == routes + MCG_MAX_ROUTES)
    return MCG_ERR_ROUTES_FULL;
  count += slot == routes + count;
  *slot = *route;
  mcg_link_touch(route->link);
  return MCG_OK;
}

enum mcg_status mcg_route_remove(const struct mcg_unicast_route *route) {
  struct mcg_unicast_route *slot = find(route);
  if (slot == routes + count)
    return MCG_ERR_NOT_FOUND;
  *slot = routes[--count];
  mcg_link_touch(route->link);
  return MCG_OK;
}

void mcg_routes_remove_interface(unsigned interface) {
  for (unsigned index = count; index-- > 0;) {
    if (mcg_interface_of(routes[index].link) == interface)
      routes[index] = routes[--count];
  }
}

const struct mcg_unicast_route *mcg_route_at(unsigned index) {
  return index < count ? &routes[index] : NULL;
}

static bool is_better(const struct mcg_unicast_route *a, const struct mcg_unicast_route *b) {
  if (a->length != b->length)
    return a->length > b->length;
  return a->preference != b->preference ? a->preference < b->preference : a->metric < b->metric;
}

const struct mcg_unicast_route *mcg_route_on(unsigned link, const struct mcg_address *address) {
  const struct mcg_unicast_route *best = NULL;
  for (const struct mcg_unicast_route *each = routes; each < routes + count; each++) {
    if (each->link == link &&
        mcg_prefix_covers(mcg_bytes(MCG_WIDEN(each->prefix)), each->length, address) &&
        (!best || is_better(each, best)))
      best = each;
  }
  return best && mcg_is_routable(link, address) && !mcg_port_is_on_link(link, address) ? best
                                                                                       : NULL;
}

struct mcg_unicast_route mcg_own_route(unsigned link) {
  return (struct mcg_unicast_route){.link = (uint8_t)link,
                                    .length = (uint8_t)mcg_port_prefix_length(link)};
}

static bool is_up(unsigned link) {
  return mcg_interfaces[mcg_interface_of(link)].links[mcg_is_ipv6(link)].state == MCG_LINK_UP;
}

static bool leads_to(const struct mcg_unicast_route *route, bool ipv6,
                     const struct mcg_address *address) {
  return mcg_is_ipv6(route->link) == ipv6 && is_up(route->link) &&
         mcg_prefix_covers(mcg_bytes(MCG_WIDEN(route->prefix)), route->length, address);
}

bool mcg_route_find(bool ipv6, const struct mcg_address *address, unsigned index,
                    struct mcg_unicast_route *found) {
  unsigned seen = 0;
  if (!mcg_is_routable(ipv6, address))
    return false;
  for (unsigned link = ipv6; link < MCG_MAX_LINKS; link += 2) {
    if (is_up(link) && mcg_port_is_on_link(link, address) && seen++ == index) {
      *found = mcg_own_route(link);
      return true;
    }
  }
  const struct mcg_unicast_route *best = NULL, *each;
  for (each = routes; each < routes + count && seen == 0; each++) {
    if (leads_to(each, ipv6, address) && (!best || is_better(each, best)))
      best = each;
  }
  // By link, so that the order does not depend on when the routes were added.
  for (unsigned link = ipv6; link < MCG_MAX_LINKS && best; link += 2) {
    for (each = routes; each < routes + count; each++) {
      if (each->link == link && leads_to(each, ipv6, address) && !is_better(best, each) &&
          seen++ == index) {
        *found = *each;
        return true;
      }
    }
  }
  return false;
}

#endif
