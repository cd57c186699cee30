// What an application would do: receive datagrams, send them, and set source filters.

#include "parts.h"

#include "lwip/ip.h"
#include "lwip/udp.h"

#define OWNERS 16

// The owners of filters. Only their addresses matter.
static const char owners[OWNERS];

static void on_datagram(void *context, struct udp_pcb *pcb, struct pbuf *p, const ip_addr_t *source,
                        uint16_t port) {
  (void)context, (void)port;
  struct mcg_record record = {.kind = MCG_CONSOLE_DATAGRAM,
                              .link = console_link_of(ip_current_input_netif(), IP_IS_V6(source)),
                              .value = pcb->local_port};
  mcg_address_from_ip(&record.group, ip_current_dest_addr());
  mcg_address_from_ip(&record.address, source);
  console_write_pbuf(record, p);
  pbuf_free(p);
}

enum mcg_status console_bind(uint16_t port) {
  struct udp_pcb *pcb = udp_new_ip_type(IPADDR_TYPE_ANY);
  if (!pcb)
    return MCG_ERR_NO_MEMORY;
  udp_recv(pcb, on_datagram, NULL);
  if (udp_bind(pcb, IP_ANY_TYPE, port) == ERR_OK)
    return MCG_OK;
  udp_remove(pcb);
  return MCG_ERR_BUSY;
}

enum mcg_status console_send(const struct mcg_record *record, struct netif *netif) {
  static struct udp_pcb *pcb;
  if (!pcb)
    pcb = udp_new_ip_type(IPADDR_TYPE_ANY);
  struct pbuf *p = pcb ? pbuf_alloc(PBUF_TRANSPORT, (uint16_t)record->size, PBUF_RAM) : NULL;
  if (!p)
    return MCG_ERR_NO_MEMORY;
  ip_addr_t destination;
  mcg_address_to_ip(&destination, &record->group, record->link);
  pbuf_take(p, mcg_record_data(record), p->tot_len);
  udp_set_multicast_ttl(pcb, (uint8_t)(record->value >> 16));
  err_t result = udp_sendto_if(pcb, p, &destination, (uint16_t)record->value, netif);
  pbuf_free(p);
  return result == ERR_OK ? MCG_OK : MCG_ERR_INVALID;
}

enum mcg_status console_change_filter(const struct mcg_record *record, struct netif *netif) {
  static ip_addr_t sources[LWIP_MIN(MCG_MAX_FILTER_SOURCES, MCG_MAX_SOURCES) + 1];
  const struct mcg_address *given = mcg_record_data(record);
  const void *owner = &owners[record->value / 2 % OWNERS];
  size_t count = LWIP_MIN(record->size / sizeof *given, LWIP_ARRAYSIZE(sources));
  ip_addr_t group;
  mcg_address_to_ip(&group, &record->group, record->link);
  if (record->kind == MCG_CONSOLE_BLOCK) {
    mcg_address_to_ip(sources, &record->address, record->link);
    return (record->value % 2 ? mcg_block_source : mcg_unblock_source)(owner, netif, &group,
                                                                       sources);
  }
  for (size_t i = 0; i < count; i++)
    mcg_address_to_ip(&sources[i], &given[i], record->link);
  return mcg_set_filter(owner, netif, &group, record->value % 2 ? MCG_EXCLUDE : MCG_INCLUDE,
                        sources, count);
}
