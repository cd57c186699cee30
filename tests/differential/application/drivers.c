// Drivers that print what they are given. What their filters then pass is for the test to model.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lwip/etharp.h"
#include "lwip/ethip6.h"
#include "lwip/igmp.h"
#include "lwip/ip.h"
#include "lwip/mld6.h"
#include "netif/bridgeif.h"
#include "netif/ethernet.h"

#include "application.h"

#define MOST_SLOTS 256

struct netif netifs[NETIFS];

static struct driver {
  struct entry {
    ip_addr_t group;
    unsigned users;
  } entries[MOST_SLOTS];
  unsigned count, slots;
  netif_output_fn wrapped;
  netif_output_ip6_fn wrapped_ip6;
} drivers[NETIFS];

// The loopback netif is -1.
int number_of(const struct netif *netif) {
  return netif == netif_find("lo0") ? -1 : (int)(netif - netifs);
}

static struct driver *driver_of(const struct netif *netif) {
  return &drivers[netif - netifs];
}

static err_t transmit(const struct netif *netif, const struct pbuf *p, const char *next_hop) {
  if (!netif_is_link_up(netif))
    return ERR_IF;
  printf("sent %d %s ", number_of(netif), next_hop);
  for (u16_t at = 0; at < p->tot_len; at++)
    printf("%02x", pbuf_get_at(p, at));
  printf("\n");
  called_back("output");
  return ERR_OK;
}

static err_t send_frame(struct netif *netif, struct pbuf *p) {
  return transmit(netif, p, "ethernet");
}

static err_t send_ip4(struct netif *netif, struct pbuf *p, const ip4_addr_t *next_hop) {
  return transmit(netif, p, ip4addr_ntoa(next_hop));
}

static err_t send_ip6(struct netif *netif, struct pbuf *p, const ip6_addr_t *next_hop) {
  return transmit(netif, p, ip6addr_ntoa(next_hop));
}

void receive(struct netif *netif, const char *hex) {
  struct pbuf *p = pbuf_alloc(PBUF_RAW, (u16_t)(strlen(hex) / 2), PBUF_POOL);
  if (!p)
    board_panic("the pool of pbufs is empty");
  for (u16_t at = 0; at < p->tot_len; at++, hex += 2)
    pbuf_put_at(p, at, (u8_t)strtoul((char[]){hex[0], hex[1], 0}, NULL, 16));
  if (netif->input(p, netif) != ERR_OK)
    pbuf_free(p);
}

static err_t filter(const struct netif *netif, const ip_addr_t *group,
                    enum netif_mac_filter_action action) {
  struct driver *driver = driver_of(netif);
  unsigned slot = 0;
  while (slot < driver->count && !ip_addr_cmp_zoneless(&driver->entries[slot].group, group))
    slot++;
  if (action == NETIF_DEL_MAC_FILTER) {
    if (slot < driver->count && --driver->entries[slot].users == 0)
      driver->entries[slot] = driver->entries[--driver->count];
  } else if (slot < driver->count) {
    driver->entries[slot].users++;
  } else if (driver->count < driver->slots) {
    driver->entries[driver->count++] = (struct entry){*group, 1};
  } else {
    return ERR_MEM;
  }
  printf("filter %d %s %s\n", number_of(netif), action == NETIF_ADD_MAC_FILTER ? "add" : "delete",
         ipaddr_ntoa(group));
  return ERR_OK;
}

static err_t filter_ip4(struct netif *netif, const ip4_addr_t *group,
                        enum netif_mac_filter_action action) {
  return filter(netif, &(ip_addr_t)IPADDR4_INIT(group->addr), action);
}

static err_t filter_ip6(struct netif *netif, const ip6_addr_t *group,
                        enum netif_mac_filter_action action) {
  const u32_t *words = group->addr;
  return filter(netif, &(ip_addr_t)IPADDR6_INIT(words[0], words[1], words[2], words[3]), action);
}

// lwIP never asks for all nodes, so its template for drivers has them add that group themselves.
void install_filter(struct netif *netif) {
  ip6_addr_t all_nodes;
  ip6_addr_set_allnodes_linklocal(&all_nodes);
  netif_set_igmp_mac_filter(netif, filter_ip4);
  netif_set_mld_mac_filter(netif, filter_ip6);
  filter_ip6(netif, &all_nodes, NETIF_ADD_MAC_FILTER);
}

