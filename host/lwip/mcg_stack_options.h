// What the core must know of the IP stack when it is compiled.
#ifndef MCG_STACK_OPTIONS_H
#define MCG_STACK_OPTIONS_H

#include "lwip/opt.h"

#if LWIP_IPV6
#define MCG_IPV6 1
#define MCG_IPV6_ADDRESSES LWIP_IPV6_NUM_ADDRESSES
#else
#define MCG_IPV6 0
#define MCG_IPV6_ADDRESSES 0
#endif

// With LWIP_DEBUG, whatever mcgate cannot serve is a warning in lwIP's log.
#ifndef MCG_DEBUG
#define MCG_DEBUG LWIP_DBG_ON
#endif

// Whether the caller is sure to be in lwIP's own thread, whose stack is sized for the module. With
// core locking it may be in any. A port that can tell may define this in lwipopts.h.
#ifndef MCG_IN_LWIP_THREAD
#define MCG_IN_LWIP_THREAD() (NO_SYS || !LWIP_TCPIP_CORE_LOCKING)
#endif

// The milliseconds by which sys_now advances. Timeouts are rounded up to them, for a port that
// cannot sleep for less.
#ifndef MCG_TICK
#define MCG_TICK 1U
#endif

#endif
