// Takes control messages out of lwIP's IP input and hands them to the module. The hooks run before
// lwIP has checked anything but the version.

#include "mcg_lwip.h"

#ifdef MCG_WRAP_SEAM
#include "mcg_wrap.h"
#define mcg_ip4_input mcg_examine_ip4
#define mcg_ip6_input mcg_examine_ip6
#else
#include LWIP_HOOK_FILENAME
#if (LWIP_IPV4 && !defined(LWIP_HOOK_IP4_INPUT)) || (LWIP_IPV6 && !defined(LWIP_HOOK_IP6_INPUT))
#error \
    "mcgate needs LWIP_HOOK_IP4_INPUT and LWIP_HOOK_IP6_INPUT: include mcgate_hooks.h from your LWIP_HOOK_FILENAME"
#endif
#include "mcgate_hooks.h" // NOLINT(readability-duplicate-include)
#endif

#include <string.h>

#include "lwip/inet_chksum.h"
#include "lwip/ip.h"
#include "lwip/prot/icmp6.h"
#include "lwip/tcpip.h"

#include "mcg_fallback.h"
#include "mcg_flows.h"
#include "mcg_groups.h"
#include "mcg_interfaces.h"
#include "mcg_module.h"
#include "mcg_port.h"
#include "mcg_routes.h"

// Type, code and checksum.
#define SHORTEST_MESSAGE 4
#define FORWARDS(ipv6) (MCG_FORWARDING && mcg_admissions[ipv6].open)

enum { IGMP_QUERY = 0x11, IGMPV1_REPORT = 0x12, DVMRP = 0x13, IGMPV2_REPORT = 0x16 };
#define UDP_HEADER 8U
#define UDP_CHECKSUM 6

// Headers are nearly always in the first pbuf, which spares lwIP's walk along the chain.
static uint8_t byte_at(const struct pbuf *p, uint32_t offset) {
  if (offset < p->len)
    return ((const uint8_t *)p->payload)[offset];
  return offset < p->tot_len ? pbuf_get_at(p, (uint16_t)offset) : 0;
}

static uint16_t word_at(const struct pbuf *p, uint32_t offset) {
  if (offset + 1 >= p->tot_len)
    return 0;
  return (uint16_t)(pbuf_get_at(p, (uint16_t)offset) << 8 | pbuf_get_at(p, (uint16_t)(offset + 1)));
}

// An older report goes to its group, and all that a host does on hearing one is to hold back its
// own. Every other role keeps groups that only the module knows.
static bool is_for_others(unsigned link, const struct mcg_address *destination) {
  return mcg_interfaces[mcg_interface_of(link)].settings.role == MCG_ROLE_HOST &&
         mcg_is_multicast(link, destination) && !mcg_group_find(link, destination);
}

static bool is_within_limits(unsigned link, struct mcg_packet *packet, uint8_t type) {
#if MCG_FORWARDING
  if (packet->protocol == MCG_UDP)
    return mcg_limits_allow(link, MCG_WORK_TRACE);
  if (packet->protocol == MCG_ROUTING || (packet->protocol == MCG_IGMP && type == DVMRP))
    return mcg_limits_admit(link, MCG_WORK_ROUTING, packet);
#endif
  return mcg_limits_admit(
      link,
      type == (mcg_is_ipv6(link) ? ICMP6_TYPE_MLQ : IGMP_QUERY) ? MCG_WORK_QUERY : MCG_WORK_REPORT,
      packet);
}

