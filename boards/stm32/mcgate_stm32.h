// The address filter of the Ethernet MAC in STM32 F4, F7 and H7. It needs no HAL.
#ifndef MCGATE_STM32_H
#define MCGATE_STM32_H

#include "mcgate_filter.h"

#ifdef __cplusplus
extern "C" {
#endif

// The filter's context is the MAC's base address, which CMSIS calls ETH:
//
//     static struct mcg_mac_filter filter = {.hardware = &mcg_stm32h7_mac, .context = ETH};
extern const struct mcg_mac_hardware mcg_stm32f4_mac, mcg_stm32h7_mac;
#define mcg_stm32f7_mac mcg_stm32f4_mac

#ifdef __cplusplus
}
#endif

#endif
