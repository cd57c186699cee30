#include "driver.h"

#include <string.h>

#include "lwip/ip.h"

#include "ethernet.h"
#include "hosted.h"

struct driver_faults driver_faults;
static uint32_t slots_used;

enum { JOINS = 1, LOOPS_BACK, LOSES_CARRIER, REMOVES_ITSELF };

// Once. A join reports its result as the `value` of a `usage` record.
static void meddle(struct netif *netif, struct pbuf *p) {
  static const ip_addr_t group = IPADDR4_INIT_BYTES(239, 9, 9, 9);
  uint32_t what = driver_faults.meddles;
  driver_faults.meddles = 0;
  if (what == JOINS)
    console_write(
        (struct mcg_record){.kind = MCG_CONSOLE_USAGE,
                            .value = mcg_set_filter(netif, netif, &group, MCG_EXCLUDE, NULL, 0)},
        NULL);
  if (what == LOOPS_BACK) {
    struct pbuf *copy = pbuf_clone(PBUF_RAW, PBUF_RAM, p);
    if (copy && netif->input(copy, netif) != ERR_OK)
      pbuf_free(copy);
  }
  if (what == LOSES_CARRIER)
    netif_set_link_down(netif);
  if (what == REMOVES_ITSELF)
    console_remove(netif);
}

static err_t transmit(struct netif *netif, struct pbuf *p) {
  if (driver_faults.refuses_output)
    return ERR_IF;
  console_frame(netif, p, true);
  meddle(netif, p);
  return ERR_OK;
}

// A link without Ethernet, such as 6LoWPAN, reads the IP header from the first piece.
static err_t transmit_ip(struct netif *netif, struct pbuf *p, uint16_t header_size) {
  if (p->len < header_size)
    board_panic("the IP header is not in the first piece");
  return transmit(netif, p);
}

static err_t transmit_ip4(struct netif *netif, struct pbuf *p, const ip4_addr_t *next_hop) {
  (void)next_hop;
  return transmit_ip(netif, p, IP_HLEN);
}

static err_t report(const struct netif *netif, bool ipv6, struct mcg_address group, bool pass) {
  uint32_t link = mcg_link_of((unsigned)(netif - console_netifs), ipv6);
  console_write(
      (struct mcg_record){
          .kind = MCG_CONSOLE_MAC_FILTER, .link = link, .value = pass, .group = group},
      NULL);
  return ERR_OK;
}

static err_t filter(const struct netif *netif, bool ipv6, struct mcg_address group,
                    enum netif_mac_filter_action action) {
  bool pass = action == NETIF_ADD_MAC_FILTER;
  if (pass && slots_used >= driver_faults.slots)
    return ERR_MEM;
  slots_used = pass ? slots_used + 1 : slots_used - 1;
  return report(netif, ipv6, group, pass);
}

static err_t filter_ip4(struct netif *netif, const ip4_addr_t *group,
                        enum netif_mac_filter_action action) {
  return filter(netif, false, mcg_address_from_ip4(group), action);
}

#if LWIP_IPV6
static err_t transmit_ip6(struct netif *netif, struct pbuf *p, const ip6_addr_t *next_hop) {
  (void)next_hop;
  return transmit_ip(netif, p, IP6_HLEN);
}

static err_t filter_ip6(struct netif *netif, const ip6_addr_t *group,
                        enum netif_mac_filter_action action) {
  return filter(netif, true, mcg_address_from_ip6(group), action);
}
#endif

static err_t pass_all(struct netif *netif, bool pass) {
  if (driver_faults.refuses_pass_all)
    return ERR_IF;
  return report(netif, false, mcg_unspecified, pass);
}

static void install_filter(struct netif *netif) {
  netif->igmp_mac_filter = driver_faults.has_filter ? filter_ip4 : NULL;
#if LWIP_IPV6
  netif->mld_mac_filter = driver_faults.has_filter ? filter_ip6 : NULL;
#endif
}

const char *board_open(struct netif *netif, const struct console_device *device) {
  install_filter(netif);
  if (strcmp(device->link, "ethernet") == 0) {
    ethernet_set_up(netif, transmit);
  } else {
    netif->flags = driver_faults.is_point_to_point ? 0 : NETIF_FLAG_IGMP;
    netif->output = transmit_ip4;
#if LWIP_IPV6
    netif->output_ip6 = transmit_ip6;
#endif
  }
  return NULL;
}

void driver_inject(const struct mcg_record *record) {
  struct netif *netif = &console_netifs[mcg_interface_of(record->link)];
  hosted_input(netif, mcg_record_data(record), record->size, record->value);
}

enum mcg_status driver_misbehave(const struct mcg_record *record) {
  bool had_pass_all = driver_faults.has_pass_all;
  memcpy(&driver_faults, mcg_record_data(record), LWIP_MIN(record->size, sizeof driver_faults));
  if (record->link == ~0U)
    return MCG_OK;
  struct netif *netif = &console_netifs[mcg_interface_of(record->link)];
  install_filter(netif);
  if (driver_faults.has_pass_all && !had_pass_all)
    return mcg_set_pass_all(netif, pass_all);
  if (!driver_faults.restarts)
    return MCG_OK;
  slots_used = 0;
  return mcg_reload_mac_filter(netif);
}
