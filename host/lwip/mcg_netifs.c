// Follows lwIP's interfaces: their coming and going, their state and their addresses.

#include "mcg_lwip.h"

#include "lwip/ip.h"

#include "mcg_fallback.h"
#include "mcg_interfaces.h"
#include "mcg_module.h"
#include "mcg_port.h"
#include "mcg_requests.h"

struct netif *mcg_netifs[MCG_MAX_INTERFACES];
bool mcg_netifs_are_unsure;
static const struct netif *last_removed;

// It compares pointers only, as the netif may be gone.
static bool is_listed(const struct netif *netif) {
  const struct netif *each;
  NETIF_FOREACH(each) {
    if (each == netif)
      return true;
  }
  return false;
}

// Stock lwIP reports whatever the flag says, so a driver need never have set it.
static bool has_carrier(const struct netif *netif) {
  struct mcg_interface *interface = &mcg_interfaces[mcg_index_of(netif)];
  interface->has_shown_carrier |= netif_is_link_up(netif);
  return interface->has_shown_carrier ? netif_is_link_up(netif) : interface->has_heard;
}

static struct mcg_link describe(const struct netif *netif, bool ipv6, enum mcg_link_state state) {
  struct mcg_link info = {.mtu = netif->mtu};
  bool exists = false;
#if LWIP_IPV4
  if (!ipv6) {
    exists = netif->flags & NETIF_FLAG_IGMP;
    info.address = MCG_NARROW(&(struct mcg_address){{netif_ip4_addr(netif)->addr}});
  }
#endif
#if LWIP_IPV6
  for (int slot = LWIP_IPV6_NUM_ADDRESSES - 1; ipv6 && slot >= 0; slot--) {
    uint8_t slot_state = netif_ip6_addr_state(netif, slot);
    exists |= !ip6_addr_isinvalid(slot_state);
    if (ip6_addr_isvalid(slot_state) && ip6_addr_islinklocal(netif_ip6_addr(netif, slot)))
      info.address = mcg_address_from_ip6(netif_ip6_addr(netif, slot));
    info.mtu = netif_mtu6(netif);
  }
  // A group needs no address, and is then reported from :: (RFC 3590 section 4).
  exists = exists || (ipv6 && mcg_interfaces[mcg_index_of(netif)].has_joined_ipv6);
#endif
  // To lwIP an MTU of zero means no limit.
  if (info.mtu == 0)
    info.mtu = UINT16_MAX;
  info.state = exists && has_carrier(netif) && netif_is_up(netif) ? (uint16_t)state : MCG_LINK_DOWN;
  return info;
}

void mcg_netif_enable(struct netif *netif, bool ipv6) {
  if (LWIP_IPV4 && netif && !ipv6)
    netif_set_flags(netif, NETIF_FLAG_IGMP);
}

// A netif that never has an IPv4 address, such as 6LoWPAN's, cannot send IPv4 whatever its role.
static void enable_for_role(unsigned interface) {
#if LWIP_IPV4
  if (mcg_interfaces[interface].settings.role != MCG_ROLE_HOST &&
      !ip4_addr_isany(netif_ip4_addr(mcg_netifs[interface])))
    mcg_netif_enable(mcg_netifs[interface], false);
#endif
  (void)interface;
}

static void update(unsigned interface, enum mcg_link_state state) {
  for (unsigned family = 0; family < MCG_FAMILIES; family++) {
    struct mcg_link info = describe(mcg_netifs[interface], family, state);
    mcg_link_set(mcg_link_of(interface, family), &info, false);
  }
}

// A netif stays with lwIP's code while that has groups there, which would be taken for loans.
static bool is_with_fallback(const struct netif *netif) {
  return mcg_takes_loans(netif) &&
         (mcg_fallback_has_groups(netif, false) || mcg_fallback_has_groups(netif, true));
}

unsigned mcg_netif_attach(struct netif *netif) {
  unsigned interface = mcg_index_of(netif);
  if (interface == MCG_NO_INTERFACE) {
    if (is_with_fallback(netif))
      return MCG_NO_INTERFACE;
    if (mcg_netifs_are_unsure && mcg_index_of(NULL) == MCG_NO_INTERFACE)
      mcg_netifs_drop_unlisted();
    int added = mcg_interface_add(netif->flags & (NETIF_FLAG_ETHARP | NETIF_FLAG_ETHERNET));
    if (added < 0) {
      mcg_netif_refuse(netif);
      return MCG_NO_INTERFACE;
    }
    interface = (unsigned)added;
    mcg_netifs[interface] = netif;
    mcg_netifs_are_unsure |= netif == last_removed || !is_listed(netif);
    mcg_netifs_watch();
  }
  mcg_driver_check(interface);
  enable_for_role(interface);
  update(interface, MCG_LINK_UP);
  return interface;
}

