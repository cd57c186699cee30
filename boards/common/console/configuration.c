// Applies the configuration, and hands it to the updater when that starts.

#include "parts.h"

#include <string.h>

#include "mcg_updater.h"

// The configuration as it has arrived, for the updater to go back to.
static struct {
  uint32_t records[CONSOLE_CONFIGURATION_SIZE / sizeof(uint32_t)];
  size_t size;
  bool overflowed, is_closed;
} configuration;

enum mcg_status console_configure(const struct mcg_record *record, struct netif *netif) {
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

enum mcg_status console_manage(const struct mcg_record *record, const char **explanation) {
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
  *explanation = configuration.overflowed
                     ? "the configuration is too large to be updated"
                     : board_open_flash(record->size ? mcg_record_data(record) : NULL, &options);
  configuration.is_closed = true;
  if (*explanation)
    return MCG_ERR_INVALID;
  enum mcg_status status = mcg_update_start(&options);
  if (status != MCG_OK)
    *explanation = mcg_update_problem();
  return status;
}
