// The network interfaces that the command has added.

#include "parts.h"

#include <string.h>

#include "lwip/dhcp.h"

struct netif console_netifs[MCG_MAX_INTERFACES];
static bool exists[MCG_MAX_INTERFACES];
// What board_open said, which netif_add has no way to pass on.
static const char *open_failure;

struct netif *console_device_at(unsigned index) {
  return index < MCG_MAX_INTERFACES && exists[index] ? &console_netifs[index] : NULL;
}

uint32_t console_link_of(const struct netif *netif, bool ipv6) {
  return netif ? mcg_link_of((unsigned)(netif - console_netifs), ipv6) : ~0U;
}

static err_t open_device(struct netif *netif) {
  const struct mcg_record *record = netif->state;
  struct console_device device = {0};
  memcpy(&device, mcg_record_data(record), LWIP_MIN(record->size, sizeof device - 1));
  memcpy(netif->name, "mc", sizeof netif->name);
  memcpy(netif->hwaddr, device.mac, sizeof device.mac);
  netif->hwaddr_len = sizeof device.mac;
  netif->mtu = (uint16_t)record->value;
  open_failure = board_open(netif, &device);
  return open_failure ? ERR_IF : ERR_OK;
}

enum mcg_status console_add_device(struct mcg_record *record, const char **explanation) {
  unsigned index = mcg_interface_of(record->link);
  if (index >= MCG_MAX_INTERFACES || exists[index])
    return MCG_ERR_INTERFACES_FULL;
  open_failure = NULL;
  if (!netif_add_noaddr(&console_netifs[index], record, open_device, netif_input)) {
    *explanation = open_failure;
    return MCG_ERR_INVALID;
  }
  exists[index] = true;
  netif_set_link_up(&console_netifs[index]);
  return MCG_OK;
}

void console_remove(struct netif *netif) {
#if LWIP_DHCP
  // lwIP leaves this to the application.
  dhcp_release_and_stop(netif);
  dhcp_cleanup(netif);
#endif
  netif_remove(netif);
  exists[netif - console_netifs] = false;
}

void console_shut_down(void) {
  for (unsigned index = 0; index < MCG_MAX_INTERFACES; index++) {
    if (exists[index])
      netif_set_down(&console_netifs[index]);
  }
}
