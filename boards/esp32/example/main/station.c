// The link to the LAN, as a Wi-Fi station. The soft AP shares its radio, and follows its channel.

#include <string.h>

#include "esp_log.h"
#include "esp_timer.h"
#include "esp_wifi.h"

#include "gateway.h"

#define SSID_LENGTH (sizeof CONFIG_GATEWAY_LAN_SSID - 1)
#define PASSWORD_LENGTH (sizeof CONFIG_GATEWAY_LAN_PASSWORD - 1)

_Static_assert(SSID_LENGTH <= 32, "GATEWAY_LAN_SSID has more than 32 characters");
_Static_assert(PASSWORD_LENGTH <= 64, "GATEWAY_LAN_PASSWORD has more than 64 characters");

// Each attempt scans, and so takes the radio from the sensors.
#define RETRY_MICROSECONDS 5000000

static esp_timer_handle_t retry;

static void join(void *unused) {
  (void)unused;
  if (esp_wifi_connect() != ESP_OK)
    esp_timer_start_once(retry, RETRY_MICROSECONDS);
}

static void on_disconnection(void *unused, esp_event_base_t base, int32_t id, void *data) {
  (void)unused, (void)base, (void)id;
  const wifi_event_sta_disconnected_t *event = data;
  ESP_LOGW(TAG, "not joined to %s, for reason %d", CONFIG_GATEWAY_LAN_SSID, event->reason);
  esp_timer_start_once(retry, RETRY_MICROSECONDS);
}

void make_uplink(struct mcg_esp_interface *lan) {
  wifi_config_t network = {.sta.threshold.authmode =
                               PASSWORD_LENGTH > 0 ? WIFI_AUTH_WPA2_PSK : WIFI_AUTH_OPEN};
  memcpy(network.sta.ssid, CONFIG_GATEWAY_LAN_SSID, SSID_LENGTH);
  memcpy(network.sta.password, CONFIG_GATEWAY_LAN_PASSWORD, PASSWORD_LENGTH);

  lan->netif = esp_netif_create_default_wifi_sta();
  ESP_ERROR_CHECK(esp_wifi_set_mode(WIFI_MODE_APSTA));
  if (SSID_LENGTH > 0)
    ESP_ERROR_CHECK(esp_wifi_set_config(WIFI_IF_STA, &network));
  // A station that sleeps misses multicast.
  ESP_ERROR_CHECK(esp_wifi_set_ps(WIFI_PS_NONE));
  ESP_ERROR_CHECK(esp_timer_create(&(esp_timer_create_args_t){.callback = join}, &retry));
  ESP_ERROR_CHECK(
      esp_event_handler_register(WIFI_EVENT, WIFI_EVENT_STA_DISCONNECTED, on_disconnection, NULL));
  follow_driver(lan->netif, WIFI_EVENT, WIFI_EVENT_STA_START, WIFI_EVENT_STA_CONNECTED);
}

void start_uplink(const struct mcg_esp_interface *lan) {
  (void)lan;
  if (SSID_LENGTH > 0)
    join(NULL);
  else
    ESP_LOGE(TAG, "there is no network to join. Name one in idf.py menuconfig, under Gateway");
}
