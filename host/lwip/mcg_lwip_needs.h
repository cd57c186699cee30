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
#ifndef LWIP_HOOK_FILENAME
#error "mcgate needs LWIP_HOOK_FILENAME \"mcgate_hooks.h\" in lwipopts.h"
#endif
#ifndef LWIP_RAND
#error "mcgate needs LWIP_RAND() in lwipopts.h or arch/cc.h"
#endif

// Without the linker's help, mcgate takes the timeouts of lwIP's own two ticks.
#if defined(MCG_WRAP_SEAM) && !MEMP_MEM_MALLOC && !LWIP_TIMERS_CUSTOM
_Static_assert(MEMP_NUM_SYS_TIMEOUT > LWIP_NUM_SYS_TIMEOUT_INTERNAL,
               "mcgate needs MEMP_NUM_SYS_TIMEOUT raised by one in lwipopts.h");
#endif

#endif
