// What the host must know of ESP-IDF. The compiler reads this before each file of the component.
#ifndef MCG_ESP32_OPTIONS_H
#define MCG_ESP32_OPTIONS_H

#include <stdbool.h>

#include "sdkconfig.h"

// Only the host reads this file, and lwIP is compiled as it is. It tells the host that IDF's IPv6
// hook, which may be a project's firewall, must see each packet first.
#ifndef ESP_IDF_LWIP_HOOK_FILENAME
#define ESP_IDF_LWIP_HOOK_FILENAME "mcgate_esp32_hooks.h"
#endif

bool mcg_esp_is_tcpip_task(void);
#if CONFIG_LWIP_TCPIP_CORE_LOCKING
#define MCG_IN_LWIP_THREAD() mcg_esp_is_tcpip_task()
#endif

// IDF's lwIP spins through any part of a timeout that is less than a tick.
#define MCG_TICK (1000U / CONFIG_FREERTOS_HZ)

// By default IDF's Mbed TLS cannot check a signature in steps.
bool mcg_esp_run_aside(void (*work)(void));
void mcg_esp_await_aside(void);
#define MCG_VERIFY_ASIDE(work) mcg_esp_run_aside(work)
#define MCG_AWAIT_ASIDE() mcg_esp_await_aside()

#endif
