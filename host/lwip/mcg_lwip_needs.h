// What mcgate needs of lwipopts.h. Whatever is missing is a compile error that names it.
#ifndef MCG_LWIP_NEEDS_H
#define MCG_LWIP_NEEDS_H

#include "lwip/opt.h"
#include "netif/ppp/ppp_opts.h"

#if LWIP_IPV4 && !LWIP_IGMP
#error "mcgate needs LWIP_IGMP 1 in lwipopts.h"
#endif
#if LWIP_IPV6 && !LWIP_IPV6_MLD
#error "mcgate needs LWIP_IPV6_MLD 1 in lwipopts.h"
#endif
#if !LWIP_NETIF_EXT_STATUS_CALLBACK
#error "mcgate needs LWIP_NETIF_EXT_STATUS_CALLBACK 1 in lwipopts.h"
#endif
#if !LWIP_TIMERS
#error "mcgate needs LWIP_TIMERS 1 in lwipopts.h"
#endif
#if !defined(LWIP_HOOK_FILENAME) && !defined(MCG_WRAP_SEAM)
#error "mcgate needs LWIP_HOOK_FILENAME \"mcgate_hooks.h\" in lwipopts.h"
#endif
#ifndef LWIP_RAND
#error "mcgate needs LWIP_RAND() in lwipopts.h or arch/cc.h"
#endif

// The timeouts needed beyond lwIP's own count. The module takes one. The updater takes two more,
// for a trial and for a signature that is being checked. Unless the linker diverts lwIP's calls,
// its tick for each family is gone, and leaves one free.
#ifdef MCG_WRAP_SEAM
#define MCG_TIMEOUTS 1
#define MCG_TIMEOUTS_WITH_UPDATER 3
#elif LWIP_IPV4 && LWIP_IPV6
#define MCG_TIMEOUTS 0
#define MCG_TIMEOUTS_WITH_UPDATER 1
#else
#define MCG_TIMEOUTS 0
#define MCG_TIMEOUTS_WITH_UPDATER 2
#endif

// A pool that guards its elements cannot take ours.
#define MCG_SUPPLIES_TIMEOUTS (!MEMP_MEM_MALLOC && !LWIP_TIMERS_CUSTOM && !MEMP_OVERFLOW_CHECK)

#define MCG_TEXT_OF(...) #__VA_ARGS__
// ESP-IDF, for one, takes timeouts from the heap.
#define MCG_NEED_TIMEOUTS(count) \
  _Static_assert( \
      MCG_SUPPLIES_TIMEOUTS || MEMP_MEM_MALLOC || LWIP_TIMERS_CUSTOM || \
          MEMP_NUM_SYS_TIMEOUT >= LWIP_NUM_SYS_TIMEOUT_INTERNAL + (count), \
      "mcgate needs MEMP_NUM_SYS_TIMEOUT (LWIP_NUM_SYS_TIMEOUT_INTERNAL + " MCG_TEXT_OF( \
          count) ") in lwipopts.h")
MCG_NEED_TIMEOUTS(MCG_TIMEOUTS);

// mcg_timer.c keeps one message, with which it wakes lwIP's thread.
#if !NO_SYS && LWIP_TCPIP_CORE_LOCKING && !MEMP_MEM_MALLOC && MEMP_NUM_TCPIP_MSG_API < 2
#error "mcgate needs MEMP_NUM_TCPIP_MSG_API raised by one in lwipopts.h"
#endif

#endif
