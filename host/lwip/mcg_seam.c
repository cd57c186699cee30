// In place of lwIP's igmp.c and mld6.c: the twenty functions that the rest of lwIP calls.

#include "mcg_lwip.h"

#include "lwip/igmp.h"
#include "lwip/ip.h"
#include "lwip/mld6.h"

#include "mcg_fallback.h"
#include "mcg_interfaces.h"
#include "mcg_mac.h"
#include "mcg_module.h"
#include "mcg_requests.h"
#include "mcg_wrap.h"

// Where lwIP's own files cannot be left out of the build, the linker's --wrap diverts to these.
#ifdef MCG_WRAP_SEAM
#define SEAM(name) __wrap_##name
#else
#define SEAM(name) name
#endif

static err_t change(struct netif *netif, bool ipv6, const struct mcg_address *group, bool join) {
  LWIP_ASSERT_CORE_LOCKED();
  if (!netif || !(ipv6 || (netif->flags & NETIF_FLAG_IGMP)) || !mcg_is_multicast(ipv6, group))
    return ERR_VAL;
  // The loopback netif has nobody to report to, and takes an interface only as a last resort.
  if (join && mcg_netif_is_loopback(netif) &&
      mcg_fallback_change(netif, ipv6, group, true) == ERR_OK)
    return ERR_OK;
  // A leave may be for a netif that is being removed.
  unsigned interface = mcg_index_of(netif);
  if (join || interface != MCG_NO_INTERFACE)
    interface = mcg_netif_attach(netif);
  if (interface == MCG_NO_INTERFACE)
    return mcg_fallback_change(netif, ipv6, group, join);
  switch ((join ? mcg_stack_join : mcg_stack_leave)(mcg_link_of(interface, ipv6), group)) {
  case MCG_OK:
    if (LWIP_IPV6 && ipv6 && join)
      mcg_netif_follow_join(interface);
    return ERR_OK;
  case MCG_ERR_NOT_FOUND:
    // It may be with the fallback, which must not be made to leave a group that it has on loan.
    if (mcg_takes_loans(netif) || !mcg_fallback_hears(netif, ipv6, group))
      return ERR_VAL;
    return mcg_fallback_change(netif, ipv6, group, false);
  default:
    return ERR_MEM;
  }
}

static bool has_address(struct netif *netif, bool ipv6, const struct mcg_address *address) {
  ip_addr_t ip;
  mcg_address_to_ip_on(&ip, address, ipv6, NULL);
#if LWIP_IPV4
  if (!ipv6)
    return address->words[0] == netif_ip4_addr(netif)->addr;
#endif
#if LWIP_IPV6
  if (ipv6)
    return netif_get_ip6_addr_match(netif, ip_2_ip6(&ip)) >= 0;
#endif
  return false;
}

// The netifs that an address picks: those that have it, or with none all that do multicast.
static bool is_picked(struct netif *netif, bool ipv6, const struct mcg_address *address) {
  return (ipv6 || (netif->flags & NETIF_FLAG_IGMP)) &&
         (mcg_is_unspecified(address) || has_address(netif, ipv6, address));
}