// Checks it and puts it in the inbox.
static enum mcg_drop prepare(unsigned link, const struct mcg_packet *header, const struct pbuf *p,
                             uint16_t offset) {
  bool is_udp = MCG_FORWARDING && header->protocol == MCG_UDP;
  bool is_opaque = MCG_FORWARDING && header->protocol == MCG_ROUTING;
  if (!mcg_module_serves(link))
    return MCG_DROP_NO_MODULE;
  if (header->length < (is_udp ? UDP_HEADER : SHORTEST_MESSAGE))
    return MCG_DROP_TRUNCATED;
  uint8_t type = byte_at(p, offset);
  if (!is_udp && !is_opaque && !mcg_is_claimed(link, type))
    return MCG_DROP_UNHANDLED_TYPE;
  if (header->length > mcg_module_manifest()->inbox_size - sizeof *header)
    return MCG_DROP_TOO_LONG;

  struct mcg_packet *packet = mcg_module_inbox();
  *packet = *header;
  if (!is_within_limits(link, packet, type))
    return MCG_DROP_RATE_LIMITED;
  if (mcg_port_is_on_link(link, &header->source))
    packet->flags |= MCG_PACKET_ON_LINK;
  else if (mcg_route_on(link, &header->source))
    packet->flags |= MCG_PACKET_ROUTED;
  pbuf_copy_partial(p, packet + 1, (uint16_t)header->length, offset);
  if (!is_opaque && (mcg_message_checksum(link, header, packet + 1) != 0 ||
                     (is_udp && word_at(p, offset + UDP_CHECKSUM) == 0)))
    return MCG_DROP_BAD_CHECKSUM;
  return MCG_DROP_NONE;
}

static enum mcg_drop hand_over(unsigned link) {
  int32_t verdict;
  bool returned = mcg_module_call(MCG_EXPORT_RECEIVE, link, 0, MCG_DROP_COUNT - 1, &verdict);
  return returned ? (enum mcg_drop)verdict : MCG_DROP_NO_MODULE;
}

// Whether the module has claimed a packet that is neither IGMP nor ICMPv6.
static bool is_service(unsigned link, const struct mcg_packet *header, const struct pbuf *p,
                       uint32_t offset) {
  const struct mcg_services *services = mcg_services_of(link);
  if (header->protocol == MCG_ROUTING ? !services->routing
                                      : header->protocol != MCG_UDP || services->udp_port == 0 ||
                                            word_at(p, offset + 2) != services->udp_port)
    return false;
  if (mcg_is_multicast(link, &header->destination))
    return mcg_scope_of(link, &header->destination) == MCG_LINK_SCOPE;
  return mcg_is_any_of_ours(mcg_is_ipv6(link), &header->destination);
}

static void receive_here(unsigned link, enum mcg_drop fault, const struct mcg_packet *header,
                         const struct pbuf *p, uint16_t offset) {
  if (mcg_interfaces[mcg_interface_of(link)].links[mcg_is_ipv6(link)].state == MCG_LINK_DOWN)
    mcg_netif_has_heard(mcg_interface_of(link));
  bool has_entered = !fault && mcg_enter();
  if (!fault)
    fault = has_entered ? prepare(link, header, p, offset) : MCG_DROP_BUSY;
  bool has_run = !fault;
  if (has_run)
    fault = hand_over(link);
  if (fault)
    mcg_count(link, fault);
  if (mcg_observer)
    mcg_observer->message(
        link, header, fault ? NULL : (const uint8_t *)mcg_module_inbox() + sizeof *header, fault);
  if (has_entered)
    (has_run ? mcg_leave : mcg_leave_unchanged)();
}

#if !NO_SYS && LWIP_TCPIP_CORE_LOCKING_INPUT
// Input then runs on the driver's thread, and messages are copied for the tcpip thread. Each takes
// one of lwIP's MEMP_NUM_TCPIP_MSG_API messages, of which a flood must leave some.
#define MOST_POSTED ((MEMP_NUM_TCPIP_MSG_API + 1) / 2)

struct posted {
  struct mcg_packet header;
  const struct netif *netif;
  bool ipv6;
};
static unsigned posted_count;

static void receive_posted(void *copy) {
  struct posted posted;
  pbuf_copy_partial(copy, &posted, sizeof posted, 0);
  posted_count--;
  unsigned interface = mcg_index_of(posted.netif);
  if (interface != MCG_NO_INTERFACE)
    receive_here(mcg_link_of(interface, posted.ipv6), MCG_DROP_NONE, &posted.header, copy,
                 sizeof posted);
  pbuf_free(copy);
}

