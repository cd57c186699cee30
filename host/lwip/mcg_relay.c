// A gateway forwards no unicast, but for the Mtrace2 replies of the routers beyond it.

#include "mcg_lwip.h"

#if MCG_FORWARDING

#include "mcg_flows.h"
#include "mcg_interfaces.h"
#include "mcg_port.h"
#include "mcg_routes.h"

#define MTRACE_PORT 33435
#define REPLY 3

bool mcg_relay_reply(unsigned link, const struct mcg_packet *header, struct pbuf *p,
                     uint32_t offset) {
  uint8_t start[9];
  struct mcg_unicast_route route;
  bool ipv6 = mcg_is_ipv6(link);
  if (header->protocol != MCG_UDP || header->hop_limit <= 1 ||
      mcg_services_of(link)->udp_port != MTRACE_PORT ||
      pbuf_copy_partial(p, start, sizeof start, (uint16_t)offset) != sizeof start ||
      (start[0] << 8 | start[1]) != MTRACE_PORT || start[8] != REPLY ||
      mcg_is_any_of_ours(ipv6, &header->destination) ||
      !mcg_route_find(ipv6, &header->destination, 0, &route))
    return false;
  mcg_mask both = mcg_bit_of(link) | mcg_bit_of(route.link);
  if (route.link == link || (mcg_admissions[ipv6].open & both) != both ||
      !mcg_interfaces[mcg_interface_of(route.link)].settings.mtrace)
    return false;
  if (mcg_limits_allow(link, MCG_WORK_TRACE))
    mcg_forward_unicast(p, link, route.link, &header->destination);
  else
    mcg_count(link, MCG_DROP_RATE_LIMITED);
  pbuf_free(p);
  return true;
}

#endif
