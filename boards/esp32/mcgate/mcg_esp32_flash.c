// Starts the updater, on a partition that is mapped into the address space.

#include "sdkconfig.h"

#if CONFIG_MCGATE_UPDATER

#include <string.h>

#include "esp_log.h"
#include "esp_netif.h"
#include "esp_netif_net_stack.h"
#include "esp_partition.h"

#include "mcg_esp32.h"
#include "mcg_options.h"
#include "mcgate_update.h"

#if CONFIG_IDF_TARGET_LINUX
#define efuse_hal_flash_encryption_enabled() false
#else
#include "hal/efuse_hal.h"
#endif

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
  if (!partition) {
    ESP_LOGE(MCG_ESP_TAG, "the partition table has no partition named %s", name);
    return MCG_ERR_NOT_FOUND;
  }
  // The cache decrypts all that is mapped, whatever a partition's flags say.
  if (efuse_hal_flash_encryption_enabled())
    return mcg_esp_fail(MCG_ERR_UNSUPPORTED, "the updater needs flash encryption off");
  if (esp_partition_mmap(partition, 0, partition->size, ESP_PARTITION_MMAP_DATA, &bytes,
                         &mapping) != ESP_OK)
    return mcg_esp_fail(MCG_ERR_NO_MEMORY, "the updater's partition cannot be mapped");
  *flash = (struct mcg_flash){bytes, partition->size, partition->erase_size,
                              erase, program,         (void *)partition};
  return MCG_OK;
}

static enum mcg_status start_updater(struct netif *netif, void *context) {
  static struct mcg_named_netif interfaces[MCG_MAX_INTERFACES];
  struct mcg_update_options *options = context;
  for (size_t i = 0; i < mcg_esp_named_count; i++) {
    const struct mcg_esp_interface *named = &mcg_esp_named[i];
    interfaces[i] = (struct mcg_named_netif){named->name, esp_netif_get_netif_impl(named->netif)};
  }
  options->interfaces = interfaces;
  options->interface_count = mcg_esp_named_count;
  options->management.netif = netif;
  enum mcg_status status = mcg_update_start(options);
  if (mcg_update_problem())
    ESP_LOGE(MCG_ESP_TAG, "updater: %s", mcg_update_problem());
  return status;
}

enum mcg_status mcg_esp_start_updater_with(esp_netif_t *management,
                                           const struct mcg_update_options *given) {
  if (!given)
    return mcg_esp_fail(MCG_ERR_INVALID, "the updater's options are NULL");
  struct mcg_update_options options = *given;
  if (options.port == 0)
    options.port = CONFIG_MCGATE_UPDATER_PORT;
  enum mcg_status status =
      options.flash.bytes ? MCG_OK : mcg_esp_open_flash("mcgate", &options.flash);
  if (status != MCG_OK)
    return status;
  status = mcg_esp_call(management, start_updater, &options);
  return status == MCG_ERR_NOT_FOUND
             ? mcg_esp_fail(status, "the management interface's driver must start first")
             : status;
}

enum mcg_status mcg_esp_start_updater(esp_netif_t *management, const uint8_t *key,
                                      const char *device_class) {
  struct mcg_update_options options = {.management.keys = {key}};
  size_t length = device_class ? strlen(device_class) : 0;
  if (length >= MCG_CLASS_SIZE)
    return mcg_esp_fail(MCG_ERR_INVALID, "device_class is too long");
  memcpy(options.management.device_class, device_class ? device_class : "", length);
  return mcg_esp_start_updater_with(management, &options);
}

#endif
