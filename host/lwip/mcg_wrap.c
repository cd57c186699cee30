// Where the linker diverts lwIP's calls, it diverts the two IP inputs as well, so that lwIP needs
// no hooks. It may have them all the same, and each packet is examined once.

#include "mcg_wrap.h"

#ifdef MCG_WRAP_SEAM

#include "lwip/igmp.h"
#include "lwip/ip.h"
#include "lwip/mld6.h"
#include "lwip/timeouts.h"

#include "mcg_fallback.h"

#ifdef LWIP_HOOK_FILENAME
#include LWIP_HOOK_FILENAME
#endif

#ifdef MCGATE_HOOKS_H
// A project's own hook calls ours last, and must go on seeing each packet first.
#define HAS_OWN_HOOK(hook, ours) (__builtin_strcmp(MCG_TEXT_OF(hook), #ours) != 0)
#define NEEDS_INPUTS 0
// With hooks, a link that diverts only IGMP and MLD will do.
#pragma weak __real_ip4_input
#pragma weak __real_ip6_input
#else
#define HAS_OWN_HOOK(hook, ours) false
#define NEEDS_INPUTS 1
#include "mcgate_hooks.h"
#endif

// Once packets of a family have come this way, they are examined before they reach any hook.
static struct { bool ip4, ip6; } diverted;

static MCG_INLINE bool has_version(const struct pbuf *p, unsigned version) {
  return p->len != 0 && IP_HDR_GET_VERSION(p->payload) == version;
}

#if LWIP_IPV4

err_t __real_ip4_input(struct pbuf *p, struct netif *netif);

err_t __wrap_ip4_input(struct pbuf *p, struct netif *netif) {
  if (!HAS_OWN_HOOK(LWIP_HOOK_IP4_INPUT, mcg_ip4_input)) {
    diverted.ip4 = true;
    if (has_version(p, 4) && mcg_examine_ip4(p, netif))
      return ERR_OK;
  }
  return __real_ip4_input(p, netif);
}

int mcg_ip4_input(struct pbuf *p, struct netif *netif) {
  return diverted.ip4 ? 0 : mcg_examine_ip4(p, netif);
}

#endif
#if LWIP_IPV6

err_t __real_ip6_input(struct pbuf *p, struct netif *netif);

err_t __wrap_ip6_input(struct pbuf *p, struct netif *netif) {
  if (!HAS_OWN_HOOK(LWIP_HOOK_IP6_INPUT, mcg_ip6_input)) {
    diverted.ip6 = true;
    if (has_version(p, 6) && mcg_examine_ip6(p, netif))
      return ERR_OK;
  }
  return __real_ip6_input(p, netif);
}

int mcg_ip6_input(struct pbuf *p, struct netif *netif) {
  return diverted.ip6 ? 0 : mcg_examine_ip6(p, netif);
}

#endif

// A compiler takes two names to be two functions, so the addresses are compared as linked.
__attribute__((noinline)) static bool is_same(void (*volatile one)(void),
                                              void (*volatile other)(void)) {
  return one == other;
}

#define IS_DIVERTED(name) \
  __extension__({ \
    extern __typeof__(name) __wrap_##name; \
    is_same((void (*)(void))(name), (void (*)(void))__wrap_##name); \
  })
#define ARE_DIVERTED(family) \
  (IS_DIVERTED(family##_stop) && IS_DIVERTED(family##_report_groups) && \
   IS_DIVERTED(family##_lookfor_group) && IS_DIVERTED(family##_input) && \
   IS_DIVERTED(family##_tmr) && IS_DIVERTED(family##_joingroup) && \
   IS_DIVERTED(family##_joingroup_netif) && IS_DIVERTED(family##_leavegroup) && \
   IS_DIVERTED(family##_leavegroup_netif))

// lwIP may have been made into one object beforehand. Its table of timers shows what it calls.
static bool has_tick(void (*tick)(void)) {
  bool has = false;
#if !LWIP_TIMERS_CUSTOM
  for (int timer = 0; timer < lwip_num_cyclic_timers; timer++)
    has |= is_same(lwip_cyclic_timers[timer].handler, tick);
#endif
  (void)tick;
  return has;
}

bool mcg_is_diverted(void) {
#if LWIP_IPV4
  if (!IS_DIVERTED(igmp_init) || !IS_DIVERTED(igmp_start) || !ARE_DIVERTED(igmp) ||
      (NEEDS_INPUTS && !IS_DIVERTED(ip4_input)) || has_tick(__real_igmp_tmr))
    return false;
#endif
#if LWIP_IPV6
  if (!ARE_DIVERTED(mld6) || (NEEDS_INPUTS && !IS_DIVERTED(ip6_input)) || has_tick(__real_mld6_tmr))
    return false;
#endif
  return true;
}

#endif
