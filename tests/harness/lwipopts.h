#ifndef HARNESS_LWIPOPTS_H
#define HARNESS_LWIPOPTS_H

#include <stddef.h>

#include "../../boards/desktop/lwipopts.h"

// Shows the list of timeouts.
#define LWIP_TESTMODE 1

#define LWIP_MDNS_RESPONDER 1
#define LWIP_NUM_NETIF_CLIENT_DATA 1

void *harness_malloc(size_t size);
void harness_free(void *block);
#if __has_include("lwip/acd.h") // From 2.2
#undef MEM_LIBC_MALLOC
#define MEM_CUSTOM_ALLOCATOR 1
#define MEM_CUSTOM_MALLOC harness_malloc
#define MEM_CUSTOM_FREE harness_free
#define MEM_CUSTOM_CALLOC(count, size) memset(harness_malloc((count) * (size)), 0, (count) * (size))
#else
#define mem_clib_malloc harness_malloc
#define mem_clib_free harness_free
#endif

#endif
