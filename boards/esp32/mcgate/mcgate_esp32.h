// mcgate in ESP-IDF. Any task may make these calls; they wait for the tcpip task. Socket options
// need nothing from here.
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
// Interfaces that are not named are hosts. `on_event` runs in the tcpip task, and may be NULL.
enum mcg_status mcg_esp_start(const struct mcg_esp_interface *interfaces, size_t count,
                              mcg_event_fn on_event, void *context);

// Takes signed updates on `management`, into the partition named mcgate. `key` is MCG_KEY_SIZE
// bytes that stay in place. Call once, when the interfaces' drivers have started.
enum mcg_status mcg_esp_start_updater(esp_netif_t *management, const uint8_t *key,
                                      const char *device_class);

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

// For mcg_update_start, where mcg_esp_start_updater offers too little.
struct mcg_flash;
enum mcg_status mcg_esp_open_flash(const char *partition, struct mcg_flash *flash);

#ifdef __cplusplus
}
#endif

#endif
