// Moves datagrams from link to link. The last taker gets the pbuf that arrived, if nobody else
// holds it, and others a copy.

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
#include "mcg_module.h"
#include "mcg_port.h"

// RFC 4443 section 2.4 (f)
#define TOO_BIG_INTERVAL 100U
#define LINK_HEADERS (PBUF_LINK_ENCAPSULATION_HLEN + PBUF_LINK_HLEN)
// A header, and the unit in which fragments are counted.
#define SMALLEST_FRAGMENT 28U
#define IS_UP (NETIF_FLAG_UP | NETIF_FLAG_LINK_UP)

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
    if (!datagram->is_ours)
      return !mcg_check_ip4(p, mcg_netifs[mcg_interface_of(datagram->link)]);
    // A raw socket writes its own header.
    return IPH_HL_BYTES(ip) >= IP_HLEN && IPH_HL_BYTES(ip) <= datagram->size &&
           datagram->size <= p->tot_len;
  }
#endif
#if LWIP_IPV6
  const struct ip6_hdr *ip6 = p->payload;
  memcpy(&datagram->group, &ip6->dest, sizeof datagram->group);
  memcpy(&datagram->source, &ip6->src, sizeof datagram->source);
  datagram->hop_limit = IP6H_HOPLIM(ip6);
  uint32_t size = IP6_HLEN + (uint32_t)PP_NTOHS(ip6->_plen);
  datagram->size = (uint16_t)size;
  return size <= p->tot_len;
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
  if (datagram->is_ours || is_error || !mcg_netifs[mcg_interface_of(datagram->link)] ||
      sys_now() - last < TOO_BIG_INTERVAL)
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

static MCG_INLINE uint32_t mtu_of(const struct netif *netif, bool ipv6) {
  // An application that lowers a netif's MTU seldom knows that IPv6 has one of its own.
  return ipv6 ? LWIP_MIN(mcg_mtu_of(netif, true), mcg_mtu_of(netif, false))
              : mcg_mtu_of(netif, false);
}

// For a datagram beyond the MTU. Apart, so that the others do not pay for its frame.
__attribute__((noinline)) static bool may_fragment(struct pbuf *p, const struct datagram *datagram,
                                                   uint32_t mtu) {
#if LWIP_IPV6
  if (mcg_is_ipv6(datagram->link))
    report_too_big(p, datagram, mtu);
#endif
#if LWIP_IPV4 && IP_FRAG
  const struct ip_hdr *ip = p->payload;
  // lwIP cannot fragment a datagram with options.
  return !mcg_is_ipv6(datagram->link) && !(IPH_OFFSET(ip) & PP_HTONS(IP_DF)) &&
         IPH_HL_BYTES(ip) == IP_HLEN && mtu >= SMALLEST_FRAGMENT;
#else
  (void)p, (void)datagram, (void)mtu;
  return false;
#endif
}

struct pbuf *mcg_copy_of(const struct pbuf *p, uint16_t size) {
  struct pbuf *copy = pbuf_alloc(PBUF_LINK, size, PBUF_RAM);
  if (copy)
    pbuf_copy_partial(p, copy->payload, size, 0);
  return copy;
}

static MCG_INLINE err_t send_whole(struct netif *netif, struct pbuf *p, unsigned out,
                                   const struct mcg_address *group) {
  if ((p->type_internal & PBUF_TYPE_FLAG_STRUCT_DATA_CONTIGUOUS) &&
      (uintptr_t)p->payload >= (uintptr_t)p + LWIP_MEM_ALIGN_SIZE(sizeof *p) + LINK_HEADERS &&
      !(LWIP_NETIF_TX_SINGLE_PBUF && p->next))
    return mcg_output_via(netif, p, group, out);
  // The driver's buffer has no room in front. An Ethernet header can have a piece of its own, but
  // any other output reads the IP header from the first.
  bool chains = !LWIP_NETIF_TX_SINGLE_PBUF && mcg_output_is_ethernet(out);
  struct pbuf *head = mcg_copy_of(p, chains ? 0 : p->tot_len);
  if (!head)
    return ERR_MEM;
  if (chains)
    pbuf_chain(head, p);
  err_t result = mcg_output_via(netif, head, group, out);
  pbuf_free(head);
  return result;
}

