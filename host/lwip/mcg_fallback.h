// What serves where mcgate does not. Where lwIP's own igmp.c and mld6.c are linked, they take every
// netif past the host's limit, and report the groups that no module has taken. Without them, such a
// netif keeps only what IP itself needs.
#ifndef MCG_FALLBACK_H
#define MCG_FALLBACK_H

#include "mcg_lwip.h"

// The groups that lwipopts.h gives stock lwIP.
#define MCG_STOCK_GROUPS (LWIP_IGMP * MEMP_NUM_IGMP_GROUP + LWIP_IPV6 * MEMP_NUM_MLD6_GROUP)

// For a netif that has no interface: igmp_start, both kinds of stop, and a join or a leave.
err_t mcg_fallback_start(struct netif *netif);
void mcg_fallback_stop(struct netif *netif, bool ipv6);
err_t mcg_fallback_change(struct netif *netif, bool ipv6, const struct mcg_address *group,
                          bool join);
// Whether it takes in a group that the host's table lacks.
bool mcg_fallback_hears(struct netif *netif, bool ipv6, const struct mcg_address *group);

#ifdef MCG_WRAP_SEAM

#define MCG_HAS_STOCK 1

// Whether lwIP's code has any group there, and so must see the queries too.
bool mcg_fallback_has_groups(const struct netif *netif, bool ipv6);
void mcg_fallback_announce(struct netif *netif, bool ipv6);
// For a netif that is losing its interface.
void mcg_fallback_end_loans(struct netif *netif);

// The host keeps the filter for a group on loan, so between these lwIP's code sees no callbacks.
struct mcg_hidden_filter {
  struct netif *netif;
  void (*callbacks[2])(void);
  const struct mcg_hidden_filter *outer;
};
void mcg_driver_hide(struct netif *netif, struct mcg_hidden_filter *hidden);
void mcg_driver_show(const struct mcg_hidden_filter *hidden);

#if LWIP_IPV4
void __real_igmp_init(void);
void __real_igmp_input(struct pbuf *p, struct netif *netif, const ip4_addr_t *destination);
void __real_igmp_tmr(void);
#endif
#if LWIP_IPV6
void __real_mld6_input(struct pbuf *p, struct netif *netif);
void __real_mld6_tmr(void);
#endif

#else

#define MCG_HAS_STOCK 0
#define mcg_fallback_has_groups(netif, ipv6) false
#define mcg_fallback_announce(netif, ipv6) ((void)0)
#define mcg_fallback_end_loans(netif) ((void)0)

#endif

// On a netif with an interface, all that lwIP's code has is on loan. Not so on the loopback netif,
// which has nobody to report to.
static inline bool mcg_takes_loans(const struct netif *netif) {
  return MCG_HAS_STOCK && !mcg_netif_is_loopback(netif);
}

#endif
