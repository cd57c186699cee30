#include "console.h"

#include <string.h>

#include "lwip/dhcp.h"
#include "lwip/ip.h"
#include "lwip/udp.h"

#include "mcg_module.h"
#include "mcg_updater.h"

#define OWNERS 16

struct netif console_netifs[MCG_MAX_INTERFACES];
static bool exists[MCG_MAX_INTERFACES];

static struct {
  uint32_t *buffer;
  size_t size, filled;
} input;

// The configuration as it has arrived, for the updater to go back to.
static struct {
  uint32_t records[CONSOLE_CONFIGURATION_SIZE / sizeof(uint32_t)];
  size_t size;
  bool overflowed, is_closed;
} configuration;

uint32_t console_least_stamp;
static bool awaits_ready, captures;
static const char *explanation;
// Only their addresses matter.
static const char owners[OWNERS];

static uint32_t link_of(const struct netif *netif, bool ipv6) {
  return netif ? mcg_link_of((unsigned)(netif - console_netifs), ipv6) : ~0U;
}

static void pad(uint32_t size) {
  board_write("\0\0", -size % 4);
}

void console_write(struct mcg_record record, const void *data) {
  board_write(&record, sizeof record);
  if (record.size > 0)
    board_write(data, record.size);
  pad(record.size);
}

static void write_pbuf(struct mcg_record record, const struct pbuf *p) {
  record.size = p->tot_len;
  board_write(&record, sizeof record);
  for (; p; p = p->next)
    board_write(p->payload, p->len);
  pad(record.size);
}

void console_frame(const struct netif *netif, const struct pbuf *p, bool is_sent) {
  if (captures)
    write_pbuf((struct mcg_record){.kind = MCG_CONSOLE_FRAME,
                                   .link = link_of(netif, false),
                                   .value = is_sent},
               p);
}

static void on_event(void *context, const struct mcg_event *event) {
  (void)context;
  struct mcg_record record = {.size = sizeof event->value,
                              .kind = MCG_CONSOLE_EVENT,
                              .link = link_of(event->netif, event->ipv6),
                              .value = event->kind};
  mcg_address_from_ip(&record.group, event->group);
  mcg_address_from_ip(&record.address, event->address);
  console_write(record, &event->value);
}

enum mcg_status console_run(const void *module, size_t size, void *arena, size_t arena_size) {
  static bool started;
  if (started)
    return mcg_load(module, size);
  enum mcg_status status = mcg_start(&(struct mcg_options){.module = module,
                                                           .module_size = size,
                                                           .arena = arena,
                                                           .arena_size = arena_size,
                                                           .on_event = on_event,
                                                           .least_stamp = console_least_stamp});
  started = status == MCG_OK;
  return status;
}

static err_t open_device(struct netif *netif) {
  const struct mcg_record *record = netif->state;
  struct console_device device = {0};
  memcpy(&device, mcg_record_data(record), LWIP_MIN(record->size, sizeof device - 1));
  memcpy(netif->name, "mc", sizeof netif->name);
  memcpy(netif->hwaddr, device.mac, sizeof device.mac);
  netif->hwaddr_len = sizeof device.mac;
  netif->mtu = (uint16_t)record->value;
  explanation = board_open(netif, &device);
  return explanation ? ERR_IF : ERR_OK;
}

