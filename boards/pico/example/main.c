// The board's side: Wi-Fi, the thermometer and the main loop.

#include <stdio.h>

#include "hardware/adc.h"
#include "pico/cyw43_arch.h"
#include "pico/stdlib.h"

#include "sensor.h"
#include "settings.h"

#define JOIN_TIMEOUT_MS 15000
#define LINK_CHECK_MS 1000

_Static_assert(sizeof WIFI_SSID - 1 <= 32, "WIFI_SSID has at most 32 bytes");
_Static_assert(sizeof WIFI_PASSWORD == 1 ||
                   (sizeof WIFI_PASSWORD > 8 && sizeof WIFI_PASSWORD <= 65),
               "WIFI_PASSWORD has 8 to 64 bytes, or none");

static struct netif *const station = &cyw43_state.netif[CYW43_ITF_STA];

// The chip's own diode gives 706 mV at 27 degrees, and 1.721 mV less for each degree more.
static int read_temperature(char *text, size_t size) {
  float millivolts = (float)adc_read() * 3300 / 4096;
  return snprintf(text, size, "{\"celsius\":%.1f}\n", 27 - (millivolts - 706) / 1.721);
}

static void log_link(int status) {
  if (status == CYW43_LINK_UP)
    printf("wifi: up, as %s\n", ip4addr_ntoa(netif_ip4_addr(station)));
  else if (status == CYW43_LINK_NOIP)
    printf("wifi: waiting for an address\n");
  else if (status == CYW43_LINK_NONET)
    printf("wifi: %s is not in range\n", WIFI_SSID);
  else if (status == CYW43_LINK_BADAUTH)
    printf("wifi: the passphrase was refused\n");
  else
    printf("wifi: %s\n", status == CYW43_LINK_JOIN ? "joining" : "down");
}

// The driver can say "joining" for ever after a lost link, so the clock decides when to try again.
static void keep_connected(void) {
  static int logged = CYW43_LINK_DOWN;
  static absolute_time_t next_attempt;
  int status = cyw43_tcpip_link_status(&cyw43_state, CYW43_ITF_STA);
  if (status != logged)
    log_link(status);
  logged = status;
  if (netif_is_link_up(station) || !time_reached(next_attempt))
    return;
  next_attempt = make_timeout_time_ms(JOIN_TIMEOUT_MS);
  const char *password = sizeof WIFI_PASSWORD > 1 ? WIFI_PASSWORD : NULL;
  int error = cyw43_arch_wifi_connect_async(WIFI_SSID, password, CYW43_AUTH_WPA2_MIXED_PSK);
  if (error)
    printf("wifi: cannot join, error %d\n", error);
}

// It repeats itself, as a terminal on USB misses what was printed before it was opened.
static _Noreturn void give_up(const char *part, const char *reason) {
  for (;;) {
    printf("%s cannot start: %s\n", part, reason);
    sleep_ms(5000);
  }
}

int main(void) {
  stdio_init_all();
  adc_init();
  adc_set_temp_sensor_enabled(true);
  adc_select_input(ADC_TEMPERATURE_CHANNEL_NUM);

  if (cyw43_arch_init() == 0)
    cyw43_arch_enable_sta_mode();
  if (!netif_is_up(station))
    give_up("wifi", "the chip does not answer");
  enum mcg_status status = sensor_start(station, SENSOR_GROUP, read_temperature);
  if (status != MCG_OK)
    give_up("the sensor on " SENSOR_GROUP, mcg_status_name(status));

  for (;;) {
    keep_connected();
    cyw43_arch_poll();
    cyw43_arch_wait_for_work_until(make_timeout_time_ms(LINK_CHECK_MS));
  }
}
