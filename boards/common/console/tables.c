// Lists the module's tables, the forwarding table and the counters.

#include "parts.h"

#include "mcg_module.h"

enum mcg_status console_list_rows(enum mcg_table table) {
  uint32_t cursor = 0;
  uint8_t row[MCG_LARGEST_ROW];
  if (!mcg_enter())
    return MCG_ERR_BUSY;
  while (mcg_module_list(table, &cursor, row, sizeof row) == MCG_OK)
    console_write((struct mcg_record){.size = sizeof row, .kind = MCG_CONSOLE_ROW}, row);
  mcg_leave();
  return MCG_OK;
}

enum mcg_status console_list_flows(void) {
  struct mcg_flow flow;
  for (uint32_t cursor = 0; mcg_next_flow(&cursor, &flow) == MCG_OK;) {
    struct mcg_flow_row row = {.packets = flow.packets};
    for (unsigned index = 0; index < MCG_MAX_INTERFACES; index++) {
      const struct netif *netif = &console_netifs[index];
      uint32_t bit = console_device_at(index) ? 1U << index : 0;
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

enum mcg_status console_count_drops(const struct netif *netif) {
  struct mcg_traffic traffic = mcg_forwarded(netif);
  uint32_t counts[] = {[MCG_DROP_COUNT] = traffic.received, traffic.sent};
  for (unsigned reason = 0; reason < MCG_DROP_COUNT; reason++)
    counts[reason] = mcg_drops(netif, (enum mcg_drop)reason);
  console_write((struct mcg_record){.size = sizeof counts, .kind = MCG_CONSOLE_DROPS}, counts);
  return MCG_OK;
}
