// One set of options for stock lwIP and for mcgate. What is not named here is lwIP's default.
#ifndef LWIPOPTS_H
#define LWIPOPTS_H

#define NO_SYS 1
#define SYS_LIGHTWEIGHT_PROT 0
#define LWIP_NETCONN 0
#define LWIP_SOCKET 0
#define LWIP_TCP 0

#define LWIP_DEBUG 1
#define LWIP_RAW 1
#define LWIP_IGMP 1
#define LWIP_IPV6 1
#define IPV6_FRAG_COPYHEADER 1
#define LWIP_MULTICAST_PING 1
#define LWIP_NETIF_LOOPBACK 1
#define LWIP_LOOPIF_MULTICAST 1
#define LWIP_NETIF_STATUS_CALLBACK 1
#define LWIP_NETIF_LINK_CALLBACK 1
#define LWIP_NETIF_EXT_STATUS_CALLBACK 1
#define LWIP_NUM_NETIF_CLIENT_DATA 1

#define MEM_ALIGNMENT 8
#define MEM_SIZE 8192
// One for the bridge, and the one that docs/porting.md asks for.
#define MEMP_NUM_SYS_TIMEOUT (LWIP_NUM_SYS_TIMEOUT_INTERNAL + 2)
// The command `pools` cuts these down, most often to lwIP's defaults.
#define MEMP_NUM_IGMP_GROUP 100
#define MEMP_NUM_MLD6_GROUP 100

// With the command `threads`, the application calls lwIP as if it had taken the core lock.
extern int in_lwip_thread;
#define MCG_IN_LWIP_THREAD() in_lwip_thread

#ifndef WITHOUT_HOOKS
#define LWIP_HOOK_FILENAME "mcgate_hooks.h"
#endif

#endif
