#include "multicast.h"

#include "main.h"

#include "lwip/sys.h"

#include "mcgate_module.h"
#include "mcgate_stm32.h"

// With CMSIS-RTOS v2 that size is in bytes, and ST's examples have 1,000.
#if !NO_SYS && defined(CMSIS_OS2_H_) && TCPIP_THREAD_STACKSIZE < 2048
#error "mcgate runs in lwIP's thread: raise TCPIP_THREAD_STACKSIZE to 2048"
#endif

enum mcg_status multicast_start(struct netif *netif) {
  // 12 KiB is enough if the build could pack the module.
  static uint64_t arena[24 * 1024 / 8];
#ifdef STM32H7
  static struct mcg_mac_filter filter = {.hardware = &mcg_stm32h7_mac, .context = ETH};
#else
  static struct mcg_mac_filter filter = {.hardware = &mcg_stm32f4_mac, .context = ETH};
#endif
  netif->flags |= NETIF_FLAG_IGMP | NETIF_FLAG_MLD6;
  enum mcg_status status = mcg_use_mac_filter(netif, &filter);
  if (status != MCG_OK)
    return status;
  return mcg_start(&(struct mcg_options){.module = mcg_module,
                                         .module_size = mcg_module_size,
                                         .arena = arena,
                                         .arena_size = sizeof arena});
}