// The hardware loses its filter, and the driver has lwIP's groups end and begin around that.
void reset_driver(struct netif *netif) {
  struct driver *driver = driver_of(netif);
  igmp_stop(netif);
  mld6_stop(netif);
  while (driver->count > 0) {
    const ip_addr_t group = driver->entries[0].group;
    filter(netif, &group, NETIF_DEL_MAC_FILTER);
  }
  install_filter(netif);
  igmp_start(netif);
}

void limit_filter(const struct netif *netif, unsigned slots) {
  driver_of(netif)->slots = LWIP_MIN(slots, MOST_SLOTS);
}

static err_t tap_ip4(struct netif *netif, struct pbuf *p, const ip4_addr_t *next_hop) {
  printf("tapped %d %s\n", number_of(netif), ip4addr_ntoa(next_hop));
  return driver_of(netif)->wrapped(netif, p, next_hop);
}

static err_t tap_ip6(struct netif *netif, struct pbuf *p, const ip6_addr_t *next_hop) {
  printf("tapped %d %s\n", number_of(netif), ip6addr_ntoa(next_hop));
  return driver_of(netif)->wrapped_ip6(netif, p, next_hop);
}

// As a firewall or a packet capture does.
void wrap_output(struct netif *netif) {
  driver_of(netif)->wrapped = netif->output;
  driver_of(netif)->wrapped_ip6 = netif->output_ip6;
  netif->output = tap_ip4;
  netif->output_ip6 = tap_ip6;
}

static err_t init_serial(struct netif *netif) {
  memcpy(netif->name, "sl", 2);
  netif->mtu = 1500;
  netif->output = send_ip4;
  netif->output_ip6 = send_ip6;
  return ERR_OK;
}

static err_t init_ethernet(struct netif *netif) {
  const char *kind = netif->state;
  memcpy(netif->name, is(kind, "lo") ? "lo" : "en", 2);
  netif->mtu = 1500;
  netif->hwaddr_len = ETH_HWADDR_LEN;
  memcpy(netif->hwaddr, (u8_t[]){2, 0, 0, 0, 0, (u8_t)number_of(netif)}, ETH_HWADDR_LEN);
  netif->output = etharp_output;
  netif->output_ip6 = ethip6_output;
  netif->linkoutput = send_frame;
  netif->flags = NETIF_FLAG_BROADCAST | NETIF_FLAG_ETHARP | NETIF_FLAG_ETHERNET;
  if (!is(kind, "flagless"))
    netif->flags |= NETIF_FLAG_IGMP | NETIF_FLAG_MLD6;
  if (!is(kind, "flagless") && !is(kind, "unfiltered"))
    install_filter(netif);
  return ERR_OK;
}

static err_t init_broken(struct netif *netif) {
  init_ethernet(netif);
  called_back("init");
  return ERR_IF;
}

static void on_status(struct netif *netif) {
  (void)netif;
  called_back("status");
}

static void on_link(struct netif *netif) {
  (void)netif;
  called_back("link");
}

err_t add_netif(struct netif *netif, const char *kind) {
  bridgeif_initdata_t bridge = {{{2, 0, 0, 0, 0, (u8_t)number_of(netif)}}, 2, 8, 0};
  memset(netif, 0, sizeof *netif);
  *driver_of(netif) = (struct driver){.slots = MOST_SLOTS};
  if (is(kind, "broken"))
    return netif_add_noaddr(netif, (void *)kind, init_broken, ethernet_input) ? ERR_OK : ERR_IF;
  if (!(is(kind, "bridge") ? netif_add_noaddr(netif, &bridge, bridgeif_init, ethernet_input)
        : is(kind, "serial")
            ? netif_add_noaddr(netif, NULL, init_serial, ip_input)
            : netif_add_noaddr(netif, (void *)kind, init_ethernet, ethernet_input)))
    return ERR_IF;
  netif_set_status_callback(netif, on_status);
  netif_set_link_callback(netif, on_link);
  return ERR_OK;
}
