#include <string.h>

#include "bench.h"
#include "hardware.h"
#include "mcg_options.h"
#include "mcgate.h"
#include "mcgate_module.h"

#ifdef BENCH_UPDATER
#include "lwip/etharp.h"
#include "mcgate_update.h"
#endif

#define CHANNELS 8

static uint32_t traps;

static void on_event(void *context, const struct mcg_event *event) {
  (void)context;
  traps += event->kind == MCG_EVENT_MODULE_TRAPPED;
}

void stack_after_work(void) {}

// A trap spoils any figure.
uint32_t stack_arena(void) {
  return traps ? UINT32_MAX : mcg_arena_needed();
}

static enum mcg_status start(const struct step *step) {
  return mcg_start(
      &(struct mcg_options){.module = MCG_AHEAD_OF_TIME ? (const void *)mcg_module : step + 1,
                            .module_size = MCG_AHEAD_OF_TIME ? mcg_module_size : step->size,
                            .arena = arena_start,
                            .arena_size = (uintptr_t)arena_end - (uintptr_t)arena_start,
                            .on_event = on_event});
}

#ifdef BENCH_UPDATER
static bool erase(void *unused, uint32_t offset) {
  (void)unused;
  return memset(storage_start + offset, 0xff, 2048);
}

static bool program(void *unused, uint32_t offset, const void *unit) {
  (void)unused;
  return memcpy(storage_start + offset, unit, MCG_FLASH_UNIT);
}

static enum mcg_status manage(const struct step *step) {
  uint32_t size = (uint32_t)((uintptr_t)storage_end - (uintptr_t)storage_start);
  return mcg_update_start(&(struct mcg_update_options){
      .flash = {storage_start, size, 2048, erase, program, NULL},
      .management = {.netif = bench_netifs, .keys = {(const uint8_t *)(step + 1)}}});
}
#endif

// Addresses come as lwIP's own ip_addr_t, the group first.
bool stack_step(const struct step *step) {
  static struct mcg_channel channels[CHANNELS];
  struct netif *netif = &bench_netifs[step->interface];
  const ip_addr_t *addresses = (const ip_addr_t *)(step + 1);
  switch (step->operation) {
  case MODULE:
    return start(step) == MCG_OK;
#ifndef BENCH_LEAST
  case CONFIGURE:
    return mcg_configure(netif, (const struct mcg_settings *)(step + 1), NULL) == MCG_OK;
  case FILTER:
    return mcg_set_filter(step, netif, addresses, MCG_INCLUDE, addresses + 1,
                          step->size / sizeof *addresses - 1) == MCG_OK;
  case PUBLISH:
    return mcg_publish(&channels[step->value % CHANNELS], netif, addresses, NULL, NULL, NULL) ==
           MCG_OK;
#endif
#ifdef BENCH_UPDATER
  case NEIGHBOUR:
    return etharp_add_static_entry((const ip4_addr_t *)(step + 1),
                                   &(struct eth_addr){{2, 0, 0, 0, 0, 11}}) == ERR_OK;
  case MANAGE:
    return manage(step) == MCG_OK;
#endif
  default:
    (void)channels, (void)netif, (void)addresses;
    return false;
  }
}
