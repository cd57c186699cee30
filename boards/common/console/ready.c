// Tells the command when every interface has its addresses, and forwarding has begun.

#include "parts.h"

#include "lwip/dhcp.h"
#include "lwip/sys.h"
#include "lwip/timeouts.h"

#include "mcg_interfaces.h"

// The members of a downstream link answer its first query within a second, and a querier sooner.
#define TIME_TO_LEARN 1200

static bool awaits_ready, is_learning;
static uint32_t settled_at;

void console_await_ready(void) {
  awaits_ready = true;
  is_learning = false;
}

static void wake(void *unused) {
  (void)unused;
}

static bool has_learnt(void) {
  bool has_downstream = false;
  for (unsigned index = 0; index < MCG_MAX_INTERFACES; index++)
    has_downstream |= mcg_interfaces[index].settings.role == MCG_ROLE_DOWNSTREAM;
  if (has_downstream && !is_learning) {
    is_learning = true;
    settled_at = sys_now();
    sys_timeout(TIME_TO_LEARN, wake, NULL);
  }
  return !has_downstream || sys_now() - settled_at >= TIME_TO_LEARN;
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
  if (!ready.value && !has_learnt())
    return;
  awaits_ready = false;
  console_write(ready, NULL);
}
