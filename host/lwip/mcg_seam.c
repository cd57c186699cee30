// In place of lwIP's igmp.c and mld6.c: the twenty functions that the rest of lwIP calls.

#include "mcg_lwip.h"

#include "lwip/igmp.h"
#include "lwip/ip.h"
#include "lwip/mld6.h"

#include "mcg_interfaces.h"
#include "mcg_module.h"
#include "mcg_requests.h"

// Where lwIP's own files cannot be left out of the build, the linker's --wrap diverts to these.
#ifdef MCG_WRAP_SEAM
#define SEAM(name) __wrap_##name
#else
#define SEAM(name) name
#endif

static err_t as_error(enum mcg_status status) {
  switch (status) {
  case MCG_OK:
    return ERR_OK;
  case MCG_ERR_GROUPS_FULL:
  case MCG_ERR_INTERFACES_FULL:
    return ERR_MEM;
  case MCG_ERR_BUSY:
    return ERR_WOULDBLOCK;
  case MCG_ERR_FILTER_REFUSED:
  case MCG_ERR_BAD_MODULE:
    return ERR_IF;
  default:
    return ERR_VAL;
  }
}

static err_t change(struct netif *netif, bool ipv6, const struct mcg_address *group, bool join) {
  unsigned link;
  if (!netif || !(ipv6 || (netif->flags & NETIF_FLAG_IGMP)))
    return ERR_VAL;
  enum mcg_status status = mcg_netif_enter_to(join, netif, ipv6, &link);
  if (status == MCG_OK) {
    status = join ? mcg_request_join(link, group) : mcg_request_leave(link, group);
    mcg_leave();
  }
  return as_error(status);
}

// The netifs that an address picks: those that have it, or with none all that do multicast.
static bool is_picked(struct netif *netif, bool ipv6, const struct mcg_address *address) {
  ip_addr_t ip;
  mcg_address_to_ip(&ip, address, ipv6);
#if LWIP_IPV4
  if (!ipv6)
    return (netif->flags & NETIF_FLAG_IGMP) &&
           (address->words[0] == 0 || address->words[0] == netif_ip4_addr(netif)->addr);
#endif
#if LWIP_IPV6
  ip6_addr_clear_zone(ip_2_ip6(&ip));
  if (ipv6)
    return mcg_is_unspecified(address) ? !mcg_netif_is_loopback(netif)
                                       : netif_get_ip6_addr_match(netif, ip_2_ip6(&ip)) >= 0;
#endif
  return false;
}

// On all of them, or on none.
static err_t join_picked(bool ipv6, const struct mcg_address *address,
                         const struct mcg_address *group) {
  err_t result = ERR_VAL;
  struct netif *netif, *joined;
  // With LWIP_SINGLE_NETIF these are no loops.
  NETIF_FOREACH(netif) {
    if (is_picked(netif, ipv6, address))
      result = change(netif, ipv6, group, true);
    if (is_picked(netif, ipv6, address) && result != ERR_OK) {
      NETIF_FOREACH(joined) {
        if (joined == netif)
          return result;
        if (is_picked(joined, ipv6, address))
          change(joined, ipv6, group, false);
      }
    }
  }
  return result;
}

static err_t leave_picked(bool ipv6, const struct mcg_address *address,
                          const struct mcg_address *group) {
  err_t result = ERR_VAL;
  struct netif *netif;
  NETIF_FOREACH(netif) {
    err_t each = ERR_VAL;
    if (is_picked(netif, ipv6, address))
      each = change(netif, ipv6, group, false);
    if (result == ERR_VAL)
      result = each;
  }
  return result;
}

// The input hooks take every whole message that the module wants. What gets here is the rest.
static void discard(struct pbuf *p, const struct netif *netif) {
  unsigned interface = mcg_index_of(netif);
  if (interface != MCG_NO_INTERFACE) {
    unsigned link = mcg_link_of(interface, true);
    mcg_count(link, mcg_module_serves(link) ? MCG_DROP_FRAGMENT : MCG_DROP_NO_MODULE);
  }
  pbuf_free(p);
}

#if LWIP_IPV4

void SEAM(igmp_init)(void) {
  mcg_netifs_watch();
}

err_t SEAM(igmp_start)(struct netif *netif) {
  if (mcg_netif_is_loopback(netif))
    return ERR_OK;
  unsigned interface = mcg_netif_attach(netif);
  mcg_module_wake();
  return interface == MCG_NO_INTERFACE ? ERR_MEM : ERR_OK;
}

// Only netif_remove calls this and mld6_stop, and its callback has done the work by then.
err_t SEAM(igmp_stop)(struct netif *netif) {
  (void)netif;
  return ERR_OK;
}

void SEAM(igmp_report_groups)(struct netif *netif) {
  mcg_netif_announce(netif, false);
}

