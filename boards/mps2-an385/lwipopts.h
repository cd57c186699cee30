#ifndef LWIPOPTS_H
#define LWIPOPTS_H

#include "common_lwipopts.h"

#define MEM_ALIGNMENT 4
// Outgoing packets, copies for further links, and Mbed TLS while it checks a signature.
#define MEM_SIZE (10 * 1024)
#define PBUF_POOL_BUFSIZE 512
#define PBUF_POOL_SIZE 8
#define IP_REASS_MAX_PBUFS 4
#define MEMP_NUM_REASSDATA 2
#define MEMP_NUM_FRAG_PBUF 6
#define MEMP_NUM_PBUF 4
#define MEMP_NUM_ARP_QUEUE 8
#define MEMP_NUM_ND6_QUEUE 8
#define MEMP_NUM_UDP_PCB 5
#define ARP_TABLE_SIZE 8
#define LWIP_ND6_NUM_NEIGHBORS 6
#define LWIP_ND6_NUM_DESTINATIONS 6
#define MEMP_NUM_SYS_TIMEOUT (LWIP_NUM_SYS_TIMEOUT_INTERNAL + 2)
// mcgate keeps the groups.
#define MEMP_NUM_IGMP_GROUP 2
#define MEMP_NUM_MLD6_GROUP 1

#define LWIP_NOASSERT

#endif