static void look_again(unsigned interface) {
  update(interface, MCG_LINK_UP);
  if (mcg_interfaces_changed())
    mcg_module_wake();
}

void mcg_netif_follow_join(unsigned interface) {
  mcg_interfaces[interface].has_joined_ipv6 = true;
  if (mcg_netifs[interface] && mcg_interfaces[interface].links[MCG_IPV6].state == MCG_LINK_DOWN)
    look_again(interface);
}

void mcg_netif_has_heard(unsigned interface) {
  mcg_interfaces[interface].has_heard = true;
  look_again(interface);
}

static bool does_multicast(const struct netif *netif) {
  return (netif->flags & (NETIF_FLAG_IGMP | NETIF_FLAG_MLD6)) && !mcg_netif_is_loopback(netif);
}

void mcg_netifs_report_refused(void) {
  struct netif *netif;
  NETIF_FOREACH(netif) {
    if (does_multicast(netif) && mcg_index_of(netif) == MCG_NO_INTERFACE)
      mcg_netif_refuse(netif);
  }
}

enum mcg_status mcg_netif_enter_lazily(struct netif *netif, bool ipv6, unsigned *link) {
  LWIP_ASSERT_CORE_LOCKED();
  if (!netif)
    return MCG_ERR_INVALID;
  if (mcg_index_of(netif) == MCG_NO_INTERFACE)
    mcg_interfaces_make_room();
  if (!mcg_enter())
    return MCG_ERR_BUSY;
  unsigned interface = mcg_netif_attach(netif);
  if (interface == MCG_NO_INTERFACE) {
    mcg_leave_unchanged();
    return MCG_ERR_INTERFACES_FULL;
  }
  *link = mcg_link_of(interface, ipv6);
  return MCG_OK;
}

enum mcg_status mcg_netif_enter(struct netif *netif, bool ipv6, unsigned *link) {
  enum mcg_status status = mcg_netif_enter_lazily(netif, ipv6, link);
  if (status == MCG_OK) {
    mcg_interfaces_update();
    mcg_requests_update();
  }
  return status;
}

enum mcg_status mcg_netif_enter_to(bool adds, struct netif *netif, bool ipv6, unsigned *link) {
  if (netif && !adds && mcg_index_of(netif) == MCG_NO_INTERFACE)
    return MCG_ERR_NOT_FOUND;
  return mcg_netif_enter(netif, ipv6, link);
}

void mcg_netif_announce(struct netif *netif, bool ipv6) {
  unsigned interface = mcg_index_of(netif);
  mcg_fallback_announce(netif, ipv6);
  if (interface == MCG_NO_INTERFACE)
    return;
  mcg_driver_check(interface);
  struct mcg_link info = describe(netif, ipv6, MCG_LINK_UP);
  mcg_link_set(mcg_link_of(interface, ipv6), &info, true);
  mcg_module_wake();
}

// lwIP calls while the interface can still send, so a router can say that it is going.
static void close_links(unsigned interface) {
  update(interface, MCG_LINK_CLOSING);
  mcg_module_wake();
  if (mcg_netifs[interface])
    update(interface, MCG_LINK_DOWN);
}

static void detach(unsigned interface) {
  mcg_output_watch(interface, false);
  mcg_fallback_end_loans(mcg_netifs[interface]);
  mcg_driver_forget(interface);
  mcg_netifs[interface] = NULL;
  mcg_interface_remove(interface);
}

void mcg_netifs_drop_unlisted(void) {
  mcg_netifs_are_unsure = false;
  for (unsigned interface = 0; interface < MCG_MAX_INTERFACES; interface++) {
    if (!mcg_netifs[interface] || is_listed(mcg_netifs[interface]))
      continue;
    mcg_netifs[interface] = NULL;
    mcg_output_watch(interface, false);
    mcg_driver_forget(interface);
    mcg_interface_remove(interface);
  }
}

