// Sends the module's messages, and decides what becomes of the packets that lwIP sends.

#include "mcg_lwip.h"

#include <string.h>

#include "lwip/inet_chksum.h"
#include "lwip/ip.h"

#include "mcg_channels.h"
#include "mcg_interfaces.h"
#include "mcg_port.h"
#include "mcg_routes.h"

#define CHECKSUM_OFFSET 2
#define UDP_CHECKSUM_OFFSET 6
// Internetwork Control (RFC 3376 section 4).
#define IGMP_PRECEDENCE 0xc0

bool mcg_is_speaking;

uint16_t mcg_message_checksum(unsigned link, const struct mcg_packet *packet, const void *message) {
  uint16_t length = (uint16_t)packet->length;
  uint32_t sum = (uint16_t)~inet_chksum(message, length);
  if (mcg_is_ipv6(link) || packet->protocol == MCG_UDP) {
    // The pseudo-header. The destination follows the source in the struct as it does there.
    sum += (uint16_t)~inet_chksum(packet, 2 * sizeof packet->source);
    sum += (uint32_t)lwip_htons(length) + lwip_htons((uint16_t)packet->protocol);
    sum = FOLD_U32T(sum);
    sum = FOLD_U32T(sum);
  }
  return (uint16_t)~sum;
}

err_t mcg_output(unsigned link, struct pbuf *p, const struct mcg_address *destination) {
  const struct mcg_unicast_route *route =
      mcg_is_multicast(link, destination) ? NULL : mcg_route_on(link, destination);
  return mcg_output_via(mcg_netifs[mcg_interface_of(link)], p,
                        route ? MCG_WIDEN(route->via) : destination, link);
}

#if LWIP_IPV4
void mcg_set_ip4_checksum(struct ip_hdr *ip, const struct netif *netif) {
  IPH_CHKSUM_SET(ip, 0);
  (void)netif;
#if CHECKSUM_GEN_IP
  IF__NETIF_CHECKSUM_ENABLED(netif, NETIF_CHECKSUM_GEN_IP) {
    IPH_CHKSUM_SET(ip, inet_chksum(ip, IPH_HL_BYTES(ip)));
  }
#endif
}

static void write_ip4_header(const struct pbuf *p, const struct mcg_packet *packet,
                             const struct netif *netif) {
  static const uint8_t router_alert[] = {148, 4, 0, 0};
  struct ip_hdr *ip = p->payload;
  size_t size = p->tot_len - packet->length;
  memset(ip, 0, IP_HLEN);
  memcpy((uint8_t *)ip + IP_HLEN, router_alert, size - IP_HLEN);
  IPH_VHL_SET(ip, 4, size / 4);
  IPH_TOS_SET(ip, IGMP_PRECEDENCE);
  IPH_LEN_SET(ip, lwip_htons(p->tot_len));
  // What is never fragmented needs no identification (RFC 6864 section 4.1).
  IPH_OFFSET_SET(ip, PP_HTONS(IP_DF));
  IPH_TTL_SET(ip, (uint8_t)packet->hop_limit);
  IPH_PROTO_SET(ip, (uint8_t)packet->protocol);
  ip->src.addr = packet->source.words[0];
  ip->dest.addr = packet->destination.words[0];
  mcg_set_ip4_checksum(ip, netif);
}
#endif

#if LWIP_IPV6
static void write_ip6_header(const struct pbuf *p, const struct mcg_packet *packet) {
  const uint8_t hop_by_hop[] = {(uint8_t)packet->protocol, 0, IP6_ROUTER_ALERT_OPTION, 2, 0, 0,
                                IP6_PADN_OPTION,           0};
  struct ip6_hdr *ip = p->payload;
  size_t extension_size = p->tot_len - packet->length - IP6_HLEN;
  memcpy((uint8_t *)ip + IP6_HLEN, hop_by_hop, extension_size);
  IP6H_VTCFL_SET(ip, 6, 0, 0);
  IP6H_PLEN_SET(ip, (uint16_t)(p->tot_len - IP6_HLEN));
  IP6H_NEXTH_SET(ip, extension_size ? IP6_NEXTH_HOPBYHOP : (uint8_t)packet->protocol);
  IP6H_HOPLIM_SET(ip, (uint8_t)packet->hop_limit);
  memcpy(&ip->src, &packet->source, sizeof ip->src);
  memcpy(&ip->dest, &packet->destination, sizeof ip->dest);
}
#endif

// Hardware that inserts ICMPv6 or UDP checksums wants the field left zero. None does IGMP's.
static bool needs_checksum(uint32_t protocol, const struct netif *netif) {
  (void)netif;
  IF__NETIF_CHECKSUM_ENABLED(netif, protocol == MCG_UDP ? NETIF_CHECKSUM_GEN_UDP
                                                        : NETIF_CHECKSUM_GEN_ICMP6) {
    if (protocol == MCG_UDP ? CHECKSUM_GEN_UDP != 0 : protocol == MCG_ICMPV6 && CHECKSUM_GEN_ICMP6)
      return true;
  }
  return protocol == MCG_IGMP;
}

