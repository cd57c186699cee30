// The updater's flash, in a partition that is mapped into the address space.

#include "sdkconfig.h"

#if CONFIG_MCGATE_UPDATER

#include "esp_partition.h"

#include "mcgate_esp32.h"
#include "mcgate_update.h"

static bool erase(void *context, uint32_t offset) {
  const esp_partition_t *partition = context;
  return esp_partition_erase_range(partition, offset, partition->erase_size) == ESP_OK;
}

static bool program(void *partition, uint32_t offset, const void *unit) {
  return esp_partition_write(partition, offset, unit, MCG_FLASH_UNIT) == ESP_OK;
}

enum mcg_status mcg_esp_open_flash(const char *name, struct mcg_flash *flash) {
  const esp_partition_t *partition =
      esp_partition_find_first(ESP_PARTITION_TYPE_ANY, ESP_PARTITION_SUBTYPE_ANY, name);
  const void *bytes;
  esp_partition_mmap_handle_t mapping;
  if (!partition)
    return MCG_ERR_NOT_FOUND;
  // Erased flash would not read as 0xff.
  if (partition->encrypted)
    return MCG_ERR_UNSUPPORTED;
  if (esp_partition_mmap(partition, 0, partition->size, ESP_PARTITION_MMAP_DATA, &bytes,
                         &mapping) != ESP_OK)
    return MCG_ERR_NO_MEMORY;
  *flash = (struct mcg_flash){bytes, partition->size, partition->erase_size,
                              erase, program,         (void *)partition};
  return MCG_OK;
}

#endif
