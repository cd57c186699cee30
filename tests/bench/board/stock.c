// Stock lwIP. On request its timer runs only while a report is pending, as in Espressif's fork.

#include "lwip/igmp.h"
#include "lwip/mld6.h"
#include "lwip/timeouts.h"

#include "bench.h"

static uint32_t on_demand;

uint32_t stack_arena(void) {
  return 0;
}

bool stack_step(const struct step *step) {
  on_demand = step->value;
  return step->operation == ON_DEMAND;
}

#ifdef BENCH_BARE
void stack_after_work(void) {}
#else
static bool is_armed;

static void tick(void *unused) {
  (void)unused;
  is_armed = false;
  (on_demand == 4 ? igmp_tmr : mld6_tmr)();
}

static bool is_pending(void) {
  bool pending = false;
  for (const struct igmp_group *each = netif_igmp_data(bench_netifs); each && on_demand == 4;
       each = each->next)
    pending |= each->timer != 0;
  for (const struct mld_group *each = netif_mld6_data(bench_netifs); each && on_demand == 6;
       each = each->next)
    pending |= each->timer != 0;
  return pending;
}

// The fork learns that a report is pending as a by-product, so our search for one is not counted.
void stack_after_work(void) {
  if (!on_demand || is_armed)
    return;
  meter_stop();
  is_armed = is_pending();
  meter_start();
  if (is_armed)
    sys_timeout(100, tick, NULL);
}
#endif