static bool post(unsigned link, const struct mcg_packet *header, const struct pbuf *p,
                 uint16_t offset) {
  const struct posted posted = {*header, mcg_netifs[mcg_interface_of(link)], mcg_is_ipv6(link)};
  struct pbuf *copy =
      posted_count < MOST_POSTED && header->length < UINT16_MAX - sizeof posted
          ? pbuf_alloc(PBUF_RAW, (uint16_t)(sizeof posted + header->length), PBUF_RAM)
          : NULL;
  if (copy) {
    uint8_t *bytes = memcpy(copy->payload, &posted, sizeof posted);
    pbuf_copy_partial(p, bytes + sizeof posted, (uint16_t)header->length, offset);
    if (tcpip_try_callback(receive_posted, copy) == ERR_OK)
      return ++posted_count;
    pbuf_free(copy);
  }
  mcg_interfaces[mcg_interface_of(link)].has_shed[mcg_is_ipv6(link)] = true;
  return false;
}
#endif

// `fault` is what the IP header's reader found.
static MCG_INLINE void receive(unsigned link, enum mcg_drop fault, const struct mcg_packet *header,
                               const struct pbuf *p, uint16_t offset) {
  if (!fault && mcg_is_multicast(link, &header->source))
    fault = MCG_DROP_BAD_IP_HEADER;
#if !NO_SYS && LWIP_TCPIP_CORE_LOCKING_INPUT
  if (!fault && !mcg_may_run()) {
    if (post(link, header, p, offset))
      return;
    fault = MCG_DROP_BUSY;
  }
#endif
  receive_here(link, fault, header, p, offset);
}

static const struct pbuf *passed_on;

bool mcg_was_passed_on(const struct pbuf *p) {
  bool was = LWIP_RAW && p == passed_on;
  passed_on = NULL;
  return was;
}

