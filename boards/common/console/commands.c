// Chooses what to do for each kind of record.

#include "parts.h"

#include "mcg_updater.h"

static enum mcg_status execute_on(struct netif *netif, const struct mcg_record *record) {
  switch (record->kind) {
  case MCG_CONSOLE_UNDO:
    return mcg_managed_record(mcg_record_data(record), netif, false);
  case MCG_CONSOLE_FILTER:
  case MCG_CONSOLE_BLOCK:
    return console_change_filter(record, netif);
  case MCG_CONSOLE_CARRIER:
    (record->value ? netif_set_link_up : netif_set_link_down)(netif);
    return MCG_OK;
  case MCG_CONSOLE_ENABLE:
    (record->value ? netif_set_up : netif_set_down)(netif);
    return MCG_OK;
  case MCG_CONSOLE_SEND:
    return console_send(record, netif);
  case MCG_CONSOLE_COUNT_DROPS:
    return console_count_drops(netif);
  case MCG_CONSOLE_REMOVE_DEVICE:
    console_remove(netif);
    return MCG_OK;
  default:
    return record->kind < MCG_CONSOLE_DEVICE ? console_configure(record, netif)
                                             : board_command(record);
  }
}

enum mcg_status console_execute(struct mcg_record *record, const char **explanation) {
  struct netif *netif = console_device_at(mcg_interface_of(record->link));
  switch (record->kind) {
  case MCG_CONSOLE_DEVICE:
    return console_add_device(record, explanation);
  case MCG_CONSOLE_AWAIT_READY:
    console_await_ready();
    return MCG_OK;
  case MCG_CONSOLE_CAPTURE:
    console_capture(record->value);
    return MCG_OK;
  case MCG_CONSOLE_BIND:
    return console_bind((uint16_t)record->value);
  case MCG_CONSOLE_MANAGE:
    return console_manage(record, explanation);
  case MCG_CONSOLE_LIST_FLOWS:
    return console_list_flows();
  case MCG_CONSOLE_LIST:
    return console_list_rows((enum mcg_table)record->value);
  default:
    if (record->link == ~0U)
      return board_command(record);
    return netif ? execute_on(netif, record) : MCG_ERR_NOT_FOUND;
  }
}
