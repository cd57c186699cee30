// A gateway between Ethernet and a soft AP for sensors, on a board with the internal EMAC.

#include "esp_eth.h"
#include "esp_event.h"
#include "esp_log.h"
#include "esp_wifi.h"
#include "nvs_flash.h"

#include "mcgate_esp32.h"
#include "mcgate_module.h"

_Static_assert(sizeof CONFIG_GATEWAY_PASSWORD > 8,
               "set the password in idf.py menuconfig, under Gateway");

static const char tag[] = "gateway";
static struct mcg_esp_interface interfaces[] = {
    {.name = "lan", .settings = MCG_DEFAULT_SETTINGS},
    {.name = "sensors", .settings = MCG_DEFAULT_SETTINGS},
};
static struct mcg_esp_interface *const lan = &interfaces[0], *const sensors = &interfaces[1];

static void on_event(void *unused, const struct mcg_event *event) {
  (void)unused;
  ESP_LOGI(tag, "%s %s", mcg_event_name(event->kind),
           event->group ? ipaddr_ntoa(event->group) : "");
}

static void check(const char *what, enum mcg_status status) {
  if (status != MCG_OK)
    ESP_LOGE(tag, "%s: %s", what, mcg_status_name(status));
}

static void on_link_up(void *interface, esp_event_base_t base, int32_t id, void *data) {
  static bool is_managed;
  (void)base, (void)id, (void)data;
  esp_netif_create_ip6_linklocal(((struct mcg_esp_interface *)interface)->netif);
  if (interface == lan && !is_managed)
    check("updater", mcg_esp_start_updater(lan->netif, mcg_trusted_key, NULL));
  is_managed |= interface == lan;
}

static void make_ethernet(void) {
  eth_mac_config_t mac = ETH_MAC_DEFAULT_CONFIG();
  eth_phy_config_t phy = ETH_PHY_DEFAULT_CONFIG();
  eth_esp32_emac_config_t emac = ETH_ESP32_EMAC_DEFAULT_CONFIG();
  esp_eth_config_t driver =
      ETH_DEFAULT_CONFIG(esp_eth_mac_new_esp32(&emac, &mac), esp_eth_phy_new_generic(&phy));
  ESP_ERROR_CHECK(esp_eth_driver_install(&driver, &lan->ethernet));
  lan->netif = esp_netif_new(&(esp_netif_config_t)ESP_NETIF_DEFAULT_ETH());
  lan->settings.role = MCG_ROLE_UPSTREAM;
  ESP_ERROR_CHECK(esp_netif_attach(lan->netif, esp_eth_new_netif_glue(lan->ethernet)));
  ESP_ERROR_CHECK(esp_event_handler_register(ETH_EVENT, ETHERNET_EVENT_CONNECTED, on_link_up, lan));
}

static void make_access_point(void) {
  wifi_config_t network = {.ap = {.ssid = CONFIG_GATEWAY_SSID,
                                  .password = CONFIG_GATEWAY_PASSWORD,
                                  .authmode = WIFI_AUTH_WPA2_PSK,
                                  .max_connection = 10}};
  sensors->netif = esp_netif_create_default_wifi_ap();
  sensors->settings.role = MCG_ROLE_DOWNSTREAM;
  ESP_ERROR_CHECK(esp_wifi_init(&(wifi_init_config_t)WIFI_INIT_CONFIG_DEFAULT()));
  ESP_ERROR_CHECK(esp_wifi_set_mode(WIFI_MODE_AP));
  ESP_ERROR_CHECK(esp_wifi_set_config(WIFI_IF_AP, &network));
  ESP_ERROR_CHECK(esp_event_handler_register(WIFI_EVENT, WIFI_EVENT_AP_START, on_link_up, sensors));
}

void app_main(void) {
  ESP_ERROR_CHECK(nvs_flash_init());
  ESP_ERROR_CHECK(esp_netif_init());
  ESP_ERROR_CHECK(esp_event_loop_create_default());
  make_ethernet();
  make_access_point();
  check("mcgate", mcg_esp_start(interfaces, 2, on_event, NULL));
  ESP_ERROR_CHECK(esp_wifi_start());
  ESP_ERROR_CHECK(esp_eth_start(lan->ethernet));
}
