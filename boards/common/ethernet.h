// What every board's Ethernet netif has in common.
#ifndef ETHERNET_H
#define ETHERNET_H

#include <stdbool.h>
#include <string.h>

#include "lwip/etharp.h"
#include "lwip/ethip6.h"
#include "lwip/prot/ethernet.h"

static inline void ethernet_set_up(struct netif *netif, netif_linkoutput_fn output) {
  netif->flags = NETIF_FLAG_BROADCAST | NETIF_FLAG_ETHARP | NETIF_FLAG_ETHERNET | NETIF_FLAG_IGMP |
                 NETIF_FLAG_MLD6;
  netif->output = etharp_output;
#if LWIP_IPV6
  netif->output_ip6 = ethip6_output;
#endif
  netif->linkoutput = output;
}

// For a frame with a whole header. A switch may flood our own frame back to us.
static inline bool ethernet_accepts(const struct netif *netif, const uint8_t *frame) {
  return netif_is_up(netif) && netif_is_link_up(netif) &&
         ((frame[0] & 1) || memcmp(frame, netif->hwaddr, ETH_HWADDR_LEN) == 0) &&
         memcmp(frame + ETH_HWADDR_LEN, netif->hwaddr, ETH_HWADDR_LEN) != 0;
}

#endif
