// The link to the LAN, by the chip's own MAC or by a W5500.

#include "driver/gpio.h"
#include "driver/spi_master.h"
#include "esp_eth.h"
#include "esp_idf_version.h"
#include "esp_mac.h"

#include "gateway.h"

#if CONFIG_GATEWAY_W5500 && ESP_IDF_VERSION_MAJOR >= 6
#include "esp_eth_mac_w5500.h"
#include "esp_eth_phy_w5500.h"
#endif

#if CONFIG_GATEWAY_EMAC
static esp_eth_config_t make_driver(const eth_mac_config_t *mac, const eth_phy_config_t *phy) {
  eth_esp32_emac_config_t emac = ETH_ESP32_EMAC_DEFAULT_CONFIG();
  emac.smi_gpio.mdc_num = CONFIG_GATEWAY_MDC;
  emac.smi_gpio.mdio_num = CONFIG_GATEWAY_MDIO;
  return (esp_eth_config_t)ETH_DEFAULT_CONFIG(esp_eth_mac_new_esp32(&emac, mac),
                                              esp_eth_phy_new_generic(phy));
}
#else
static esp_eth_config_t make_driver(const eth_mac_config_t *mac, const eth_phy_config_t *phy) {
  spi_bus_config_t bus = {.sclk_io_num = CONFIG_GATEWAY_SCLK,
                          .mosi_io_num = CONFIG_GATEWAY_MOSI,
                          .miso_io_num = CONFIG_GATEWAY_MISO,
                          .quadwp_io_num = -1,
                          .quadhd_io_num = -1};
  spi_device_interface_config_t device = {
      .clock_speed_hz = SPI_MASTER_FREQ_16M, .spics_io_num = CONFIG_GATEWAY_CS, .queue_size = 20};
  ESP_ERROR_CHECK(gpio_install_isr_service(0));
  ESP_ERROR_CHECK(spi_bus_initialize(SPI2_HOST, &bus, SPI_DMA_CH_AUTO));

  eth_w5500_config_t w5500 = ETH_W5500_DEFAULT_CONFIG(SPI2_HOST, &device);
#if ESP_IDF_VERSION_MAJOR >= 6
  eth_wiznet_config_t *wiring = &w5500.base;
#else
  eth_w5500_config_t *wiring = &w5500;
#endif
  wiring->int_gpio_num = CONFIG_GATEWAY_INT;
  wiring->poll_period_ms = CONFIG_GATEWAY_INT < 0 ? 10 : 0;
  return (esp_eth_config_t)ETH_DEFAULT_CONFIG(esp_eth_mac_new_w5500(&w5500, mac),
                                              esp_eth_phy_new_w5500(phy));
}
#endif

void make_uplink(struct mcg_esp_interface *lan) {
  eth_mac_config_t mac = ETH_MAC_DEFAULT_CONFIG();
  eth_phy_config_t phy = ETH_PHY_DEFAULT_CONFIG();
  phy.reset_gpio_num = CONFIG_GATEWAY_PHY_RESET;
  esp_eth_config_t driver = make_driver(&mac, &phy);
  ESP_ERROR_CHECK(esp_eth_driver_install(&driver, &lan->ethernet));

  // A W5500 has no address of its own.
  uint8_t address[6];
  ESP_ERROR_CHECK(esp_read_mac(address, ESP_MAC_ETH));
  ESP_ERROR_CHECK(esp_eth_ioctl(lan->ethernet, ETH_CMD_S_MAC_ADDR, address));

  lan->netif = esp_netif_new(&(esp_netif_config_t)ESP_NETIF_DEFAULT_ETH());
  ESP_ERROR_CHECK(esp_netif_attach(lan->netif, esp_eth_new_netif_glue(lan->ethernet)));
  follow_driver(lan->netif, ETH_EVENT, ETHERNET_EVENT_START, ETHERNET_EVENT_CONNECTED);
}

void start_uplink(const struct mcg_esp_interface *lan) {
  ESP_ERROR_CHECK(esp_eth_start(lan->ethernet));
}
