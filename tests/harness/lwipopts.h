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
#define mem_clib_malloc harness_malloc
#define mem_clib_free harness_free

#endif
