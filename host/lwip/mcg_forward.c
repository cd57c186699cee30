// Moves datagrams from link to link. The last taker gets the pbuf that arrived, and others a copy.

#include "mcg_lwip.h"

#if MCG_FORWARDING

#include <string.h>

#include "lwip/icmp6.h"
#include "lwip/ip.h"
#include "lwip/prot/icmp6.h"
#include "lwip/sys.h"

#include "mcg_forwarding.h"
#include "mcg_groups.h"
#include "mcg_interfaces.h"

// RFC 4443 section 2.4 (f)
#define TOO_BIG_INTERVAL 100U
#define LINK_HEADERS (PBUF_LINK_ENCAPSULATION_HLEN + PBUF_LINK_HLEN)

struct datagram {
  struct mcg_address group, source;
  unsigned link, hop_limit;
  uint16_t size;
  bool is_ours;
};

// False if the header is not sound, which is left for lwIP to find and count.
static MCG_INLINE bool read_header(const struct pbuf *p, struct datagram *datagram) {
#if LWIP_IPV4
  if (!mcg_is_ipv6(datagram->link)) {
    const struct ip_hdr *ip = p->payload;
    mcg_set_ipv4(&datagram->group, ip->dest.addr);
    mcg_set_ipv4(&datagram->source, ip->src.addr);
    datagram->hop_limit = IPH_TTL(ip);
    datagram->size = PP_NTOHS(IPH_LEN(ip));
    return datagram->is_ours || !mcg_check_ip4(p, mcg_netifs[mcg_interface_of(datagram->link)]);
  }
#endif
#if LWIP_IPV6
  const struct ip6_hdr *ip6 = p->payload;
  memcpy(&datagram->group, &ip6->dest, sizeof datagram->group);
  memcpy(&datagram->source, &ip6->src, sizeof datagram->source);
  datagram->hop_limit = IP6H_HOPLIM(ip6);
  datagram->size = (uint16_t)(IP6_HLEN + IP6H_PLEN(ip6));
  return IP6H_PLEN(ip6) <= p->tot_len - IP6_HLEN;
#else
  return false;
#endif
}

static MCG_INLINE void count_hop(struct pbuf *p, unsigned out, const struct datagram *datagram) {
#if LWIP_IPV4
  if (!mcg_is_ipv6(out)) {
    struct ip_hdr *ip = p->payload;
    IPH_TTL_SET(ip, (uint8_t)(datagram->hop_limit - 1));
    // RFC 1624: the TTL is the high byte of its word. Hardware that makes checksums wants a zero.
    uint32_t sum = (uint32_t)IPH_CHKSUM(ip) + PP_HTONS(0x100);
    IPH_CHKSUM_SET(ip, (uint16_t)(sum + (sum >= UINT16_MAX)));
    if (!CHECKSUM_GEN_IP || LWIP_CHECKSUM_CTRL_PER_NETIF || datagram->is_ours)
      mcg_set_ip4_checksum(ip, mcg_netifs[mcg_interface_of(out)]);
  }
#endif
#if LWIP_IPV6
  if (mcg_is_ipv6(out))
    IP6H_HOPLIM_SET((struct ip6_hdr *)p->payload, (uint8_t)(datagram->hop_limit - 1));
#endif
}

#if LWIP_IPV6
// Unlike IPv4, IPv6 tells a multicast source of a narrow link (RFC 4443 section 3.2).
static void report_too_big(struct pbuf *p, const struct datagram *datagram, uint32_t mtu) {
  static uint32_t last;
  bool is_error = IP6H_NEXTH((const struct ip6_hdr *)p->payload) == IP6_NEXTH_ICMP6 &&
                  pbuf_get_at(p, IP6_HLEN) < ICMP6_TYPE_EREQ;
  if (datagram->is_ours || is_error || sys_now() - last < TOO_BIG_INTERVAL)
    return;
  last = sys_now();
  // lwIP answers the datagram that it takes to be current.
  struct ip_globals saved = ip_data;
  ip_data.current_netif = mcg_netifs[mcg_interface_of(datagram->link)];
  mcg_address_to_ip(&ip_data.current_iphdr_src, &datagram->source, datagram->link);
  mcg_is_speaking = true;
  icmp6_packet_too_big(p, mtu);
  mcg_is_speaking = false;
  ip_data = saved;
}
#endif

static MCG_INLINE bool is_tunnel(unsigned link) {
  return LWIP_IPV4 && !mcg_is_ipv6(link) &&
         mcg_interfaces[mcg_interface_of(link)].settings.dvmrp_tunnel != 0;
}

static MCG_INLINE uint32_t mtu_of(unsigned link) {
  return mcg_interfaces[mcg_interface_of(link)].links[mcg_is_ipv6(link)].mtu;
}

// Whether it fits, whole or in fragments.
static bool fits(struct pbuf *p, unsigned out, const struct datagram *datagram) {
  if (datagram->size <= mtu_of(out))
    return true;
#if LWIP_IPV6
  if (mcg_is_ipv6(out))
    report_too_big(p, datagram, mtu_of(out));
#endif
#if LWIP_IPV4 && IP_FRAG
  const struct ip_hdr *ip = p->payload;
  // lwIP cannot fragment a datagram with options.
  return !mcg_is_ipv6(out) && !(IPH_OFFSET(ip) & PP_HTONS(IP_DF)) && IPH_HL_BYTES(ip) == IP_HLEN;
#else
  (void)p;
  return false;
#endif
}

