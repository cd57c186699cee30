// The sensors' network. It is never open, and no two devices share a password unless you set one.

#include <string.h>

#include "bootloader_random.h"
#include "esp_log.h"
#include "esp_random.h"
#include "esp_wifi.h"
#include "nvs.h"

#include "gateway.h"

#define LENGTH(text) (sizeof(text) - 1)

_Static_assert(LENGTH(CONFIG_GATEWAY_SSID) >= 1 && LENGTH(CONFIG_GATEWAY_SSID) <= 32,
               "GATEWAY_SSID needs 1 to 32 characters");
_Static_assert(LENGTH(CONFIG_GATEWAY_PASSWORD) == 0 ||
                   (LENGTH(CONFIG_GATEWAY_PASSWORD) >= 8 && LENGTH(CONFIG_GATEWAY_PASSWORD) <= 63),
               "GATEWAY_PASSWORD needs 8 to 63 characters, or none");

// Of five bits each.
#define DRAWN_LENGTH 20

static void draw(char *password) {
  static const char letters[] = "abcdefghijkmnpqrstuvwxyz23456789";
  // While the radio is off, the generator has no noise without this.
  bootloader_random_enable();
  for (int i = 0; i < DRAWN_LENGTH; i++)
    password[i] = letters[esp_random() % LENGTH(letters)];
  bootloader_random_disable();
  password[DRAWN_LENGTH] = '\0';
}

static void get_own_password(char *password, size_t size) {
  nvs_handle_t store;
  ESP_ERROR_CHECK(nvs_open("gateway", NVS_READWRITE, &store));
  esp_err_t result = nvs_get_str(store, "password", password, &size);
  if (result == ESP_ERR_NVS_NOT_FOUND) {
    draw(password);
    result = nvs_set_str(store, "password", password);
  }
  ESP_ERROR_CHECK(result);
  ESP_ERROR_CHECK(nvs_commit(store));
  nvs_close(store);
  ESP_LOGW(TAG, "the password of %s is %s", CONFIG_GATEWAY_SSID, password);
}

void make_access_point(struct mcg_esp_interface *sensors) {
  wifi_config_t network = {.ap = {.ssid_len = LENGTH(CONFIG_GATEWAY_SSID),
                                  .password = CONFIG_GATEWAY_PASSWORD,
                                  .authmode = WIFI_AUTH_WPA2_PSK,
                                  .max_connection = 10}};
  memcpy(network.ap.ssid, CONFIG_GATEWAY_SSID, network.ap.ssid_len);
  if (LENGTH(CONFIG_GATEWAY_PASSWORD) == 0)
    get_own_password((char *)network.ap.password, sizeof network.ap.password);

  sensors->netif = esp_netif_create_default_wifi_ap();
  ESP_ERROR_CHECK(esp_wifi_init(&(wifi_init_config_t)WIFI_INIT_CONFIG_DEFAULT()));
  ESP_ERROR_CHECK(esp_wifi_set_storage(WIFI_STORAGE_RAM));
  ESP_ERROR_CHECK(esp_wifi_set_mode(WIFI_MODE_AP));
  ESP_ERROR_CHECK(esp_wifi_set_config(WIFI_IF_AP, &network));
  follow_driver(sensors->netif, WIFI_EVENT, WIFI_EVENT_AP_START, WIFI_EVENT_AP_START);
}