// lwIP only compares the result with NULL. It asks about the datagram that it is taking in.
#define ALL_HOSTS PP_HTONL(0xe0000001U)

static struct igmp_group ipv4_member;

// Apart, so that the usual cases do not pay for this function's frame.
__attribute__((noinline)) static struct igmp_group *look_closely(const struct netif *netif,
                                                                 uint32_t address) {
  const struct mcg_group *group =
      mcg_group_find(mcg_link_of(mcg_index_of(netif), false), &(struct mcg_address){{address}});
  struct mcg_address source = mcg_address_from_ip4(ip4_current_src_addr());
  return (group ? mcg_group_wants(group, &source) : address == ALL_HOSTS) ? &ipv4_member : NULL;
}

struct igmp_group *SEAM(igmp_lookfor_group)(struct netif *ifp, const ip4_addr_t *addr) {
  uint32_t address = addr->addr;
  // No IPv6 group begins as an IPv4 one does.
  const struct mcg_group *group =
      mcg_group_at(mcg_group_buckets[mcg_hash(address, MCG_GROUP_BITS)]);
  while (group && MCG_WIDEN(group->address)->words[0] != address)
    group = mcg_group_at(group->next);
  if (!group)
    return address == ALL_HOSTS ? &ipv4_member : NULL;
  return group->joins != 0 && mcg_netifs[mcg_interface_of(group->link)] == ifp
             ? &ipv4_member
             : look_closely(ifp, address);
}

void SEAM(igmp_input)(struct pbuf *p, struct netif *inp, const ip4_addr_t *dest) {
  (void)dest;
  discard(p, inp);
}

void SEAM(igmp_tmr)(void) {}

err_t SEAM(igmp_joingroup)(const ip4_addr_t *ifaddr, const ip4_addr_t *groupaddr) {
  return join_picked(false, &(struct mcg_address){{ifaddr ? ifaddr->addr : 0}},
                     &(struct mcg_address){{groupaddr->addr}});
}

err_t SEAM(igmp_leavegroup)(const ip4_addr_t *ifaddr, const ip4_addr_t *groupaddr) {
  return leave_picked(false, &(struct mcg_address){{ifaddr ? ifaddr->addr : 0}},
                      &(struct mcg_address){{groupaddr->addr}});
}

err_t SEAM(igmp_joingroup_netif)(struct netif *netif, const ip4_addr_t *groupaddr) {
  return change(netif, false, &(struct mcg_address){{groupaddr->addr}}, true);
}

err_t SEAM(igmp_leavegroup_netif)(struct netif *netif, const ip4_addr_t *groupaddr) {
  return change(netif, false, &(struct mcg_address){{groupaddr->addr}}, false);
}

#endif
#if LWIP_IPV6

err_t SEAM(mld6_stop)(struct netif *netif) {
  (void)netif;
  return ERR_OK;
}

void SEAM(mld6_report_groups)(struct netif *netif) {
  mcg_netif_announce(netif, true);
}

struct mld_group *SEAM(mld6_lookfor_group)(struct netif *ifp, const ip6_addr_t *addr) {
  static struct mld_group member;
  struct mcg_address key = mcg_address_from_ip6(addr);
  const struct mcg_group *group = mcg_group_find(mcg_link_of(mcg_index_of(ifp), true), &key);
  if (!group)
    return NULL;
  if (mcg_group_wants_all(group))
    return &member;
  key = mcg_address_from_ip6(ip6_current_src_addr());
  return mcg_group_wants(group, &key) ? &member : NULL;
}

void SEAM(mld6_input)(struct pbuf *p, struct netif *inp) {
  discard(p, inp);
}

void SEAM(mld6_tmr)(void) {}

err_t SEAM(mld6_joingroup)(const ip6_addr_t *srcaddr, const ip6_addr_t *groupaddr) {
  struct mcg_address ours = mcg_address_from_ip6(srcaddr ? srcaddr : IP6_ADDR_ANY6),
                     key = mcg_address_from_ip6(groupaddr);
  return join_picked(true, &ours, &key);
}

err_t SEAM(mld6_leavegroup)(const ip6_addr_t *srcaddr, const ip6_addr_t *groupaddr) {
  struct mcg_address ours = mcg_address_from_ip6(srcaddr ? srcaddr : IP6_ADDR_ANY6),
                     key = mcg_address_from_ip6(groupaddr);
  return leave_picked(true, &ours, &key);
}

err_t SEAM(mld6_joingroup_netif)(struct netif *netif, const ip6_addr_t *groupaddr) {
  struct mcg_address key = mcg_address_from_ip6(groupaddr);
  return change(netif, true, &key, true);
}

err_t SEAM(mld6_leavegroup_netif)(struct netif *netif, const ip6_addr_t *groupaddr) {
  struct mcg_address key = mcg_address_from_ip6(groupaddr);
  return change(netif, true, &key, false);
}

#endif