static enum mcg_status add_device(struct mcg_record *record) {
  unsigned index = mcg_interface_of(record->link);
  if (index >= MCG_MAX_INTERFACES || exists[index])
    return MCG_ERR_INTERFACES_FULL;
  if (!netif_add_noaddr(&console_netifs[index], record, open_device, netif_input))
    return MCG_ERR_INVALID;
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

static void on_datagram(void *context, struct udp_pcb *pcb, struct pbuf *p, const ip_addr_t *source,
                        uint16_t port) {
  (void)context, (void)port;
  struct mcg_record record = {.kind = MCG_CONSOLE_DATAGRAM,
                              .link = link_of(ip_current_input_netif(), IP_IS_V6(source)),
                              .value = pcb->local_port};
  mcg_address_from_ip(&record.group, ip_current_dest_addr());
  mcg_address_from_ip(&record.address, source);
  write_pbuf(record, p);
  pbuf_free(p);
}

static enum mcg_status bind_port(uint16_t port) {
  struct udp_pcb *pcb = udp_new_ip_type(IPADDR_TYPE_ANY);
  if (!pcb)
    return MCG_ERR_NO_MEMORY;
  udp_recv(pcb, on_datagram, NULL);
  if (udp_bind(pcb, IP_ANY_TYPE, port) == ERR_OK)
    return MCG_OK;
  udp_remove(pcb);
  return MCG_ERR_BUSY;
}

static enum mcg_status send_datagram(const struct mcg_record *record, struct netif *netif) {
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

static enum mcg_status change_filter(const struct mcg_record *record, struct netif *netif) {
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

static enum mcg_status list_rows(enum mcg_table table) {
  uint32_t cursor = 0;
  uint8_t row[MCG_LARGEST_ROW];
  if (!mcg_enter())
    return MCG_ERR_BUSY;
  while (mcg_module_list(table, &cursor, row, sizeof row) == MCG_OK)
    console_write((struct mcg_record){.size = sizeof row, .kind = MCG_CONSOLE_ROW}, row);
  mcg_leave();
  return MCG_OK;
}

static enum mcg_status list_flows(void) {
  struct mcg_flow flow;
  for (uint32_t cursor = 0; mcg_next_flow(&cursor, &flow) == MCG_OK;) {
    struct mcg_flow_row row = {.packets = flow.packets};
    for (unsigned index = 0; index < MCG_MAX_INTERFACES; index++) {
      const struct netif *netif = &console_netifs[index];
      uint32_t bit = exists[index] ? 1U << index : 0;
      row.from |= flow.from == netif ? bit : 0;
      row.to |= flow.to >> netif->num % 32 & 1 ? bit : 0;
      row.excluded |= flow.excluded >> netif->num % 32 & 1 ? bit : 0;
    }
    struct mcg_record record = {
        .size = sizeof row, .kind = MCG_CONSOLE_FLOW, .link = IP_IS_V6_VAL(flow.group)};
    mcg_address_from_ip(&record.group, &flow.group);
    mcg_address_from_ip(&record.address, &flow.source);
    console_write(record, &row);
  }
  return MCG_OK;
}

static enum mcg_status count_drops(const struct netif *netif) {
  struct mcg_traffic traffic = mcg_forwarded(netif);
  uint32_t counts[] = {[MCG_DROP_COUNT] = traffic.received, traffic.sent};
  for (unsigned reason = 0; reason < MCG_DROP_COUNT; reason++)
    counts[reason] = mcg_drops(netif, (enum mcg_drop)reason);
  console_write((struct mcg_record){.size = sizeof counts, .kind = MCG_CONSOLE_DROPS}, counts);
  return MCG_OK;
}

static enum mcg_status configure(const struct mcg_record *record, struct netif *netif) {
  enum mcg_status status = mcg_managed_record(record, netif, true);
  size_t span = mcg_record_span(record->size);
  if (status != MCG_OK || configuration.is_closed)
    return status;
  configuration.overflowed |= span > sizeof configuration.records - configuration.size;
  if (!configuration.overflowed) {
    memcpy((uint8_t *)configuration.records + configuration.size, record, span);
    configuration.size += span;
  }
  return MCG_OK;
}

static enum mcg_status manage(const struct mcg_record *record) {
  static struct mcg_named_netif interfaces[MCG_MAX_INTERFACES];
  static char names[MCG_MAX_INTERFACES][CONSOLE_NAME_SIZE];
  struct mcg_update_options options = {.interfaces = interfaces,
                                       .configuration = configuration.records,
                                       .configuration_size = configuration.size,
                                       .is_healthy = board_is_healthy};
  for (size_t offset = 0; offset < configuration.size;) {
    const struct mcg_record *each =
        (const struct mcg_record *)((uint8_t *)configuration.records + offset);
    size_t index = options.interface_count;
    if (each->kind == MCG_RECORD_INTERFACE && index < MCG_MAX_INTERFACES) {
      memcpy(names[index], mcg_record_data(each), LWIP_MIN(each->size, CONSOLE_NAME_SIZE - 1));
      interfaces[options.interface_count++] =
          (struct mcg_named_netif){names[index], &console_netifs[mcg_interface_of(each->link)]};
    }
    offset += mcg_record_span(each->size);
  }
  // The file's name comes with its terminator.
  explanation =
      configuration.overflowed
          ? "the configuration is too large to be updated"
          : board_open_flash(record->size ? mcg_record_data(record) : NULL, &options.flash);
  configuration.is_closed = true;
  return explanation ? MCG_ERR_INVALID : mcg_update_start(&options);
}

static enum mcg_status execute_on(struct netif *netif, const struct mcg_record *record) {
  switch (record->kind) {
  case MCG_CONSOLE_UNDO:
    return mcg_managed_record(mcg_record_data(record), netif, false);
  case MCG_CONSOLE_FILTER:
  case MCG_CONSOLE_BLOCK:
    return change_filter(record, netif);
  case MCG_CONSOLE_CARRIER:
    (record->value ? netif_set_link_up : netif_set_link_down)(netif);
    return MCG_OK;
  case MCG_CONSOLE_ENABLE:
    (record->value ? netif_set_up : netif_set_down)(netif);
    return MCG_OK;
  case MCG_CONSOLE_SEND:
    return send_datagram(record, netif);
  case MCG_CONSOLE_COUNT_DROPS:
    return count_drops(netif);
  case MCG_CONSOLE_REMOVE_DEVICE:
    console_remove(netif);
    return MCG_OK;
  default:
    return record->kind < MCG_CONSOLE_DEVICE ? configure(record, netif) : board_command(record);
  }
}

static enum mcg_status execute(struct mcg_record *record) {
  unsigned index = mcg_interface_of(record->link);
  switch (record->kind) {
  case MCG_CONSOLE_DEVICE:
    return add_device(record);
  case MCG_CONSOLE_AWAIT_READY:
    awaits_ready = true;
    return MCG_OK;
  case MCG_CONSOLE_CAPTURE:
    captures = record->value;
    return MCG_OK;
  case MCG_CONSOLE_BIND:
    return bind_port((uint16_t)record->value);
  case MCG_CONSOLE_MANAGE:
    return manage(record);
  case MCG_CONSOLE_LIST_FLOWS:
    return list_flows();
  case MCG_CONSOLE_LIST:
    return list_rows((enum mcg_table)record->value);
  default:
    if (record->link == ~0U)
      return board_command(record);
    return index < MCG_MAX_INTERFACES && exists[index] ? execute_on(&console_netifs[index], record)
                                                       : MCG_ERR_NOT_FOUND;
  }
}

void console_init(uint32_t *buffer, size_t size) {
  input.buffer = buffer;
  input.size = size;
}

void console_receive(const uint8_t *bytes, size_t count) {
  struct mcg_record *record = (struct mcg_record *)input.buffer;
  for (size_t i = 0; i < count; i++) {
    if (input.filled < input.size)
      ((uint8_t *)input.buffer)[input.filled] = bytes[i];
    if (++input.filled < sizeof *record || input.filled < mcg_record_span(record->size))
      continue;
    explanation = NULL;
    enum mcg_status status = input.filled <= input.size ? execute(record) : MCG_ERR_NO_MEMORY;
    uint32_t size = explanation ? (uint32_t)strlen(explanation) : 0;
    console_write((struct mcg_record){.size = size, .kind = MCG_CONSOLE_RESULT, .value = status},
                  explanation);
    input.filled = 0;
  }
}

// False while an address is still on its way. A duplicate goes into `ready`.
static bool has_settled(struct netif *netif, struct mcg_record *ready) {
#if LWIP_IPV6
  for (int slot = 0; slot < LWIP_IPV6_NUM_ADDRESSES; slot++) {
    uint8_t state = netif_ip6_addr_state(netif, slot);
    if (ip6_addr_istentative(state))
      return false;
    if (ip6_addr_isduplicated(state)) {
      ready->link = link_of(netif, true);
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
    if (exists[index] && !has_settled(&console_netifs[index], &ready))
      return;
  }
  awaits_ready = false;
  console_write(ready, NULL);
}

void console_shut_down(void) {
  for (unsigned index = 0; index < MCG_MAX_INTERFACES; index++) {
    if (exists[index])
      netif_set_down(&console_netifs[index]);
  }
}