static err_t transmit(struct pbuf *p, unsigned out, const struct datagram *datagram) {
  count_hop(p, out, datagram);
#if LWIP_IPV4
  if (is_tunnel(out))
    return mcg_tunnel_output(out, p);
#endif
#if LWIP_IPV4 && IP_FRAG
  if (datagram->size > mtu_of(out))
    return mcg_output_fragments(out, p, &datagram->group);
#endif
  if ((p->type_internal & PBUF_TYPE_FLAG_STRUCT_DATA_CONTIGUOUS) &&
      (uintptr_t)p->payload >= (uintptr_t)p + LWIP_MEM_ALIGN_SIZE(sizeof *p) + LINK_HEADERS)
    return mcg_output(out, p, &datagram->group);
  // The driver's buffer has no room in front. An Ethernet header can have a piece of its own, but
  // other links read the IP header from the first.
  bool chains = mcg_interfaces[mcg_interface_of(out)].is_ieee802;
  struct pbuf *head =
      chains ? pbuf_alloc(PBUF_LINK, 0, PBUF_RAM) : pbuf_clone(PBUF_LINK, PBUF_RAM, p);
  if (!head)
    return ERR_MEM;
  if (chains)
    pbuf_chain(head, p);
  err_t result = mcg_output(out, head, &datagram->group);
  pbuf_free(head);
  return result;
}

static void send_on(unsigned out, struct pbuf *p, bool copies, const struct datagram *datagram) {
  if (!fits(p, out, datagram)) {
    mcg_count(out, MCG_DROP_TOO_BIG);
    return;
  }
  struct pbuf *sent = copies ? pbuf_clone(PBUF_LINK, PBUF_RAM, p) : p;
  if (sent && mcg_netifs[mcg_interface_of(out)] && transmit(sent, out, datagram) == ERR_OK)
    mcg_interfaces[mcg_interface_of(out)].traffic[mcg_is_ipv6(out)].sent++;
  else
    mcg_count(out, MCG_DROP_FORWARD_FAILED);
  if (copies && sent)
    pbuf_free(sent);
}

static void send_on_all(mcg_mask outputs, struct pbuf *p, bool keeps,
                        const struct datagram *datagram) {
  while (outputs) {
    unsigned out = mcg_link_of((unsigned)__builtin_ctz(outputs), mcg_is_ipv6(datagram->link));
    outputs &= (mcg_mask)(outputs - 1);
    send_on(out, p, keeps || outputs, datagram);
  }
}

// The interface on which an application of ours wants it: the one it came in on, for choice.
static struct netif *find_listener(mcg_mask outputs, const struct datagram *datagram) {
  struct netif *found = NULL;
  for (const struct mcg_group *each = mcg_group_at(*mcg_group_bucket(&datagram->group)); each;
       each = mcg_group_at(each->next)) {
    bool is_passed = each->link == datagram->link ||
                     (!found && mcg_is_ipv6(each->link) == mcg_is_ipv6(datagram->link) &&
                      (outputs & mcg_bit_of(each->link)));
    if (is_passed && mcg_equal(MCG_WIDEN(each->address), &datagram->group) &&
        mcg_group_wants(each, &datagram->source))
      found = mcg_netifs[mcg_interface_of(each->link)];
  }
  return found;
}

static MCG_INLINE mcg_mask outputs_for(const struct pbuf *p, struct datagram *datagram) {
  if (!read_header(p, datagram))
    return 0;
  return mcg_forwarding_outputs(datagram->link, &datagram->group, &datagram->source,
                                datagram->hop_limit, datagram->is_ours);
}

int mcg_forward(struct pbuf *p, struct netif *netif, bool ipv6) {
  // A datagram that is on its second way into lwIP, as if from a link that it was forwarded to.
  static const struct pbuf *redirected;
  unsigned interface = mcg_index_of(netif);
  if (p == redirected || interface == MCG_NO_INTERFACE ||
      (is_tunnel(mcg_link_of(interface, ipv6)) && p != mcg_untunnelled)) {
    redirected = NULL;
    return false;
  }
  struct datagram datagram;
  datagram.link = mcg_link_of(interface, ipv6);
  datagram.is_ours = false;
  mcg_mask outputs = outputs_for(p, &datagram);
  if (!outputs)
    return false;

  if (datagram.size < p->tot_len)
    pbuf_realloc(p, datagram.size);
  struct netif *listener = find_listener(outputs, &datagram);
  send_on_all(outputs, p, listener != NULL, &datagram);
  if (listener == netif)
    return false;
  if (listener) {
    redirected = p;
    ip_input(p, listener);
    redirected = NULL;
  } else {
    pbuf_free(p);
  }
  return true;
}

void mcg_forward_unicast(struct pbuf *p, unsigned link, unsigned out,
                         const struct mcg_address *destination) {
  struct datagram datagram = {.link = link};
  struct pbuf *copy = read_header(p, &datagram) && datagram.size <= mtu_of(out)
                          ? pbuf_clone(PBUF_LINK, PBUF_RAM, p)
                          : NULL;
  if (copy) {
    pbuf_realloc(copy, datagram.size);
    count_hop(copy, out, &datagram);
  }
  if (!copy || mcg_output(out, copy, destination) != ERR_OK)
    mcg_count(out, MCG_DROP_FORWARD_FAILED);
  if (copy)
    pbuf_free(copy);
}

void mcg_forward_ours(struct pbuf *p, unsigned link) {
  struct datagram datagram = {.link = link, .is_ours = true};
  send_on_all(outputs_for(p, &datagram), p, true, &datagram);
}

#endif
