// Time and chance. One lwIP timeout is armed for the module's next deadline, or none.

#include "mcg_lwip.h"

#include "lwip/memp.h"
#include "lwip/stats.h"
#include "lwip/sys.h"
#include "lwip/tcpip.h"
#include "lwip/timeouts.h"

#include "mcg_module.h"
#include "mcg_port.h"

static bool armed;
static uint32_t deadline;

uint32_t mcg_port_now(void) {
  return sys_now();
}

uint32_t mcg_port_random(void) {
  // Many ports' LWIP_RAND starts alike on every device, and a fleet must not answer in step.
  uint32_t entropy = (uint32_t)LWIP_RAND();
  for (unsigned interface = 0; interface < MCG_MAX_INTERFACES; interface++) {
    const struct netif *netif = mcg_netifs[interface];
    for (unsigned i = 0; netif && i < netif->hwaddr_len; i++)
      entropy = entropy * 31 + netif->hwaddr[i];
  }
  return entropy;
}

static void on_timeout(void *unused) {
  (void)unused;
  armed = false;
  if (mcg_netifs_are_unsure)
    mcg_netifs_drop_unlisted();
  mcg_module_time_out();
}

#if !NO_SYS && LWIP_TCPIP_CORE_LOCKING
static void do_nothing(void *unused) {
  (void)unused;
}

// A thread that holds the core lock can arm a timeout while the tcpip thread sleeps past it.
// If the mailbox is full, that thread is about to wake anyway.
static void wake_tcpip_thread(void) {
  static struct tcpip_callback_msg *message;
  if (!message)
    message = tcpip_callbackmsg_new(do_nothing, NULL);
  if (message)
    tcpip_callbackmsg_trycallback(message);
}
#else
static void wake_tcpip_thread(void) {}
#endif

// lwIP asserts when its pool is empty, and nobody knows how many the application takes. So we bring
// the timeouts that we use, and give them to the pool.
static void supply_timeouts(void) {
#if MCG_SUPPLIES_TIMEOUTS
  static struct {
    _Alignas(LWIP_MAX(MEM_ALIGNMENT, _Alignof(struct sys_timeo))) struct sys_timeo timeout;
  } spare[MCG_TIMEOUTS_WITH_UPDATER];
  static uint8_t given;
  for (; given < LWIP_ARRAYSIZE(spare); given++) {
#if MEMP_STATS
    lwip_stats.memp[MEMP_SYS_TIMEOUT]->avail++;
    lwip_stats.memp[MEMP_SYS_TIMEOUT]->used++;
#endif
    memp_free(MEMP_SYS_TIMEOUT, &spare[given]);
  }
#endif
}

void mcg_set_timeout(uint32_t milliseconds, void (*handler)(void *unused)) {
  supply_timeouts();
  milliseconds = (milliseconds + MCG_TICK - 1) / MCG_TICK * MCG_TICK;
  bool is_first = !NO_SYS && milliseconds < sys_timeouts_sleeptime();
  sys_timeout(milliseconds, handler, NULL);
  if (is_first)
    wake_tcpip_thread();
}

void mcg_port_wake_after(int32_t milliseconds) {
  if (mcg_netifs_are_unsure)
    milliseconds = 0;
  uint32_t time = sys_now() + (uint32_t)milliseconds;
  if (armed && milliseconds >= 0 && time == deadline)
    return;
  if (armed)
    sys_untimeout(on_timeout, NULL);
  armed = milliseconds >= 0;
  deadline = time;
  if (armed)
    mcg_set_timeout((uint32_t)milliseconds, on_timeout);
}