// A raw PCB may want what the module has had. Nothing else may, or lwIP might forward it.
static bool passes_on(unsigned link, const struct mcg_packet *header, const struct pbuf *p) {
  if (!LWIP_RAW || header->protocol != (mcg_is_ipv6(link) ? MCG_ICMPV6 : MCG_IGMP) ||
      !(mcg_is_multicast(link, &header->destination) ||
        mcg_port_is_ours(link, &header->destination)))
    return false;
  passed_on = p;
  return true;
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
static MCG_INLINE uint64_t word_of(const struct ip_hdr *ip, unsigned index) {
  uint32_t word;
  memcpy(&word, (const uint8_t *)ip + index * sizeof word, sizeof word);
  return word;
}

// A header is five words or more, which makes this a quarter of the cost of lwIP's sum.
static bool is_sound_sum(const struct ip_hdr *ip, unsigned size) {
  uint64_t sum = word_of(ip, 0) + word_of(ip, 1) + word_of(ip, 2) + word_of(ip, 3) + word_of(ip, 4);
  for (unsigned index = IP_HLEN / 4; index < size / 4; index++)
    sum += word_of(ip, index);
  return ((uint32_t)sum % UINT16_MAX + (uint32_t)(sum >> 32)) % UINT16_MAX == 0;
}
#endif

enum mcg_drop mcg_check_ip4(const struct pbuf *p, const struct netif *netif) {
  const struct ip_hdr *ip = p->payload;
  uint16_t header_size = IPH_HL_BYTES(ip), size = PP_NTOHS(IPH_LEN(ip));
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
__attribute__((noinline)) static int take_ip4(struct pbuf *p, struct netif *netif) {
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
      .protocol = IPH_PROTO(ip),
      .hop_limit = IPH_TTL(ip),
  };
  unsigned link = mcg_link_of(interface, false);
  if (MCG_FORWARDING && header.protocol != MCG_IGMP) {
    if (mcg_tunnel_input(link, p))
      return 1;
    // A later fragment has no ports.
    if (IPH_OFFSET(ip) & PP_HTONS(IP_OFFMASK))
      return 0;
    if (!is_service(link, &header, p, header_size))
      return mcg_relay_reply(link, &header, p, header_size);
  }
  uint8_t type = byte_at(p, header_size);
  if (header.protocol == MCG_IGMP && (type == IGMPV1_REPORT || type == IGMPV2_REPORT) &&
      is_for_others(link, &header.destination)) {
    pbuf_free(p);
    return 1;
  }
  enum mcg_drop fault = mcg_check_ip4(p, netif);
  if (!fault && (IPH_OFFSET(ip) & PP_HTONS(IP_OFFMASK | IP_MF)))
    fault = MCG_DROP_FRAGMENT;
  if (!fault)
    fault = read_ip4_options(bytes + IP_HLEN, bytes + header_size, &header.flags);
  bool is_for_stock = header.protocol == MCG_IGMP && mcg_fallback_has_groups(netif, false);
  if (!is_for_stock || mcg_module_serves(link))
    receive(link, fault, &header, p, header_size);
  if (mcg_netifs[interface] == netif && (is_for_stock || passes_on(link, &header, p)))
    return 0;
  pbuf_free(p);
  return 1;
}

// Its result is the hook's own, so that a node that does not forward needs no frame for either.
__attribute__((noinline)) static int route_ip4(struct pbuf *p, struct netif *netif) {
  const struct ip_hdr *ip = p->payload;
  uint32_t destination = ip->dest.addr;
  bool is_routed = ip4_addr_ismulticast(&ip->dest) &&
                   (destination & PP_HTONL(0xffffff00U)) != PP_HTONL(0xe0000000U);
  return MCG_FORWARDING && is_routed ? mcg_forward(p, netif, false) : take_ip4(p, netif);
}

int mcg_ip4_input(struct pbuf *p, struct netif *netif) {
  const struct ip_hdr *ip = p->payload;
  if (p->len < IP_HLEN)
    return 0;
  if (IPH_PROTO(ip) == IP_PROTO_IGMP)
    return take_ip4(p, netif);
  return FORWARDS(false) ? route_ip4(p, netif) : 0;
}

#endif
#if LWIP_IPV6

#define EXTENSION_UNIT 8U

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

__attribute__((noinline)) static int take_ip6(struct pbuf *p, const struct netif *netif) {
  unsigned interface = mcg_index_of(netif);
  if (interface == MCG_NO_INTERFACE)
    return 0;
  unsigned link = mcg_link_of(interface, true);
  const struct ip6_hdr *ip = p->payload;
  struct mcg_packet header = {.hop_limit = IP6H_HOPLIM(ip)};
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
  if (offset >= end || offset > p->tot_len ||
      (next == IP6_NEXTH_ICMP6 ? !mcg_is_claimed(link, type) : !FORWARDS(true)))
    return 0;

  memcpy(&header.source, &ip->src, sizeof header.source);
  memcpy(&header.destination, &ip->dest, sizeof header.destination);
  header.protocol = next;
  header.length = end - offset;
  if (MCG_FORWARDING && next != IP6_NEXTH_ICMP6 && !is_service(link, &header, p, offset))
    return mcg_relay_reply(link, &header, p, offset);
  if (next != IP6_NEXTH_ICMP6 || type != ICMP6_TYPE_MLR ||
      !is_for_others(link, &header.destination))
    receive(link, end > p->tot_len ? MCG_DROP_TRUNCATED : fault, &header, p, (uint16_t)offset);
  // lwIP needs those as well.
  if (next == IP6_NEXTH_ICMP6 && mcg_netifs[interface] == netif &&
      (is_neighbor_discovery(type) || passes_on(link, &header, p) ||
       ((type == ICMP6_TYPE_MLQ || type == ICMP6_TYPE_MLR) &&
        mcg_fallback_has_groups(netif, true))))
    return 0;
  pbuf_free(p);
  return 1;
}

int mcg_ip6_input(struct pbuf *p, struct netif *netif) {
  if (p->len < IP6_HLEN)
    return 0;
  const struct ip6_hdr *ip = p->payload;
  uint8_t next = IP6H_NEXTH(ip);
  bool is_routed = FORWARDS(true) && ip6_addr_ismulticast(&ip->dest) &&
                   ip6_addr_multicast_scope(&ip->dest) > MCG_LINK_SCOPE;
  if ((next == IP6_NEXTH_HOPBYHOP || next == IP6_NEXTH_ICMP6 || next == IP6_NEXTH_DESTOPTS ||
       (FORWARDS(true) && !is_routed)) &&
      take_ip6(p, netif))
    return 1;
  return MCG_FORWARDING && is_routed && mcg_forward(p, netif, true);
}

#endif
