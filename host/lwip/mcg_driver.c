// The driver's side of the MAC filter: lwIP's two callbacks, and our pass-all switch.

#include "mcg_lwip.h"

#include "mcg_groups.h"
#include "mcg_mac.h"
#include "mcg_module.h"
#include "mcg_port.h"

typedef void (*any_function)(void);

static struct driver {
  // For each family, the callback that has been given our addresses.
  any_function loaded[MCG_FAMILIES];
  mcg_pass_all_fn pass_all;
  bool known, passes_all;
} drivers[MCG_MAX_INTERFACES];

static any_function callback_of(const struct netif *netif, bool ipv6) {
#if LWIP_IPV4
  if (!ipv6)
    return (any_function)netif->igmp_mac_filter;
#endif
#if LWIP_IPV6
  if (ipv6)
    return (any_function)netif->mld_mac_filter;
#endif
  return NULL;
}

bool mcg_port_filter(unsigned link, const struct mcg_address *group, bool pass) {
  struct netif *netif = mcg_netifs[mcg_interface_of(link)];
  enum netif_mac_filter_action action = pass ? NETIF_ADD_MAC_FILTER : NETIF_DEL_MAC_FILTER;
  // A driver without the callback has no filter.
  if (!netif || !callback_of(netif, mcg_is_ipv6(link)))
    return true;
  ip_addr_t address;
  mcg_address_to_ip(&address, group, link);
  err_t result = ERR_OK;
#if LWIP_IPV4
  if (!mcg_is_ipv6(link))
    result = netif->igmp_mac_filter(netif, ip_2_ip4(&address), action);
#endif
#if LWIP_IPV6
  if (mcg_is_ipv6(link))
    result = netif->mld_mac_filter(netif, ip_2_ip6(&address), action);
#endif
  return result == ERR_OK;
}

bool mcg_port_pass_all(unsigned interface, bool pass) {
  struct driver *driver = &drivers[interface];
  if (pass != driver->passes_all && driver->pass_all &&
      driver->pass_all(mcg_netifs[interface], pass) == ERR_OK)
    driver->passes_all = pass;
  return pass == driver->passes_all;
}

void mcg_driver_check(unsigned interface) {
  struct driver *driver = &drivers[interface];
  for (unsigned family = 0; family < MCG_FAMILIES; family++) {
    any_function callback = callback_of(mcg_netifs[interface], family);
    if (driver->known && callback == driver->loaded[family])
      continue;
    driver->loaded[family] = callback;
    mcg_mac_reload(mcg_link_of(interface, family));
  }
  driver->known = true;
}

void mcg_driver_forget(unsigned interface) {
  MCG_EACH_GROUP(group) {
    if (mcg_interface_of(group->link) == interface)
      mcg_mac_withdraw(group);
  }
  mcg_port_pass_all(interface, false);
  drivers[interface] = (struct driver){0};
}

enum mcg_status mcg_set_pass_all(struct netif *netif, mcg_pass_all_fn pass_all) {
  unsigned link;
  enum mcg_status status = mcg_netif_enter(netif, false, &link);
  if (status != MCG_OK)
    return status;
  drivers[mcg_interface_of(link)].pass_all = pass_all;
  drivers[mcg_interface_of(link)].passes_all = false;
  mcg_mac_update_pass_all(mcg_interface_of(link));
  mcg_leave();
  return MCG_OK;
}

enum mcg_status mcg_reload_mac_filter(struct netif *netif) {
  unsigned interface = mcg_index_of(netif);
  if (!netif || interface == MCG_NO_INTERFACE)
    return MCG_ERR_NOT_FOUND;
  if (!mcg_enter())
    return MCG_ERR_BUSY;
  drivers[interface].known = drivers[interface].passes_all = false;
  mcg_driver_check(interface);
  mcg_leave();
  return MCG_OK;
}
