/* Joins a group of each family, then takes in each argument as a packet in hexadecimal. It prints
 * what it sends. This is C90, to be compiled with lwIP's own flags. */

#include <stdio.h>
#include <string.h>

#include "lwip/igmp.h"
#include "lwip/init.h"
#include "lwip/ip.h"
#include "lwip/mld6.h"
#include "lwip/stats.h"
#include "lwip/sys.h"
#include "lwip/timeouts.h"
#include "netif/ppp/ppp_opts.h"

#ifndef STOCK
#include "mcgate.h"
#include "mcgate_filter.h"
#include "mcgate_module.h"
#endif

static u32_t now;

u32_t sys_now(void) {
  return now;
}

static void wait_for_reports(void) {
  u32_t end = now + 30000;
  for (; now < end; now += 10)
    sys_check_timeouts();
}

static err_t transmit(const struct pbuf *p) {
  u16_t at;
  printf("sent ");
  for (at = 0; at < p->tot_len; at++)
    printf("%02x", pbuf_get_at(p, at));
  printf("\n");
  return ERR_OK;
}

static err_t transmit4(struct netif *netif, struct pbuf *p, const ip4_addr_t *next_hop) {
  (void)netif, (void)next_hop;
  return transmit(p);
}

static err_t transmit6(struct netif *netif, struct pbuf *p, const ip6_addr_t *next_hop) {
  (void)netif, (void)next_hop;
  return transmit(p);
}

static err_t set_up(struct netif *netif) {
  netif->flags = NETIF_FLAG_IGMP | NETIF_FLAG_MLD6 | NETIF_FLAG_LINK_UP;
  netif->mtu = 1500;
  netif->output = transmit4;
  netif->output_ip6 = transmit6;
  return ERR_OK;
}

static void receive(struct netif *netif, const char *digits) {
  struct pbuf *p = pbuf_alloc(PBUF_RAW, (u16_t)(strlen(digits) / 2), PBUF_RAM);
  u16_t at;
  for (at = 0; at < p->tot_len; at++, digits += 2) {
    char pair[3] = {0};
    memcpy(pair, digits, 2);
    pbuf_put_at(p, at, (u8_t)strtoul(pair, NULL, 16));
  }
  printf("received\n");
  netif->input(p, netif);
}

static void start(void) {
#ifndef STOCK
  static uint64_t arena[96 * 1024 / 8];
  static struct mcg_options options;
  options.module = mcg_module;
  options.module_size = mcg_module_size;
  options.arena = arena;
  options.arena_size = sizeof arena;
  printf("mcgate: %s\n", mcg_status_name(mcg_start(&options)));
#endif
}

int main(int count, char **arguments) {
  static struct netif netif;
  ip4_addr_t address, mask, group4;
  ip6_addr_t link_local, group6;
  int at;
  IP4_ADDR(&address, 192, 0, 2, 2);
  IP4_ADDR(&mask, 255, 255, 255, 0);
  IP4_ADDR(&group4, 239, 1, 1, 1);
  ip6addr_aton("fe80::2", &link_local);
  ip6addr_aton("ff05::101", &group6);

  lwip_init();
  start();
  netif_add(&netif, &address, &mask, NULL, NULL, set_up, ip_input);
  netif_ip6_addr_set(&netif, 0, &link_local);
  netif_ip6_addr_set_state(&netif, 0, IP6_ADDR_PREFERRED);
  netif_set_up(&netif);
  if (igmp_joingroup_netif(&netif, &group4) || mld6_joingroup_netif(&netif, &group6))
    return 1;
  wait_for_reports();
  for (at = 1; at < count; at++) {
    receive(&netif, arguments[at]);
    wait_for_reports();
  }
  printf("timeouts: %d of %d\n", lwip_stats.memp[MEMP_SYS_TIMEOUT]->max, MEMP_NUM_SYS_TIMEOUT);
  return 0;
}
