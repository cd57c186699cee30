#ifndef LWIPOPTS_H
#define LWIPOPTS_H

// What mcgate needs
#define LWIP_IGMP 1
#define LWIP_NETIF_EXT_STATUS_CALLBACK 1
#define LWIP_HOOK_FILENAME "mcgate_hooks.h"
#define LWIP_RAND() ((u32_t)rand())
#define MEMP_NUM_SYS_TIMEOUT (LWIP_NUM_SYS_TIMEOUT_INTERNAL + 2)

#define NO_SYS 1
#define LWIP_SOCKET 0
#define LWIP_NETCONN 0
#define SYS_LIGHTWEIGHT_PROT 0
#define MEM_ALIGNMENT __SIZEOF_POINTER__
#define MEM_SIZE 4096

#endif
