// Takes control messages out of lwIP's IP input and hands them to the module. The hooks run before
// lwIP has checked anything but the version.

#include "mcg_lwip.h"

#include LWIP_HOOK_FILENAME
#if (LWIP_IPV4 && !defined(LWIP_HOOK_IP4_INPUT)) || (LWIP_IPV6 && !defined(LWIP_HOOK_IP6_INPUT))
#error \
    "mcgate needs LWIP_HOOK_IP4_INPUT and LWIP_HOOK_IP6_INPUT: include mcgate_hooks.h from your LWIP_HOOK_FILENAME"
#endif
#include "mcgate_hooks.h" // NOLINT(readability-duplicate-include)

#include <string.h>

#include "lwip/inet_chksum.h"
#include "lwip/ip.h"
#include "lwip/prot/icmp6.h"

#include "mcg_flows.h"
#include "mcg_interfaces.h"
#include "mcg_module.h"
#include "mcg_port.h"
#include "mcg_routes.h"

// Type, code and checksum.
#define SHORTEST_MESSAGE 4
#define FORWARDS(ipv6) (MCG_FORWARDING && mcg_admissions[ipv6].open)

static enum mcg_drop hand_over(unsigned link, const struct mcg_packet *header, const struct pbuf *p,
                               uint16_t offset) {
  if (!mcg_module_serves(link))
    return MCG_DROP_NO_MODULE;
  if (header->length < SHORTEST_MESSAGE)
    return MCG_DROP_TRUNCATED;
  if (!mcg_is_claimed(link, pbuf_get_at(p, offset)))
    return MCG_DROP_UNHANDLED_TYPE;
  if (header->length > mcg_module_manifest()->inbox_size - sizeof *header)
    return MCG_DROP_TOO_LONG;

  struct mcg_packet *packet = mcg_module_inbox();
  *packet = *header;
  if (mcg_port_is_on_link(link, &header->source))
    packet->flags |= MCG_PACKET_ON_LINK;
  else if (mcg_route_on(link, &header->source))
    packet->flags |= MCG_PACKET_ROUTED;
  pbuf_copy_partial(p, packet + 1, (uint16_t)header->length, offset);
  if (mcg_message_checksum(link, header, packet + 1) != 0)
    return MCG_DROP_BAD_CHECKSUM;
  int32_t verdict;
  bool returned = mcg_module_call(MCG_EXPORT_RECEIVE, link, 0, MCG_DROP_COUNT - 1, &verdict);
  return returned ? (enum mcg_drop)verdict : MCG_DROP_NO_MODULE;
}

// `fault` is what the IP header's reader found.
static void receive(unsigned link, enum mcg_drop fault, const struct mcg_packet *header,
                    const struct pbuf *p, uint16_t offset) {
  if (!fault && mcg_is_multicast(link, &header->source))
    fault = MCG_DROP_BAD_IP_HEADER;
  bool has_entered = !fault && mcg_enter();
  if (!fault)
    fault = has_entered ? hand_over(link, header, p, offset) : MCG_DROP_BUSY;
  if (fault)
    mcg_count(link, fault);
  if (mcg_observer)
    mcg_observer->message(
        link, header, fault ? NULL : (const uint8_t *)mcg_module_inbox() + sizeof *header, fault);
  if (has_entered)
    mcg_leave();
}

#if LWIP_IPV4

enum { IP4_OPTION_END = 0, IP4_OPTION_NOP = 1, IP4_ROUTER_ALERT = 148 };

static enum mcg_drop read_ip4_options(const uint8_t *option, const uint8_t *end, uint32_t *flags) {
  while (option < end && *option != IP4_OPTION_END) {
    if (*option == IP4_OPTION_NOP) {
      option++;
      continue;
    }
    if (end - option < 2 || option[1] < 2 || option[1] > end - option)
      return MCG_DROP_BAD_IP_HEADER;
    if (*option == IP4_ROUTER_ALERT && option[1] == 4)
      *flags |= MCG_PACKET_ROUTER_ALERT;
    option += option[1];
  }
  return MCG_DROP_NONE;
}

#if CHECKSUM_CHECK_IP
// A header is whole words, which makes this a third of the cost of lwIP's sum.
static bool is_sound_sum(const struct ip_hdr *ip, unsigned size) {
  uint64_t sum = 0;
  for (const uint8_t *each = (const uint8_t *)ip, *end = each + size; each < end;
       each += sizeof(uint32_t)) {
    uint32_t word;
    memcpy(&word, each, sizeof word);
    sum += word;
  }
  return ((uint32_t)sum % UINT16_MAX + (uint32_t)(sum >> 32)) % UINT16_MAX == 0;
}
#endif

enum mcg_drop mcg_check_ip4(const struct pbuf *p, const struct netif *netif) {
  const struct ip_hdr *ip = p->payload;
  uint16_t header_size = IPH_HL_BYTES(ip), size = lwip_ntohs(IPH_LEN(ip));
  if (header_size < IP_HLEN || header_size > p->len || size < header_size)
    return MCG_DROP_BAD_IP_HEADER;
  if (size > p->tot_len)
    return MCG_DROP_TRUNCATED;
  (void)netif;
#if CHECKSUM_CHECK_IP
  IF__NETIF_CHECKSUM_ENABLED(netif, NETIF_CHECKSUM_CHECK_IP) {
    if (!is_sound_sum(ip, header_size))
      return MCG_DROP_BAD_CHECKSUM;
  }
#endif
  return MCG_DROP_NONE;
}

