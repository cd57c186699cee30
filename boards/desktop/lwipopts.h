#ifndef LWIPOPTS_H
#define LWIPOPTS_H

// For PORT.
#define LWIP_TCP 1

#include "common_lwipopts.h"

// The C library's heap, in which sanitizers can see every overrun.
#define MEM_LIBC_MALLOC 1
#define MEMP_MEM_MALLOC 1
#define MEM_ALIGNMENT 8

#define ARP_TABLE_SIZE 127
#define LWIP_ND6_NUM_NEIGHBORS 127
#define LWIP_ND6_NUM_DESTINATIONS 127
#define IP_REASS_MAX_PBUFS 128

#endif
