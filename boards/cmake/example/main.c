// Joins a group on a link whose driver only prints what it is given.

#include <stdio.h>
#include <time.h>

#include "lwip/igmp.h"
#include "lwip/init.h"
#include "lwip/ip.h"
#include "lwip/sys.h"

#include "mcgate.h"
#include "mcgate_module.h"

// A packed module needs 12 KiB. This is enough for every way of building, with 64-bit pointers.
static uint64_t arena[96 * 1024 / 8];

u32_t sys_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (u32_t)(now.tv_sec * 1000 + now.tv_nsec / 1000000);
}

static err_t transmit(struct netif *netif, struct pbuf *p, const ip4_addr_t *next_hop) {
  (void)netif;
  printf("%d bytes to %s\n", p->tot_len, ip4addr_ntoa(next_hop));
  return ERR_OK;
}

static err_t set_up(struct netif *netif) {
  netif->flags = NETIF_FLAG_IGMP | NETIF_FLAG_LINK_UP;
  netif->mtu = 1500;
  netif->output = transmit;
  return ERR_OK;
}

int main(void) {
  static struct netif netif;
  ip4_addr_t address, mask, group;
  IP4_ADDR(&address, 192, 0, 2, 2);
  IP4_ADDR(&mask, 255, 255, 255, 0);
  IP4_ADDR(&group, 239, 1, 1, 1);

  lwip_init();
  enum mcg_status status = mcg_start(&(struct mcg_options){.module = mcg_module,
                                                           .module_size = mcg_module_size,
                                                           .arena = arena,
                                                           .arena_size = sizeof arena});
  printf("mcgate: %s\n", mcg_status_name(status));

  // The application is as it was with stock lwIP.
  netif_add(&netif, &address, &mask, NULL, NULL, set_up, ip_input);
  netif_set_up(&netif);
  return status != MCG_OK || igmp_joingroup_netif(&netif, &group) != ERR_OK;
}