static void on_netif_change(struct netif *netif, netif_nsc_reason_t reason,
                            const netif_ext_callback_args_t *args) {
  unsigned interface = mcg_index_of(netif);
  bool is_removed = reason & LWIP_NSC_NETIF_REMOVED;
  bool goes_down =
      is_removed || ((reason & LWIP_NSC_STATUS_CHANGED) && !args->status_changed.state);
  if (is_removed)
    last_removed = netif;
  if (interface == MCG_NO_INTERFACE) {
    // With NETIF_FLAG_IGMP it has been through igmp_start, and was refused there.
    if (!(reason & LWIP_NSC_NETIF_ADDED) || !does_multicast(netif) ||
        (LWIP_IPV4 && (netif->flags & NETIF_FLAG_IGMP)))
      return;
    mcg_netif_attach(netif);
  } else if (goes_down) {
    close_links(interface);
    if (is_removed && mcg_netifs[interface])
      detach(interface);
  } else if (reason == LWIP_NSC_STATUS_CHANGED) {
    // netif_set_up goes on to report the groups, which brings the links up. Not so without an
    // address.
    mcg_driver_check(interface);
    struct mcg_link info = describe(netif, false, MCG_LINK_UP);
    if (mcg_is_unspecified(MCG_WIDEN(info.address)))
      mcg_link_set(mcg_link_of(interface, false), &info, false);
  } else {
    mcg_netif_attach(netif);
  }
  mcg_module_wake();
}

void mcg_netifs_watch(void) {
  static netif_ext_callback_t callback;
  if (!callback.callback_fn)
    netif_add_ext_callback(&callback, on_netif_change);
}

#if LWIP_IPV6
__attribute__((noinline)) static bool matches_ip6(const struct netif *netif, const uint32_t *words,
                                                  bool same_subnet) {
  for (int slot = 0; slot < LWIP_IPV6_NUM_ADDRESSES; slot++) {
    const uint32_t *ours = netif_ip6_addr(netif, slot)->addr;
    // lwIP's prefixes are all 64 bits long.
    if (!ip6_addr_isinvalid(netif_ip6_addr_state(netif, slot)) && ours[0] == words[0] &&
        ours[1] == words[1] && (same_subnet || (ours[2] == words[2] && ours[3] == words[3])))
      return true;
  }
  return false;
}
#endif

// With `same_subnet` false, only the address itself matches. Each forwarded datagram asks both.
static MCG_INLINE bool matches(unsigned link, const struct mcg_address *address, bool same_subnet) {
  const struct netif *netif = mcg_netifs[mcg_interface_of(link)];
#if LWIP_IPV6
  if (mcg_is_ipv6(link))
    return netif && matches_ip6(netif, address->words, same_subnet);
#endif
#if LWIP_IPV4
  uint32_t ours = netif && !mcg_is_ipv6(link) ? netif_ip4_addr(netif)->addr : 0;
  uint32_t theirs = address->words[0];
  if (ours == 0)
    return false;
  if (((ours ^ theirs) & (same_subnet ? netif_ip4_netmask(netif)->addr : ~0U)) == 0)
    return true;
  // As in ip4_route, the gateway of a point-to-point link is its other end.
  return same_subnet && !(netif->flags & NETIF_FLAG_BROADCAST) && theirs != 0 &&
         theirs == netif_ip4_gw(netif)->addr;
#else
  return false;
#endif
}

bool mcg_port_is_ours(unsigned link, const struct mcg_address *address) {
  return matches(link, address, false);
}

bool mcg_is_any_of_ours(bool ipv6, const struct mcg_address *address) {
  unsigned link = ipv6;
  while (link < MCG_MAX_LINKS && !mcg_port_is_ours(link, address))
    link += 2;
  return link < MCG_MAX_LINKS;
}

bool mcg_port_is_on_link(unsigned link, const struct mcg_address *address) {
  return matches(link, address, true);
}

unsigned mcg_port_prefix_length(unsigned link) {
#if LWIP_IPV4
  const struct netif *netif = mcg_netifs[mcg_interface_of(link)];
  if (netif && !mcg_is_ipv6(link))
    return (unsigned)__builtin_popcount(netif_ip4_netmask(netif)->addr);
#endif
  return mcg_is_ipv6(link) ? 64 : 0;
}

void mcg_port_source(unsigned link, const struct mcg_address *group, struct mcg_address *source) {
  struct netif *netif = mcg_netifs[mcg_interface_of(link)];
  ip_addr_t destination;
  mcg_address_to_ip(&destination, group, link);
  mcg_address_from_ip(source, netif ? ip_netif_get_local_ip(netif, &destination) : NULL);
}
