// Between lwIP's addresses and the core's.

#include "mcg_lwip.h"

#include <string.h>

void mcg_address_from_ip(struct mcg_address *address, const ip_addr_t *ip) {
  *address = mcg_unspecified;
#if LWIP_IPV4
  if (ip && IP_IS_V4(ip))
    *address = mcg_address_from_ip4(ip_2_ip4(ip));
#endif
#if LWIP_IPV6
  if (ip && IP_IS_V6(ip))
    *address = mcg_address_from_ip6(ip_2_ip6(ip));
#endif
}

void mcg_address_to_ip_on(ip_addr_t *ip, const struct mcg_address *address, bool ipv6,
                          const struct netif *netif) {
  memset(ip, 0, sizeof *ip);
  (void)netif;
#if LWIP_IPV4
  if (!ipv6)
    ip_addr_set_ip4_u32_val(*ip, address->words[0]);
#endif
#if LWIP_IPV6
  if (ipv6) {
    IP_ADDR6(ip, address->words[0], address->words[1], address->words[2], address->words[3]);
    if (netif)
      ip6_addr_assign_zone(ip_2_ip6(ip), IP6_UNKNOWN, netif);
  }
#endif
}

void mcg_address_to_ip(ip_addr_t *ip, const struct mcg_address *address, unsigned link) {
  mcg_address_to_ip_on(ip, address, link & 1, mcg_netifs[mcg_interface_of(link)]);
}
