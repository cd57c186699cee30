// What the component's files share.
#ifndef MCG_ESP32_H
#define MCG_ESP32_H

#include "mcgate_esp32.h"

#define MCG_ESP_TAG "mcgate"

// What mcg_esp_start was given.
extern const struct mcg_esp_interface *mcg_esp_named;
extern size_t mcg_esp_named_count;

// Logs `problem` as the reason for `status`, which it returns.
enum mcg_status mcg_esp_fail(enum mcg_status status, const char *problem);

#endif
