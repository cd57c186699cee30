// A gateway between a LAN and a soft AP for sensors.

#include "esp_log.h"
#include "esp_system.h"
#include "esp_wifi.h"
#include "freertos/FreeRTOS.h"
#include "freertos/semphr.h"
#include "nvs_flash.h"

#include "gateway.h"
#include "mcgate_module.h"

enum { LAN, SENSORS, INTERFACES };

static struct mcg_esp_interface interfaces[INTERFACES] = {
    [LAN] = {.name = "lan", .settings = MCG_DEFAULT_SETTINGS},
    [SENSORS] = {.name = "sensors", .settings = MCG_DEFAULT_SETTINGS},
};
static SemaphoreHandle_t started_drivers;

static void on_event(void *unused, const struct mcg_event *event) {
  (void)unused;
  ESP_LOGI(TAG, "%s %s", mcg_event_name(event->kind),
           event->group ? ipaddr_ntoa(event->group) : "");
}

static void check(const char *what, enum mcg_status status) {
  if (status != MCG_OK)
    ESP_LOGE(TAG, "%s: %s", what, mcg_status_name(status));
}

static void on_start(void *unused, esp_event_base_t base, int32_t id, void *data) {
  (void)unused, (void)base, (void)id, (void)data;
  xSemaphoreGive(started_drivers);
}

// MLD is sent from the link-local address.
static void on_link_up(void *netif, esp_event_base_t base, int32_t id, void *data) {
  (void)netif, (void)base, (void)id, (void)data;
#if CONFIG_LWIP_IPV6
  esp_netif_create_ip6_linklocal(netif);
#endif
}

void follow_driver(esp_netif_t *netif, esp_event_base_t base, int32_t started, int32_t up) {
  ESP_ERROR_CHECK(esp_event_handler_register(base, up, on_link_up, netif));
  ESP_ERROR_CHECK(esp_event_handler_register(base, started, on_start, NULL));
}

void app_main(void) {
  started_drivers = xSemaphoreCreateCounting(INTERFACES, 0);
  ESP_ERROR_CHECK(nvs_flash_init());
  ESP_ERROR_CHECK(esp_netif_init());
  ESP_ERROR_CHECK(esp_event_loop_create_default());
  make_access_point(&interfaces[SENSORS]);
  make_uplink(&interfaces[LAN]);

  interfaces[LAN].settings.role = MCG_ROLE_UPSTREAM;
  interfaces[SENSORS].settings.role = MCG_ROLE_DOWNSTREAM;
  check("mcgate", mcg_esp_start(interfaces, INTERFACES, on_event, NULL));
  ESP_ERROR_CHECK(esp_wifi_start());
  start_uplink(&interfaces[LAN]);

  for (int i = 0; i < INTERFACES; i++)
    xSemaphoreTake(started_drivers, portMAX_DELAY);
#if CONFIG_MCGATE_UPDATER
  check("updater", mcg_esp_start_updater(interfaces[LAN].netif, mcg_trusted_key, NULL));
#endif
  ESP_LOGI(TAG, "%u bytes of internal RAM are free", (unsigned)esp_get_free_internal_heap_size());
}