// `p` is ours to change.
static MCG_INLINE enum mcg_drop transmit(struct netif *netif, struct pbuf *p, unsigned out,
                                         bool is_whole, const struct datagram *datagram) {
#if MCG_OFFLOADS
  const struct netif *to = is_whole && !is_tunnel(out) ? netif : NULL;
  if (!mcg_offload_adapt(p, datagram->link, to, datagram->is_ours))
    return MCG_DROP_BAD_CHECKSUM;
#endif
  count_hop(p, out, datagram);
#if LWIP_IPV4
  if (is_tunnel(out))
    return mcg_tunnel_output(out, p) == ERR_OK ? MCG_DROP_NONE : MCG_DROP_FORWARD_FAILED;
#endif
#if LWIP_IPV4 && IP_FRAG
  if (!is_whole)
    return mcg_output_fragments(out, p, &datagram->group) == ERR_OK ? MCG_DROP_NONE
                                                                    : MCG_DROP_FORWARD_FAILED;
#endif
  (void)is_whole;
  return send_whole(netif, p, out, &datagram->group) == ERR_OK ? MCG_DROP_NONE
                                                               : MCG_DROP_FORWARD_FAILED;
}

static MCG_INLINE enum mcg_drop send_on(unsigned out, struct pbuf *p, bool copies,
                                        const struct datagram *datagram) {
  // The module closes a link some time after its netif has gone down, or gone.
  struct netif *netif = mcg_netifs[mcg_interface_of(out)];
  if (!netif || (netif->flags & IS_UP) != IS_UP)
    return MCG_DROP_FORWARD_FAILED;
  uint32_t mtu = mtu_of(netif, mcg_is_ipv6(out));
  if (datagram->size > mtu && !may_fragment(p, datagram, mtu))
    return MCG_DROP_TOO_BIG;
  struct pbuf *sent = copies ? mcg_copy_of(p, datagram->size) : p;
  if (!sent)
    return MCG_DROP_FORWARD_FAILED;
  if (sent->tot_len > datagram->size)
    pbuf_realloc(sent, datagram->size);
  enum mcg_drop fault = transmit(netif, sent, out, datagram->size <= mtu, datagram);
  if (copies)
    pbuf_free(sent);
  return fault;
}

// With `keeps`, it leaves `p` as it is.
static void send_on_all(mcg_mask outputs, struct pbuf *p, bool keeps,
                        const struct datagram *datagram) {
  bool ipv6 = mcg_is_ipv6(datagram->link);
  for (unsigned left = outputs; left;) {
    unsigned out = mcg_link_of((unsigned)__builtin_ctz(left), ipv6);
    left &= left - 1;
    enum mcg_drop fault = send_on(out, p, (keeps | left) != 0, datagram);
    if (fault)
      mcg_port_witness(out, fault, &datagram->group, &datagram->source, datagram->hop_limit);
    else
      mcg_interfaces[mcg_interface_of(out)].traffic[ipv6].sent++;
  }
}

