// The fallback on lwIP's own igmp.c and mld6.c, which --wrap leaves in the program.

#include "mcg_fallback.h"

#ifdef MCG_WRAP_SEAM

#include "lwip/igmp.h"
#include "lwip/mld6.h"

#include "mcg_groups.h"
#include "mcg_port.h"

#if LWIP_IPV4
__typeof__(igmp_start) __real_igmp_start, __real_igmp_stop;
__typeof__(igmp_report_groups) __real_igmp_report_groups;
__typeof__(igmp_lookfor_group) __real_igmp_lookfor_group;
__typeof__(igmp_joingroup_netif) __real_igmp_joingroup_netif, __real_igmp_leavegroup_netif;
#endif
#if LWIP_IPV6
__typeof__(mld6_stop) __real_mld6_stop;
__typeof__(mld6_report_groups) __real_mld6_report_groups;
__typeof__(mld6_lookfor_group) __real_mld6_lookfor_group;
__typeof__(mld6_joingroup_netif) __real_mld6_joingroup_netif, __real_mld6_leavegroup_netif;
#endif

bool mcg_fallback_has_groups(const struct netif *netif, bool ipv6) {
#if LWIP_IPV4
  // The list begins with all-hosts.
  if (!ipv6)
    return netif_igmp_data(netif) && netif_igmp_data(netif)->next;
#endif
#if LWIP_IPV6
  if (ipv6)
    return netif_mld6_data(netif) != NULL;
#endif
  return false;
}

// The flag that makes lwIP send a leave for the group; NULL if it has no such group.
static u8_t *find_last_reporter(struct netif *netif, bool ipv6, const struct mcg_address *group) {
  ip_addr_t ip;
  mcg_address_to_ip_on(&ip, group, ipv6, netif);
#if LWIP_IPV4
  struct igmp_group *found = ipv6 ? NULL : __real_igmp_lookfor_group(netif, ip_2_ip4(&ip));
  if (found)
    return &found->last_reporter_flag;
#endif
#if LWIP_IPV6
  struct mld_group *found6 = ipv6 ? __real_mld6_lookfor_group(netif, ip_2_ip6(&ip)) : NULL;
  if (found6)
    return &found6->last_reporter_flag;
#endif
  return NULL;
}

bool mcg_fallback_hears(struct netif *netif, bool ipv6, const struct mcg_address *group) {
  return mcg_fallback_has_groups(netif, ipv6) && find_last_reporter(netif, ipv6, group);
}

err_t mcg_fallback_start(struct netif *netif) {
#if LWIP_IPV4
  return netif_igmp_data(netif) ? ERR_OK : __real_igmp_start(netif);
#else
  (void)netif;
  return ERR_OK;
#endif
}

void mcg_fallback_stop(struct netif *netif, bool ipv6) {
#if LWIP_IPV4
  if (!ipv6)
    __real_igmp_stop(netif);
#endif
#if LWIP_IPV6
  if (ipv6)
    __real_mld6_stop(netif);
#endif
}

err_t mcg_fallback_change(struct netif *netif, bool ipv6, const struct mcg_address *group,
                          bool join) {
  ip_addr_t ip;
  mcg_address_to_ip_on(&ip, group, ipv6, netif);
#if LWIP_IPV4
  if (!ipv6 && join && mcg_fallback_start(netif) != ERR_OK)
    return ERR_MEM;
  if (!ipv6)
    return (join ? __real_igmp_joingroup_netif : __real_igmp_leavegroup_netif)(netif,
                                                                               ip_2_ip4(&ip));
#endif
#if LWIP_IPV6
  if (ipv6)
    return (join ? __real_mld6_joingroup_netif : __real_mld6_leavegroup_netif)(netif,
                                                                               ip_2_ip6(&ip));
#endif
  return ERR_VAL;
}

void mcg_fallback_announce(struct netif *netif, bool ipv6) {
#if LWIP_IPV4
  if (!ipv6)
    __real_igmp_report_groups(netif);
#endif
#if LWIP_IPV6
  if (ipv6)
    __real_mld6_report_groups(netif);
#endif
}

void mcg_fallback_end_loans(struct netif *netif) {
  struct mcg_hidden_filter hidden;
  mcg_driver_hide(netif, &hidden);
  mcg_fallback_stop(netif, false);
  mcg_fallback_stop(netif, true);
  mcg_driver_show(&hidden);
}

bool mcg_port_lend(unsigned link, const struct mcg_address *group, bool lends) {
  struct netif *netif = mcg_netifs[mcg_interface_of(link)];
  bool ipv6 = mcg_is_ipv6(link);
  // Nobody reports all-hosts, and lwIP refuses to be given it.
  if (!netif || !mcg_takes_loans(netif) || (!ipv6 && group->words[0] == PP_HTONL(0xe0000001U)))
    return lends;
  u8_t *last_reporter = find_last_reporter(netif, ipv6, group);
  if (lends == (last_reporter != NULL))
    return lends;
  // A group that is still joined passes to the module, and is not left.
  const struct mcg_group *ours = mcg_group_find(link, group);
  if (!lends && ours && (ours->joins != 0 || ours->sources))
    *last_reporter = 0;
  struct mcg_hidden_filter hidden;
  mcg_driver_hide(netif, &hidden);
  err_t result = mcg_fallback_change(netif, ipv6, group, lends);
  // ESP-IDF gives a new driver whatever is on lwIP's lists, so none is left with all-hosts alone.
  if (!mcg_fallback_has_groups(netif, ipv6))
    mcg_fallback_stop(netif, ipv6);
  mcg_driver_show(&hidden);
  return lends && result == ERR_OK;
}

#endif