static void set_checksum(unsigned link, const struct mcg_packet *packet, uint8_t *message,
                         const struct netif *netif) {
  bool is_udp = packet->protocol == MCG_UDP;
  uint8_t *field = message + (is_udp ? UDP_CHECKSUM_OFFSET : CHECKSUM_OFFSET);
  memset(field, 0, sizeof(uint16_t));
  if (!needs_checksum(packet->protocol, netif))
    return;
  uint16_t checksum = mcg_message_checksum(link, packet, message);
  checksum = is_udp && checksum == 0 ? UINT16_MAX : checksum;
  memcpy(field, &checksum, sizeof checksum);
}

// Whether a message fits the link as it is now. The module is told of a new MTU, and if it has
// lost a message to it, reports its groups again.
static bool fits(unsigned link, uint32_t size) {
  const struct mcg_interface *interface = &mcg_interfaces[mcg_interface_of(link)];
  struct mcg_link info = interface->links[mcg_is_ipv6(link)];
  uint16_t mtu = mcg_mtu_of(mcg_netifs[mcg_interface_of(link)], mcg_is_ipv6(link));
  if (mtu != info.mtu || (size > mtu && interface->news[mcg_is_ipv6(link)])) {
    info.mtu = mtu;
    mcg_link_set(link, &info, size > mtu);
  }
  return size <= LWIP_MIN(mtu, UINT16_MAX - PBUF_LINK_HLEN - 64U);
}

bool mcg_port_send(unsigned link, const struct mcg_packet *packet, const uint8_t *payload) {
  const struct netif *netif = mcg_netifs[mcg_interface_of(link)];
  const struct mcg_link *info = &mcg_interfaces[mcg_interface_of(link)].links[mcg_is_ipv6(link)];
  if (!netif || info->state == MCG_LINK_DOWN)
    return false;
  // The module has heard its own message already.
  if (mcg_port_is_ours(link, &packet->destination))
    return true;
  bool alerts = packet->flags & MCG_PACKET_ROUTER_ALERT;
  uint32_t header_size = mcg_is_ipv6(link) ? 40U + 8U * alerts : 20U + 4U * alerts;
  if (!fits(link, header_size + packet->length))
    return false;
  struct pbuf *p = pbuf_alloc(PBUF_LINK, (uint16_t)(header_size + packet->length), PBUF_RAM);
  if (!p)
    return false;

  uint8_t *message = memcpy((uint8_t *)p->payload + header_size, payload, packet->length);
  if (packet->protocol != MCG_ROUTING)
    set_checksum(link, packet, message, netif);
#if LWIP_IPV4
  if (!mcg_is_ipv6(link))
    write_ip4_header(p, packet, netif);
#endif
#if LWIP_IPV6
  if (mcg_is_ipv6(link))
    write_ip6_header(p, packet);
#endif
  err_t result = mcg_output(link, p, &packet->destination);
  pbuf_free(p);
  return result == ERR_OK;
}

bool mcg_take_note(unsigned link, struct pbuf *p, const struct mcg_address *group) {
  size_t size = mcg_address_size(link), source_offset = mcg_is_ipv6(link) ? 8 : 12;
  // lwIP keeps a header in one piece, but anyone may call a netif's output.
  if (p->len < source_offset + 2 * size)
    return true;
  struct mcg_address source = mcg_unspecified;
  memcpy(&source, (const uint8_t *)p->payload + source_offset, size);
  if (mcg_interfaces[mcg_interface_of(link)].settings.msnip_drop_held &&
      mcg_channels_hold(link, group, &source)) {
    mcg_count(link, MCG_DROP_HELD);
    return false;
  }
  if (MCG_FORWARDING)
    mcg_forward_ours(p, link);
  return true;
}

// lwIP sends the segments of the module's connections when it likes, so they are known by port.
bool mcg_is_our_message(unsigned link, const struct pbuf *p) {
  if (mcg_is_speaking)
    return true;
  bool ipv6 = mcg_is_ipv6(link);
  uint16_t port = lwip_htons(mcg_services_of(link)->tcp_port), ports[2];
  uint16_t header_size = ipv6 ? 40 : (uint16_t)(4 * (pbuf_get_at(p, 0) & 0xf));
  return port != 0 && pbuf_get_at(p, ipv6 ? 6 : 9) == MCG_TCP &&
         pbuf_copy_partial(p, ports, sizeof ports, header_size) == sizeof ports &&
         (ports[0] == port || ports[1] == port);
}
