// The driver's side of the MAC filter: lwIP's two callbacks, and our pass-all switch.

#include "mcg_lwip.h"

#include "mcg_fallback.h"
#include "mcg_interfaces.h"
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

#if MCG_HAS_STOCK
static const struct mcg_hidden_filter *innermost;
#endif

static any_function callback_of(const struct netif *netif, bool ipv6) {
#if MCG_HAS_STOCK
  // A driver may join a group while it sends the report of one that is on loan.
  for (const struct mcg_hidden_filter *each = innermost; each; each = each->outer) {
    if (each->netif == netif)
      return each->callbacks[ipv6];
  }
#endif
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

#if MCG_HAS_STOCK
static void set_callbacks(struct netif *netif, const any_function callbacks[2]) {
#if LWIP_IPV4
  netif->igmp_mac_filter = (netif_igmp_mac_filter_fn)callbacks[0];
#endif
#if LWIP_IPV6
  netif->mld_mac_filter = (netif_mld_mac_filter_fn)callbacks[1];
#endif
}

void mcg_driver_hide(struct netif *netif, struct mcg_hidden_filter *hidden) {
  *hidden = (struct mcg_hidden_filter){
      netif, {callback_of(netif, false), callback_of(netif, true)}, innermost};
  innermost = hidden;
  set_callbacks(netif, (any_function[2]){NULL});
}

void mcg_driver_show(const struct mcg_hidden_filter *hidden) {
  innermost = hidden->outer;
  set_callbacks(hidden->netif, hidden->callbacks);
}
#endif

bool mcg_driver_filter(struct netif *netif, bool ipv6, const struct mcg_address *group, bool pass) {
  enum netif_mac_filter_action action = pass ? NETIF_ADD_MAC_FILTER : NETIF_DEL_MAC_FILTER;
  any_function callback = netif ? callback_of(netif, ipv6) : NULL;
  // A driver without the callback has no filter.
  if (!callback)
    return true;
  ip_addr_t address;
  mcg_address_to_ip_on(&address, group, ipv6, netif);
  err_t result = ERR_OK;
#if LWIP_IPV4
  if (!ipv6)
    result = ((netif_igmp_mac_filter_fn)callback)(netif, ip_2_ip4(&address), action);
#endif
#if LWIP_IPV6
  if (ipv6)
    result = ((netif_mld_mac_filter_fn)callback)(netif, ip_2_ip6(&address), action);
#endif
  return result == ERR_OK;
}

bool mcg_port_filter(unsigned link, const struct mcg_address *group, bool pass) {
  const struct driver *driver = &drivers[mcg_interface_of(link)];
  struct netif *netif = mcg_netifs[mcg_interface_of(link)];
  bool has_agreed = mcg_driver_filter(netif, mcg_is_ipv6(link), group, pass);
  // A driver with one bit for all multicast closes it with what it takes for the last address.
  if (!pass && driver->passes_all && netif)
    driver->pass_all(netif, true);
  return has_agreed;
}

bool mcg_port_pass_all(unsigned interface, bool pass) {
  struct driver *driver = &drivers[interface];
  struct netif *netif = mcg_netifs[interface];
  if (!driver->pass_all || !netif)
    return !netif || !(callback_of(netif, false) || callback_of(netif, true));
  if (pass != driver->passes_all && driver->pass_all(netif, pass) == ERR_OK)
    driver->passes_all = pass;
  return pass == driver->passes_all;
}

bool mcg_port_passes_all(unsigned interface) {
  return drivers[interface].passes_all;
}

void mcg_driver_check(unsigned interface) {
  struct driver *driver = &drivers[interface];
  unsigned changed = 0;
  for (unsigned family = 0; family < MCG_FAMILIES; family++) {
    any_function callback = callback_of(mcg_netifs[interface], family);
    changed |= (unsigned)(!driver->known || callback != driver->loaded[family]) << family;
    driver->loaded[family] = callback;
  }
  driver->known = true;
  if (changed)
    mcg_mac_reload(interface, changed);
}

void mcg_driver_forget(unsigned interface) {
  mcg_port_pass_all(interface, false);
  mcg_mac_withdraw_all(interface);
  drivers[interface] = (struct driver){0};
}

enum mcg_status mcg_set_pass_all(struct netif *netif, mcg_pass_all_fn pass_all) {
  unsigned link, interface = mcg_index_of(netif);
  // Entering looks at the driver's callbacks, and would find its filter closed.
  if (netif && interface != MCG_NO_INTERFACE && !drivers[interface].pass_all)
    drivers[interface].pass_all = pass_all;
  enum mcg_status status = mcg_netif_enter_lazily(netif, false, &link);
  if (status != MCG_OK)
    return status;
  struct driver *driver = &drivers[mcg_interface_of(link)];
  driver->passes_all &= driver->pass_all == pass_all;
  driver->pass_all = pass_all;
  mcg_mac_update_pass_all(mcg_interface_of(link));
  mcg_leave_lazily();
  return MCG_OK;
}

enum mcg_status mcg_reload_mac_filter(struct netif *netif) {
  unsigned interface = mcg_index_of(netif);
  if (!netif || interface == MCG_NO_INTERFACE)
    return MCG_ERR_NOT_FOUND;
  if (!mcg_enter())
    return MCG_ERR_BUSY;
  if (mcg_interfaces[interface].has_own_filter) {
    mcg_port_pass_all(interface, false);
    mcg_mac_withdraw_all(interface);
  }
  drivers[interface].known = drivers[interface].passes_all = false;
  mcg_driver_check(interface);
  mcg_leave_lazily();
  return MCG_OK;
}