void mcg_input_again(struct pbuf *p, struct netif *netif, const struct netif *arrival) {
#if LWIP_CHECKSUM_CTRL_PER_NETIF
  const uint16_t checks = NETIF_CHECKSUM_CHECK_IP | NETIF_CHECKSUM_CHECK_UDP |
                          NETIF_CHECKSUM_CHECK_ICMP | NETIF_CHECKSUM_CHECK_ICMP6;
  uint16_t differences =
      (netif->chksum_flags ^ (arrival ? arrival->chksum_flags : checks)) & checks;
  netif->chksum_flags ^= differences;
  ip_input(p, netif);
  // The receiver may have removed it.
  if (mcg_index_of(netif) != MCG_NO_INTERFACE)
    netif->chksum_flags ^= differences;
#else
  (void)arrival;
  ip_input(p, netif);
#endif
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

enum turn { NOW, LATER, UNHEARD };

// Where the module may not run, a datagram that it must hear of is left to lwIP's thread. If there
// is no room for that, it goes by the entries as they are.
static enum turn take_turn(const struct pbuf *p, const struct datagram *datagram,
                           mcg_resume_fn resume) {
  if (!mcg_forwarding_needs_module(datagram->link, &datagram->group, &datagram->source))
    return NOW;
  return !NO_SYS && mcg_postpone(p, datagram->size, mcg_interface_of(datagram->link), resume)
             ? LATER
             : UNHEARD;
}

static MCG_INLINE mcg_mask outputs_for(const struct datagram *datagram, unsigned origin,
                                       enum turn turn) {
  mcg_mask outputs = mcg_forwarding_outputs(datagram->link, &datagram->group, &datagram->source,
                                            datagram->hop_limit, origin);
  if (turn == UNHEARD && !outputs)
    mcg_count(datagram->link, MCG_DROP_BUSY);
  return outputs;
}

static const struct pbuf *resumed;

static void resume_received(struct pbuf *p, unsigned interface) {
  struct netif *netif = mcg_netifs[interface];
  bool was_tunnelled = is_tunnel(mcg_link_of(interface, IP_HDR_GET_VERSION(p->payload) == 6));
  resumed = p;
  mcg_untunnelled = was_tunnelled ? p : NULL;
  mcg_input_again(p, netif, was_tunnelled ? NULL : netif);
  resumed = mcg_untunnelled = NULL;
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
  if (!read_header(p, &datagram))
    return false;
  bool may_run = mcg_input_may_run() || p == resumed;
  enum turn turn = may_run ? NOW : take_turn(p, &datagram, resume_received);
  if (turn == LATER) {
    pbuf_free(p);
    return true;
  }
  mcg_mask outputs = outputs_for(&datagram, may_run ? MCG_RECEIVED : MCG_UNNOTICED, turn);
  if (!outputs)
    return false;

  struct netif *listener = find_listener(outputs, &datagram);
  send_on_all(outputs, p, listener || !mcg_is_exclusive(p), &datagram);
  if (listener == netif)
    return false;
  // A driver may have removed it meanwhile.
  if (listener && mcg_index_of(listener) != MCG_NO_INTERFACE) {
    redirected = p;
    mcg_input_again(p, listener, netif);
    redirected = NULL;
  } else {
    pbuf_free(p);
  }
  return true;
}

void mcg_forward_unicast(struct pbuf *p, unsigned link, unsigned out,
                         const struct mcg_address *destination) {
  struct datagram datagram = {.link = link};
  const struct netif *netif = mcg_netifs[mcg_interface_of(out)];
  bool fits =
      netif && read_header(p, &datagram) && datagram.size <= mtu_of(netif, mcg_is_ipv6(out));
  struct pbuf *copy = fits ? mcg_copy_of(p, datagram.size) : NULL;
  if (!copy) {
    mcg_count(out, MCG_DROP_FORWARD_FAILED);
    return;
  }
  count_hop(copy, out, &datagram);
  if (MCG_OFFLOADS && !mcg_offload_adapt(copy, link, netif, false))
    mcg_count(out, MCG_DROP_BAD_CHECKSUM);
  else if (mcg_output(out, copy, destination) != ERR_OK)
    mcg_count(out, MCG_DROP_FORWARD_FAILED);
  pbuf_free(copy);
}

static void resume_ours(struct pbuf *p, unsigned interface) {
  struct datagram datagram = {.link = mcg_link_of(interface, IP_HDR_GET_VERSION(p->payload) == 6),
                              .is_ours = true};
  if (read_header(p, &datagram))
    send_on_all(outputs_for(&datagram, MCG_OURS, NOW), p, false, &datagram);
  pbuf_free(p);
}

void mcg_forward_ours(struct pbuf *p, unsigned link) {
  struct datagram datagram = {.link = link, .is_ours = true};
  if (IP_HDR_GET_VERSION(p->payload) != (mcg_is_ipv6(link) ? 6 : 4) || !read_header(p, &datagram))
    return;
  bool may_run = mcg_may_run();
  enum turn turn = may_run ? NOW : take_turn(p, &datagram, resume_ours);
  unsigned origin = may_run ? MCG_OURS : MCG_OURS | MCG_UNNOTICED;
  if (turn != LATER)
    send_on_all(outputs_for(&datagram, origin, turn), p, true, &datagram);
}

#endif
