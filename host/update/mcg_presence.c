// A driver that restarts removes its netif and adds it again, and all that was configured on it is
// gone. It gets its configuration back once it is up, and forwards nothing until then.
//
// That is left to the timeout. lwIP's caller may have a small stack, and goes on to set the netif
// up in its own way, which the configuration must override as it does after a reset.

#include "mcg_updater.h"

#include "mcg_module.h"
#include "mcg_rules.h"

enum presence { PRESENT, REMOVED, ADDED };

// By the index in mcg_updater.interfaces.
static uint8_t presences[MCG_MAX_INTERFACES];

#define EACH_NAMED(named) for (size_t named = 0; (named) < mcg_updater.interface_count; (named)++)

static struct netif *netif_at(size_t named) {
  return mcg_updater.interfaces[named].netif;
}

bool mcg_is_present(const struct netif *netif) {
  EACH_NAMED(named) {
    if (netif_at(named) == netif && presences[named] != PRESENT)
      return false;
  }
  return true;
}

void mcg_presence_bar(struct netif *netif, bool is_barred) {
#if MCG_FORWARDING
  unsigned interface = mcg_index_of(netif);
  if (interface == MCG_NO_INTERFACE && is_barred)
    interface = mcg_netif_attach(netif);
  unsigned bit = interface == MCG_NO_INTERFACE ? 0 : 1U << interface;
  mcg_barred_interfaces = is_barred ? mcg_barred_interfaces | bit : mcg_barred_interfaces & ~bit;
#else
  (void)netif, (void)is_barred;
#endif
}

// DHCP cannot start before the netif is up.
static bool is_due(size_t named) {
  return presences[named] == ADDED && netif_is_up(netif_at(named));
}

bool mcg_presence_is_due(void) {
  EACH_NAMED(named) {
    if (is_due(named))
      return true;
  }
  return false;
}

void mcg_presence_restore(void) {
  EACH_NAMED(named) {
    if (!is_due(named))
      continue;
    // What the netif had must have left the tables.
    mcg_module_wake();
    presences[named] = PRESENT;
    mcg_configuration_restore(mcg_configuration_in_force(), named);
  }
}

static void on_netif_change(struct netif *netif, netif_nsc_reason_t reason,
                            const netif_ext_callback_args_t *args) {
  (void)args;
  EACH_NAMED(named) {
    if (netif_at(named) != netif)
      continue;
    if (reason & LWIP_NSC_NETIF_REMOVED)
      presences[named] = REMOVED;
    else if ((reason & LWIP_NSC_NETIF_ADDED) && presences[named] == REMOVED)
      presences[named] = ADDED;
    if (presences[named] == ADDED && mcg_configuration_governs(mcg_configuration_in_force(), netif))
      mcg_presence_bar(netif, true);
    if (is_due(named))
      mcg_update_schedule();
  }
}

void mcg_presence_start(void) {
  static netif_ext_callback_t callback;
  netif_add_ext_callback(&callback, on_netif_change);
  EACH_NAMED(named) {
    const struct netif *netif = netif_at(named);
    presences[named] = netif_get_by_index(netif_get_index(netif)) == netif ? PRESENT : REMOVED;
    mcg_configuration_remember(named);
  }
}
