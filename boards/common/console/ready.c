// Tells the command when every interface has its addresses.

#include "parts.h"

#include "lwip/dhcp.h"

static bool awaits_ready;

void console_await_ready(void) {
  awaits_ready = true;
}

// False while DHCP or duplicate address detection is at work. A duplicate is noted in `ready`.
static bool has_settled(struct netif *netif, struct mcg_record *ready) {
#if LWIP_IPV6
  for (int slot = 0; slot < LWIP_IPV6_NUM_ADDRESSES; slot++) {
    uint8_t state = netif_ip6_addr_state(netif, slot);
    if (ip6_addr_istentative(state))
      return false;
    if (ip6_addr_isduplicated(state)) {
      ready->link = console_link_of(netif, true);
      ready->value = 1;
      ready->address = mcg_address_from_ip6(netif_ip6_addr(netif, slot));
    }
  }
#else
  (void)ready;
#endif
  return !netif_dhcp_data(netif) || dhcp_supplied_address(netif);
}

void console_poll(void) {
  struct mcg_record ready = {.kind = MCG_CONSOLE_READY};
  if (!awaits_ready)
    return;
  for (unsigned index = 0; index < MCG_MAX_INTERFACES; index++) {
    struct netif *netif = console_device_at(index);
    if (netif && !has_settled(netif, &ready))
      return;
  }
  awaits_ready = false;
  console_write(ready, NULL);
}