// On all of them, or on none. A netif past the host's limit has had its event, and is passed over
// so that it does not cost the others their join. So is the loopback netif, which is the last on
// the list, and hears the groups of all others.
static err_t join_picked(bool ipv6, const struct mcg_address *address,
                         const struct mcg_address *group) {
  err_t result = ERR_VAL;
  struct netif *netif, *joined;
  // With LWIP_SINGLE_NETIF these are no loops.
  NETIF_FOREACH(netif) {
    bool picks = is_picked(netif, ipv6, address);
    if (picks && result == ERR_OK && mcg_netif_is_loopback(netif)) {
      mcg_fallback_change(netif, ipv6, group, true);
      return ERR_OK;
    }
    err_t each = ERR_VAL;
    if (picks)
      each = change(netif, ipv6, group, true);
    if (picks && (each == ERR_OK || result != ERR_OK))
      result = each;
    if (picks && each != ERR_OK && (MCG_HAS_STOCK || mcg_index_of(netif) != MCG_NO_INTERFACE)) {
      NETIF_FOREACH(joined) {
        if (joined == netif)
          return each;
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

// For netif_remove, whose callback has taken the interface away by now, and for a driver's reset.
static err_t stop(struct netif *netif, bool ipv6) {
  unsigned interface = mcg_index_of(netif);
  if (interface == MCG_NO_INTERFACE) {
    mcg_fallback_stop(netif, ipv6);
  } else {
    mcg_interfaces[interface].was_stopped |= !ipv6;
    mcg_stack_stop(mcg_link_of(interface, ipv6));
  }
  return ERR_OK;
}

// The input hooks take every whole message that the module wants. What gets here is the rest, and
// what they have passed on for raw PCBs.
static void discard(struct pbuf *p, const struct netif *netif) {
  unsigned interface = mcg_index_of(netif);
  if (interface != MCG_NO_INTERFACE && !mcg_was_passed_on(p)) {
    unsigned link = mcg_link_of(interface, true);
    mcg_count(link, mcg_module_serves(link) ? MCG_DROP_FRAGMENT : MCG_DROP_NO_MODULE);
  }
  pbuf_free(p);
}

static bool is_wanted_anywhere(bool ipv6, const struct mcg_address *address) {
  bool is_wanted = false;
  for (unsigned link = ipv6; link < MCG_MAX_LINKS; link += 2) {
    const struct mcg_group *group = mcg_group_find(link, address);
    is_wanted |= group && group->joins != 0;
  }
  return is_wanted;
}

// For a group that the netif's interface does not have.
static bool hears_otherwise(struct netif *netif, bool ipv6, const struct mcg_address *address) {
  if (mcg_netif_is_loopback(netif) && is_wanted_anywhere(ipv6, address))
    return true;
  return mcg_fallback_hears(netif, ipv6, address);
}

#ifdef MCG_WRAP_SEAM
#define STOCK(call) __real_##call
#define STOCK_OR_ELSE(has_groups, call, otherwise) ((has_groups) ? __real_##call : (otherwise))
#else
#define STOCK(call) ((void)0)
#define STOCK_OR_ELSE(has_groups, call, otherwise) (otherwise)

// This draws the file out of an archive. If lwIP's own are linked too, the linker then says so.
bool mcg_is_diverted(void) {
  return true;
}
#endif

#if LWIP_IPV4

void SEAM(igmp_init)(void) {
  STOCK(igmp_init());
  mcg_netifs_watch();
}

#define ALL_HOSTS PP_HTONL(0xe0000001U)

err_t SEAM(igmp_start)(struct netif *netif) {
  if (mcg_netif_is_loopback(netif))
    return ERR_OK;
  unsigned interface = mcg_netif_attach(netif);
  if (interface != MCG_NO_INTERFACE && mcg_interfaces[interface].was_stopped) {
    mcg_interfaces[interface].was_stopped = false;
    mcg_mac_renew(
        mcg_group_find(mcg_link_of(interface, false), &(struct mcg_address){{ALL_HOSTS}}));
  }
  mcg_module_wake();
  if (interface == MCG_NO_INTERFACE)
    return mcg_fallback_start(netif);
  return ERR_OK;
}

err_t SEAM(igmp_stop)(struct netif *netif) {
  return stop(netif, false);
}

void SEAM(igmp_report_groups)(struct netif *netif) {
  mcg_netif_announce(netif, false);
}

// lwIP only compares the result with NULL. It asks about the datagram that it is taking in.
static struct igmp_group ipv4_member;

// Apart, so that the usual cases do not pay for this function's frame.
__attribute__((noinline)) static struct igmp_group *look_closely(struct netif *netif,
                                                                 uint32_t address) {
  const struct mcg_address key = {{address}};
  const struct mcg_group *group = mcg_group_find(mcg_link_of(mcg_index_of(netif), false), &key);
  struct mcg_address source = mcg_address_from_ip4(ip4_current_src_addr());
  bool hears = group ? mcg_group_wants(group, &source)
                     : address == ALL_HOSTS || hears_otherwise(netif, false, &key);
  return hears ? &ipv4_member : NULL;
}

struct igmp_group *SEAM(igmp_lookfor_group)(struct netif *ifp, const ip4_addr_t *addr) {
  uint32_t address = addr->addr;
  // No IPv6 group begins as an IPv4 one does.
  const struct mcg_group *group =
      mcg_group_at(mcg_group_buckets[mcg_hash(address, MCG_GROUP_BITS)]);
  while (group && MCG_WIDEN(group->address)->words[0] != address)
    group = mcg_group_at(group->next);
  if (!group && !mcg_fallback_has_groups(ifp, false) && !mcg_netif_is_loopback(ifp))
    return address == ALL_HOSTS ? &ipv4_member : NULL;
  return group && group->joins != 0 && mcg_netifs[mcg_interface_of(group->link)] == ifp
             ? &ipv4_member
             : look_closely(ifp, address);
}

void SEAM(igmp_input)(struct pbuf *p, struct netif *inp, const ip4_addr_t *dest) {
  (void)dest;
  STOCK_OR_ELSE(mcg_fallback_has_groups(inp, false), igmp_input(p, inp, dest), discard(p, inp));
}

void SEAM(igmp_tmr)(void) {
  STOCK(igmp_tmr());
}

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
  return stop(netif, true);
}

void SEAM(mld6_report_groups)(struct netif *netif) {
  mcg_netif_announce(netif, true);
}

struct mld_group *SEAM(mld6_lookfor_group)(struct netif *ifp, const ip6_addr_t *addr) {
  static struct mld_group member;
  struct mcg_address key = mcg_address_from_ip6(addr);
  const struct mcg_group *group = mcg_group_find(mcg_link_of(mcg_index_of(ifp), true), &key);
  if (!group)
    return hears_otherwise(ifp, true, &key) ? &member : NULL;
  if (mcg_group_wants_all(group))
    return &member;
  key = mcg_address_from_ip6(ip6_current_src_addr());
  return mcg_group_wants(group, &key) ? &member : NULL;
}

void SEAM(mld6_input)(struct pbuf *p, struct netif *inp) {
  STOCK_OR_ELSE(mcg_fallback_has_groups(inp, true), mld6_input(p, inp), discard(p, inp));
}

void SEAM(mld6_tmr)(void) {
  STOCK(mld6_tmr());
}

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
