// Build this in place of lwIP's core/timeouts.c. It is that file, less the two 100 ms ticks.

// Every header is read first, so that only the table of timers sees the two options change.
#include "lwip/igmp.h"
#include "lwip/mld6.h"
#include "lwip/ip.h"
#include "lwip/memp.h"
#include "lwip/netif.h"
#include "lwip/priv/tcp_priv.h"
#include "lwip/priv/tcpip_priv.h"
#include "lwip/timeouts.h"

#undef LWIP_IGMP
#define LWIP_IGMP 0
#undef LWIP_IPV6_MLD
#define LWIP_IPV6_MLD 0

// The include path has lwIP's src/include.
#include "../core/timeouts.c" // NOLINT(bugprone-suspicious-include)
