// The fallback without lwIP's own code: all-hosts and the solicited-node groups, unreported,
// and the groups of the loopback netif.

#include "mcg_fallback.h"

#ifndef MCG_WRAP_SEAM

#include "mcg_port.h"

static const struct mcg_address all_hosts = {{PP_HTONL(0xe0000001U)}};

#if LWIP_HAVE_LOOPIF
// As many as lwIP's own pools would hold. No IPv6 group begins as an IPv4 one does.
static struct looped {
  struct mcg_address group;
  uint8_t joins;
} looped[LWIP_MAX(1, LWIP_MIN(MCG_STOCK_GROUPS, MCG_MAX_GROUPS))];

// With `or_free`, a free entry will do for a group that has none.
static struct looped *find_looped(const struct mcg_address *group, bool or_free) {
  struct looped *found = NULL;
  for (struct looped *each = looped; each < looped + LWIP_ARRAYSIZE(looped); each++) {
    if (each->joins != 0 && mcg_equal(&each->group, group))
      return each;
    if (each->joins == 0 && or_free)
      found = each;
  }
  return found;
}

static err_t change_looped(const struct mcg_address *group, bool join) {
  struct looped *entry = find_looped(group, join);
  if (!entry || (join && entry->joins == UINT8_MAX))
    return join ? ERR_MEM : ERR_VAL;
  *entry = (struct looped){*group, (uint8_t)(entry->joins + (join ? 1 : -1))};
  return ERR_OK;
}
#endif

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
#if LWIP_HAVE_LOOPIF
  if (mcg_netif_is_loopback(netif))
    return change_looped(group, join);
#endif
  if (!mcg_is_solicited_node(ipv6, group))
    return join ? ERR_MEM : ERR_VAL;
  // One that has been removed gave its addresses back then.
  if (join || netif_get_by_index(netif_get_index(netif)) == netif)
    mcg_driver_filter(netif, ipv6, group, join);
  return ERR_OK;
}

bool mcg_fallback_hears(struct netif *netif, bool ipv6, const struct mcg_address *group) {
#if LWIP_HAVE_LOOPIF
  if (mcg_netif_is_loopback(netif))
    return find_looped(group, false) != NULL;
#endif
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
