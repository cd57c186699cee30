#ifndef GATEWAY_H
#define GATEWAY_H

#include "esp_event.h"

#include "mcgate_esp32.h"

#define TAG "gateway"

// This sets up the Wi-Fi driver, so it comes before the uplink.
void make_access_point(struct mcg_esp_interface *sensors);

// In station.c or ethernet.c.
void make_uplink(struct mcg_esp_interface *lan);
void start_uplink(const struct mcg_esp_interface *lan);

// Names the events by which a driver says that it has started, and that its link is up. Call it
// once the netif is attached, so that IDF's own handlers run first.
void follow_driver(esp_netif_t *netif, esp_event_base_t base, int32_t started, int32_t up);

#endif
