// A project's ESP_IDF_LWIP_HOOK_FILENAME includes this if its own input hooks must come first.
#ifndef MCGATE_ESP32_HOOKS_H
#define MCGATE_ESP32_HOOKS_H

#include "mcgate_hooks.h"

// IDF's own hook then keeps its place, and the linker puts ours behind it.
#ifndef CONFIG_LWIP_HOOK_IP6_INPUT_NONE
#undef LWIP_HOOK_IP6_INPUT
#endif

#endif
