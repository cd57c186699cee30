// The lwIP options that all our boards share. Each board's lwipopts.h adds its memory.
#ifndef COMMON_LWIPOPTS_H
#define COMMON_LWIPOPTS_H

// What mcgate needs
#define LWIP_IGMP 1
#define LWIP_IPV6_MLD LWIP_IPV6
#define LWIP_NETIF_EXT_STATUS_CALLBACK 1
#define LWIP_HOOK_FILENAME "mcgate_hooks.h"

#ifndef NO_SYS
#define NO_SYS 1
#define LWIP_SOCKET 0
#define LWIP_NETCONN 0
#define SYS_LIGHTWEIGHT_PROT 0
#endif

#ifndef LWIP_IPV6
#define LWIP_IPV6 1
#endif
#define LWIP_IPV6_NUM_ADDRESSES 4
#define LWIP_IPV6_AUTOCONFIG 0
#define LWIP_IPV6_SEND_ROUTER_SOLICIT 0
#define IPV6_FRAG_COPYHEADER 1
#define LWIP_MULTICAST_TX_OPTIONS 1
#ifndef LWIP_TCP
#define LWIP_TCP 0
#endif
#define LWIP_STATS 0

#define LWIP_DHCP 1
// Address conflict detection has a 100 ms tick of its own.
#define LWIP_DHCP_DOES_ACD_CHECK 0
#define DHCP_DOES_ARP_CHECK 0

// An MSNIP report and its repeat may both wait for the same address.
#define ARP_QUEUEING 1

#endif
