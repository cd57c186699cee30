#ifndef LWIPOPTS_H
#define LWIPOPTS_H

// What mcgate needs
#define LWIP_IGMP 1
#define LWIP_IPV6_MLD LWIP_IPV6
#define LWIP_NETIF_EXT_STATUS_CALLBACK 1
#define LWIP_HOOK_FILENAME "mcgate_hooks.h"

// What pico_cyw43_arch_lwip_poll needs
#define NO_SYS 1
#define LWIP_SOCKET 0
#define LWIP_NETCONN 0
#define SYS_LIGHTWEIGHT_PROT 0
#define MEM_ALIGNMENT 4

#define LWIP_IPV6 1
#define IPV6_FRAG_COPYHEADER 1
#define LWIP_DHCP 1
#define LWIP_TCP 0
#define LWIP_STATS 0

#define MEM_SIZE 8192
#define PBUF_POOL_SIZE 8
#define PBUF_POOL_BUFSIZE 1536
// One more, for the next reading.
#define MEMP_NUM_SYS_TIMEOUT (LWIP_NUM_SYS_TIMEOUT_INTERNAL + 1)

#endif
