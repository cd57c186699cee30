#ifndef MULTICAST_H
#define MULTICAST_H

#include "mcgate.h"

// Call after MX_LWIP_Init, with &gnetif. Under an RTOS, hold lwIP's core lock.
enum mcg_status multicast_start(struct netif *netif);

#endif
