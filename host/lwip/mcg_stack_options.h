// What the core must know of the IP stack when it is compiled.
#ifndef MCG_STACK_OPTIONS_H
#define MCG_STACK_OPTIONS_H

#include "lwip/opt.h"

#if LWIP_IPV6
#define MCG_IPV6 1
#else
#define MCG_IPV6 0
#endif

#endif
