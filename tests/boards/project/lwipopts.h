/* The test defines LWIP_HOOK_FILENAME or not, and SPARE_TIMEOUTS. */
#ifndef LWIPOPTS_H
#define LWIPOPTS_H

#define NO_SYS 1
#define LWIP_SOCKET 0
#define LWIP_NETCONN 0
#define SYS_LIGHTWEIGHT_PROT 0
#define MEM_ALIGNMENT __SIZEOF_POINTER__
#define MEM_SIZE 8192
#define LWIP_RAND() ((u32_t)rand())

#define LWIP_IGMP 1
#define LWIP_IPV6 1
#define IPV6_FRAG_COPYHEADER 1
#define LWIP_NETIF_EXT_STATUS_CALLBACK 1

/* TCP's timeout is counted but idle, and would hide that one is missing. */
#define LWIP_TCP 0
#define MEMP_NUM_SYS_TIMEOUT (LWIP_NUM_SYS_TIMEOUT_INTERNAL + SPARE_TIMEOUTS)

#endif
