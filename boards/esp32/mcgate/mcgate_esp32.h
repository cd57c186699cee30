// mcgate in ESP-IDF. Any task may make these calls; they wait for the tcpip task, and so give
// MCG_ERR_BUSY to another task that holds lwIP's core lock. Socket options need nothing from here.
#ifndef MCGATE_ESP32_H
#define MCGATE_ESP32_H

#include "esp_netif.h"

#include "mcgate.h"

#ifdef __cplusplus
extern "C" {
#endif

struct mcg_esp_interface {
  // What configurations and the status call it.
  const char *name;
  esp_netif_t *netif;
  // The esp_eth_handle_t of a wired interface, whose filter a router's role must open.
  void *ethernet;
  // Start from MCG_DEFAULT_SETTINGS.
  struct mcg_settings settings;
};

// Call once, after esp_netif_init and with the default event loop running. The array must stay in
// place: IDF makes an interface afresh each time its driver starts, and it then gets its settings.
// Interfaces that are not named are hosts. `on_event` may be NULL. It runs in the tcpip task or,
// with core locking, in the task that holds the lock. A start that fails logs why.
enum mcg_status mcg_esp_start(const struct mcg_esp_interface *interfaces, size_t count,
                              mcg_event_fn on_event, void *context);

// Takes signed updates on `management`, into the partition named mcgate. `key` is MCG_KEY_SIZE
// bytes that stay in place. Call once, when the interfaces' drivers have started.
enum mcg_status mcg_esp_start_updater(esp_netif_t *management, const uint8_t *key,
                                      const char *device_class);

// The same, with the options of mcgate_update.h, such as a second key or a health check. It fills
// in the interfaces and the management netif, and the flash and the port where they are zero.
struct mcg_update_options;
enum mcg_status mcg_esp_start_updater_with(esp_netif_t *management,
                                           const struct mcg_update_options *options);

// Runs `work` in the tcpip task, where all of mcgate.h may be called. MCG_ERR_NOT_FOUND if the
// interface's driver has not started.
typedef enum mcg_status (*mcg_esp_work_fn)(struct netif *netif, void *context);
enum mcg_status mcg_esp_call(esp_netif_t *netif, mcg_esp_work_fn work, void *context);

// As those of mcgate.h. A channel's callback runs in the tcpip task.
enum mcg_status mcg_esp_set_filter(const void *owner, esp_netif_t *netif, const ip_addr_t *group,
                                   enum mcg_filter_mode mode, const ip_addr_t *sources,
                                   size_t count);
enum mcg_status mcg_esp_publish(struct mcg_channel *channel, esp_netif_t *netif,
                                const ip_addr_t *group, mcg_channel_fn callback, void *context);
enum mcg_status mcg_esp_unpublish(struct mcg_channel *channel);

// For an updater in a partition of another name. MCG_ERR_UNSUPPORTED with flash encryption on.
struct mcg_flash;
enum mcg_status mcg_esp_open_flash(const char *partition, struct mcg_flash *flash);

#ifdef __cplusplus
}
#endif

#endif
