// Unicast routes: the interfaces' own prefixes, and those that were added. lwIP keeps no such
// table.
#ifndef MCG_ROUTES_H
#define MCG_ROUTES_H

#include "mcg_address.h"

struct mcg_unicast_route {
  mcg_stored_address prefix, via;
  uint32_t preference, metric;
  uint8_t link, length;
};

#if MCG_FORWARDING

// A route with the same link, prefix and next hop is replaced.
enum mcg_status mcg_route_add(const struct mcg_unicast_route *route);
enum mcg_status mcg_route_remove(const struct mcg_unicast_route *route);
void mcg_routes_remove_interface(unsigned interface);

// NULL past the last.
const struct mcg_unicast_route *mcg_route_at(unsigned index);

// The best added route to an address, on one link. NULL if there is none, or if it is on the link.
const struct mcg_unicast_route *mcg_route_on(unsigned link, const struct mcg_address *address);

// The route to a link's own prefix, which has no next hop.
struct mcg_unicast_route mcg_own_route(unsigned link);

// One of the equal best routes to an address, over the links that are up. False past the last.
bool mcg_route_find(bool ipv6, const struct mcg_address *address, unsigned index,
                    struct mcg_unicast_route *found);

#else

#define mcg_routes_remove_interface(interface) ((void)0)
#define mcg_route_on(link, address) ((const struct mcg_unicast_route *)NULL)

#endif
#endif
