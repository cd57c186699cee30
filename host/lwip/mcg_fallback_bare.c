// The fallback without lwIP's own code: all-hosts and the solicited-node groups, unreported.

#include "mcg_fallback.h"

#ifndef MCG_WRAP_SEAM

#include "mcg_port.h"

static const struct mcg_address all_hosts = {{PP_HTONL(0xe0000001U)}};

bool mcg_port_lend(unsigned link, const struct mcg_address *group, bool lends) {
  (void)link, (void)group, (void)lends;
  return false;
}

err_t mcg_fallback_start(struct netif *netif) {
  mcg_driver_filter(netif, false, &all_hosts, true);
  return ERR_MEM;
}

void mcg_fallback_stop(struct netif *netif, bool ipv6) {
  (void)netif, (void)ipv6;
}

err_t mcg_fallback_change(struct netif *netif, bool ipv6, const struct mcg_address *group,
                          bool join) {
  if (!mcg_is_solicited_node(ipv6, group))
    return join ? ERR_MEM : ERR_VAL;
  // One that has been removed gave its addresses back then.
  if (join || netif_get_by_index(netif_get_index(netif)) == netif)
    mcg_driver_filter(netif, ipv6, group, join);
  return ERR_OK;
}

bool mcg_fallback_hears(struct netif *netif, bool ipv6, const struct mcg_address *group) {
#if LWIP_IPV6
  for (int slot = 0; mcg_is_solicited_node(ipv6, group) && slot < LWIP_IPV6_NUM_ADDRESSES; slot++) {
    if (!ip6_addr_isinvalid(netif_ip6_addr_state(netif, slot)) &&
        (netif_ip6_addr(netif, slot)->addr[3] | PP_HTONL(0xff000000U)) == group->words[3])
      return true;
  }
#endif
  (void)netif, (void)ipv6, (void)group;
  return false;
}

#endif
