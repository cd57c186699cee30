// The MAC filter layer and the STM32 adapter, on registers that are plain memory. It carries out
// the lines of its input, and prints each write. stm32.test.ts is the model that reads them.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lwip/igmp.h"
#include "lwip/init.h"
#include "lwip/mld6.h"
#include "lwip/sys.h"

#define MCG_STM32_WRITE write_register
#include "../../boards/stm32/mcg_stm32.c" // NOLINT(bugprone-suspicious-include)

static uint32_t registers[256];
static struct mcg_mac_filter filter = {.context = registers};

void write_register(volatile uint32_t *target, uint32_t value) {
  *target = value;
  printf("write %u %u\n", (unsigned)((size_t)(target - registers) * sizeof *target), value);
}

uint32_t sys_now(void) {
  return 0;
}

uint32_t board_random(void) {
  return 0;
}

_Noreturn void board_panic(const char *message) {
  (void)fputs(message, stderr);
  abort();
}

void *harness_malloc(size_t size) {
  return malloc(size);
}

void harness_free(void *block) {
  free(block);
}

static err_t set_up(struct netif *netif) {
  netif->flags = NETIF_FLAG_ETHARP | NETIF_FLAG_IGMP | NETIF_FLAG_MLD6;
  return mcg_use_mac_filter(netif, &filter) == MCG_OK ? ERR_OK : ERR_IF;
}

static int carry_out(struct netif *netif, const char *verb, const char *object) {
  struct mcg_settings settings = MCG_DEFAULT_SETTINGS;
  ip_addr_t group;
  if (strcmp(verb, "reset") == 0) {
    memset(registers, 0, sizeof registers);
    mcg_mac_filter_load(&filter);
    return 0;
  }
  if (strcmp(verb, "firmware") == 0) {
    write_register(at(registers, (filter.hardware == &mcg_stm32h7_mac ? h7 : f4).frame_filter),
                   (uint32_t)strtoul(object, NULL, 10));
    mcg_mac_filter_load(&filter);
    return 0;
  }
  if (strcmp(verb, "restart") == 0) {
    if (strcmp(object, "reload") == 0)
      return (int)mcg_reload_mac_filter(netif);
    memset(registers, 0, sizeof registers);
    filter = (struct mcg_mac_filter){.hardware = filter.hardware, .context = registers};
    return (int)mcg_use_mac_filter(netif, &filter);
  }
  if (strcmp(verb, "role") == 0) {
    settings.role = strcmp(object, "querier") == 0 ? MCG_ROLE_QUERIER : MCG_ROLE_HOST;
    return (int)mcg_configure(netif, &settings, NULL);
  }
  bool joins = strcmp(verb, "join") == 0;
  if (!ipaddr_aton(object, &group))
    return ERR_ARG;
  if (IP_IS_V6_VAL(group))
    return (joins ? mld6_joingroup_netif : mld6_leavegroup_netif)(netif, ip_2_ip6(&group));
  return (joins ? igmp_joingroup_netif : igmp_leavegroup_netif)(netif, ip_2_ip4(&group));
}

int main(int count, char **arguments) {
  static struct netif netif;
  char verb[16], object[64];
  filter.hardware = strcmp(arguments[count - 1], "h7") == 0 ? &mcg_stm32h7_mac : &mcg_stm32f7_mac;
  lwip_init();
  printf("done %d\n", !netif_add_noaddr(&netif, NULL, set_up, netif_input));
  while (scanf("%15s %63s", verb, object) == 2)
    printf("done %d\n", carry_out(&netif, verb, object));
  return 0;
}
