// RFC 1075 section 4. A datagram in a tunnel has the two ends as its addresses, and its own in a
// loose source route: | no-op | 131 | 11 | 8 | source | group |, in front of any other options.

#include "mcg_lwip.h"

#if MCG_FORWARDING

const struct pbuf *mcg_untunnelled;

#if LWIP_IPV4

#include <string.h>

#include "lwip/inet_chksum.h"
#include "lwip/ip.h"

#include "mcg_interfaces.h"
#include "mcg_port.h"

#define ADDRESSES 8U
#define OPTION_SIZE (sizeof option_head + ADDRESSES)

static const uint8_t option_head[] = {1, 131, 11, 8};

static void resize(struct ip_hdr *ip, int change) {
  IPH_VHL_SET(ip, 4, (uint8_t)(IPH_HL(ip) + change / 4));
  IPH_LEN_SET(ip, lwip_htons((uint16_t)(lwip_ntohs(IPH_LEN(ip)) + change)));
}

err_t mcg_tunnel_output(unsigned link, const struct pbuf *p) {
  const struct mcg_interface *interface = &mcg_interfaces[mcg_interface_of(link)];
  const struct ip_hdr *inner = p->payload;
  // lwIP cannot fragment a datagram with options.
  if (p->tot_len + OPTION_SIZE > mcg_mtu_of(mcg_netifs[mcg_interface_of(link)], false) ||
      IPH_HL_BYTES(inner) + OPTION_SIZE > IP_HLEN_MAX)
    return ERR_VAL;
  struct pbuf *wrapped = pbuf_alloc(PBUF_LINK, (uint16_t)(p->tot_len + OPTION_SIZE), PBUF_RAM);
  if (!wrapped)
    return ERR_MEM;
  struct ip_hdr *ip = memcpy(wrapped->payload, inner, IP_HLEN);
  uint8_t *option = memcpy(ip + 1, option_head, sizeof option_head);
  memcpy(option + sizeof option_head, (const uint8_t *)inner + IP_HLEN - ADDRESSES, ADDRESSES);
  pbuf_copy_partial(p, option + OPTION_SIZE, p->tot_len - IP_HLEN, IP_HLEN);
  resize(ip, OPTION_SIZE);
  ip->src.addr = MCG_WIDEN(interface->links[0].address)->words[0];
  ip->dest.addr = interface->settings.dvmrp_tunnel;
  mcg_set_ip4_checksum(ip, mcg_netifs[mcg_interface_of(link)]);
  err_t result = mcg_output(link, wrapped, &(struct mcg_address){{ip->dest.addr}});
  pbuf_free(wrapped);
  return result;
}

bool mcg_tunnel_input(unsigned link, struct pbuf *p) {
  const struct mcg_interface *interface = &mcg_interfaces[mcg_interface_of(link)];
  struct netif *netif = mcg_netifs[mcg_interface_of(link)];
  struct ip_hdr *ip = p->payload;
  const uint8_t *option = (const uint8_t *)(ip + 1);
  if (IPH_HL_BYTES(ip) < IP_HLEN + OPTION_SIZE || mcg_check_ip4(p, netif) ||
      memcmp(option, option_head, sizeof option_head) != 0 || option[OPTION_SIZE - 4] >> 4 != 0xe ||
      ip->dest.addr != MCG_WIDEN(interface->links[0].address)->words[0])
    return false;
  if (interface->settings.dvmrp_tunnel == 0 || ip->src.addr != interface->settings.dvmrp_tunnel) {
    mcg_count(link, MCG_DROP_UNKNOWN_NEIGHBOUR);
    pbuf_free(p);
    return true;
  }
  if (!mcg_is_exclusive(p)) {
    struct pbuf *copy = mcg_copy_of(p, p->tot_len);
    pbuf_free(p);
    if (!copy) {
      mcg_count(link, MCG_DROP_FORWARD_FAILED);
      return true;
    }
    p = copy;
    ip = p->payload;
  }
  // The original addresses are where the shorter header ends.
  memmove((uint8_t *)ip + OPTION_SIZE, ip, IP_HLEN - ADDRESSES);
  pbuf_remove_header(p, OPTION_SIZE);
  resize(p->payload, -(int)OPTION_SIZE);
  ip = p->payload;
  IPH_CHKSUM_SET(ip, 0);
  IPH_CHKSUM_SET(ip, inet_chksum(ip, IPH_HL_BYTES(ip)));
  if (mcg_scope_of(link, &(struct mcg_address){{ip->dest.addr}}) <= MCG_LINK_SCOPE ||
      IPH_PROTO(ip) == MCG_IGMP) {
    mcg_count(link, MCG_DROP_SCOPED);
    pbuf_free(p);
    return true;
  }
  mcg_untunnelled = p;
  mcg_input_again(p, netif, NULL);
  mcg_untunnelled = NULL;
  return true;
}

#endif
#endif