// Apart from the hook, so that a datagram does not pay for this function's frame.
__attribute__((noinline)) static int take_igmp(struct pbuf *p, const struct netif *netif) {
  unsigned interface = mcg_index_of(netif);
  if (interface == MCG_NO_INTERFACE)
    return 0;
  const struct ip_hdr *ip = p->payload;
  const uint8_t *bytes = p->payload;
  uint16_t header_size = IPH_HL_BYTES(ip);
  struct mcg_packet header = {
      .source = {{ip->src.addr}},
      .destination = {{ip->dest.addr}},
      .length = (uint32_t)lwip_ntohs(IPH_LEN(ip)) - header_size,
      .protocol = IP_PROTO_IGMP,
      .hop_limit = IPH_TTL(ip),
  };
  enum mcg_drop fault = mcg_check_ip4(p, netif);
  if (!fault && (IPH_OFFSET(ip) & PP_HTONS(IP_OFFMASK | IP_MF)))
    fault = MCG_DROP_FRAGMENT;
  if (!fault)
    fault = read_ip4_options(bytes + IP_HLEN, bytes + header_size, &header.flags);
  receive(mcg_link_of(interface, false), fault, &header, p, header_size);
  pbuf_free(p);
  return 1;
}

int mcg_ip4_input(struct pbuf *p, struct netif *netif) {
  const struct ip_hdr *ip = p->payload;
  if (p->len < IP_HLEN)
    return 0;
  if (IPH_PROTO(ip) == IP_PROTO_IGMP)
    return take_igmp(p, netif);
  return FORWARDS(false) && ip4_addr_ismulticast(&ip->dest) && mcg_forward(p, netif, false);
}

#endif
#if LWIP_IPV6

#define EXTENSION_UNIT 8U

static uint8_t byte_at(const struct pbuf *p, uint32_t offset) {
  return offset < p->tot_len ? pbuf_get_at(p, (uint16_t)offset) : 0;
}

static enum mcg_drop read_ip6_options(const struct pbuf *p, uint32_t offset, uint32_t end,
                                      uint32_t *flags) {
  while (offset < end) {
    uint8_t type = byte_at(p, offset);
    uint32_t size = type == IP6_PAD1_OPTION ? 1 : 2U + byte_at(p, offset + 1);
    // RFC 8200 section 4.2: the top two bits of an unknown type say whether to go on.
    if (offset + size > end || type >> 6 != 0)
      return MCG_DROP_BAD_IP_HEADER;
    if (type == IP6_ROUTER_ALERT_OPTION && size == 4)
      *flags |= MCG_PACKET_ROUTER_ALERT;
    offset += size;
  }
  return MCG_DROP_NONE;
}

static bool is_neighbor_discovery(uint8_t type) {
  return type >= ICMP6_TYPE_RS && type <= ICMP6_TYPE_RD;
}

__attribute__((noinline)) static int take_icmp6(struct pbuf *p, const struct netif *netif) {
  unsigned interface = mcg_index_of(netif);
  if (interface == MCG_NO_INTERFACE)
    return 0;
  unsigned link = mcg_link_of(interface, true);
  const struct ip6_hdr *ip = p->payload;
  struct mcg_packet header = {.protocol = IP6_NEXTH_ICMP6, .hop_limit = IP6H_HOPLIM(ip)};
  enum mcg_drop fault = MCG_DROP_NONE;
  uint32_t offset = IP6_HLEN, end = IP6_HLEN + (uint32_t)IP6H_PLEN(ip), ignored = 0;
  uint8_t next = IP6H_NEXTH(ip);
  while ((next == IP6_NEXTH_HOPBYHOP || next == IP6_NEXTH_DESTOPTS) && offset < p->tot_len) {
    uint32_t following = offset + (1U + byte_at(p, offset + 1)) * EXTENSION_UNIT;
    if (next == IP6_NEXTH_HOPBYHOP && offset != IP6_HLEN)
      fault = MCG_DROP_BAD_IP_HEADER;
    if (!fault)
      fault = read_ip6_options(p, offset + 2, following,
                               next == IP6_NEXTH_HOPBYHOP ? &header.flags : &ignored);
    next = byte_at(p, offset);
    offset = following;
  }
  uint8_t type = byte_at(p, offset);
  if (next != IP6_NEXTH_ICMP6 || offset >= end || !mcg_is_claimed(link, type))
    return 0;

  memcpy(&header.source, &ip->src, sizeof header.source);
  memcpy(&header.destination, &ip->dest, sizeof header.destination);
  header.length = end - offset;
  receive(link, end > p->tot_len ? MCG_DROP_TRUNCATED : fault, &header, p, (uint16_t)offset);
  // lwIP needs those as well.
  if (is_neighbor_discovery(type))
    return 0;
  pbuf_free(p);
  return 1;
}

int mcg_ip6_input(struct pbuf *p, struct netif *netif) {
  if (p->len < IP6_HLEN)
    return 0;
  const struct ip6_hdr *ip = p->payload;
  uint8_t next = IP6H_NEXTH(ip);
  if ((next == IP6_NEXTH_HOPBYHOP || next == IP6_NEXTH_ICMP6 || next == IP6_NEXTH_DESTOPTS) &&
      take_icmp6(p, netif))
    return 1;
  return FORWARDS(true) && ip6_addr_ismulticast(&ip->dest) && mcg_forward(p, netif, true);
}

#endif
