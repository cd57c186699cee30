#ifndef BENCH_LWIPOPTS_H
#define BENCH_LWIPOPTS_H

#include "../../../boards/mps2-an385/lwipopts.h"

// Shows lwIP's periodic timers, so that those of other protocols can be stopped.
#define LWIP_TESTMODE 1

#ifdef BENCH_UPDATER
#define ETHARP_SUPPORT_STATIC_ENTRIES 1
#endif

#ifdef BENCH_STOCK
#undef LWIP_HOOK_FILENAME
#undef MEMP_NUM_IGMP_GROUP
#undef MEMP_NUM_MLD6_GROUP
#define MEMP_NUM_IGMP_GROUP BENCH_GROUPS
#define MEMP_NUM_MLD6_GROUP BENCH_GROUPS
#endif

// lwIP with no multicast at all, for the footprint of the others to be counted from.
#ifdef BENCH_BARE
#undef LWIP_IGMP
#undef LWIP_IPV6_MLD
#define LWIP_IGMP 0
#define LWIP_IPV6_MLD 0
#endif

#endif
