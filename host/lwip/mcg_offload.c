// A datagram that changes netif may change from checksums in hardware to checksums in software, or
// back. Hardware wants the field zero, makes it only in a whole datagram, and overwrites what a
// sender has put there.

#include "mcg_lwip.h"

#if MCG_FORWARDING && MCG_OFFLOADS

#include "lwip/inet_chksum.h"
#include "lwip/ip.h"

#include "mcg_port.h"

#if LWIP_CHECKSUM_CTRL_PER_NETIF
#define IN_SOFTWARE(netif, work) \
  (CHECKSUM_##work && ((netif)->chksum_flags & NETIF_CHECKSUM_##work))
#else
#define IN_SOFTWARE(netif, work) ((void)(netif), CHECKSUM_##work)
#endif

// What follows the IP header.
struct message {
  uint16_t offset, length;
  uint8_t protocol;
};

static bool makes_sum(const struct netif *netif, uint8_t protocol) {
  if (protocol == IP_PROTO_UDP)
    return IN_SOFTWARE(netif, GEN_UDP);
  if (protocol == IP_PROTO_ICMP)
    return IN_SOFTWARE(netif, GEN_ICMP);
  return IN_SOFTWARE(netif, GEN_ICMP6);
}

static bool checks_sum(const struct netif *netif, uint8_t protocol) {
  if (protocol == IP_PROTO_UDP)
    return IN_SOFTWARE(netif, CHECK_UDP);
  if (protocol == IP_PROTO_ICMP)
    return IN_SOFTWARE(netif, CHECK_ICMP);
  return IN_SOFTWARE(netif, CHECK_ICMP6);
}

// False for a fragment, and for any protocol whose checksum hardware leaves alone.
static bool find_message(const struct pbuf *p, bool ipv6, struct message *message) {
  const uint8_t *ip = p->payload;
  message->offset = ipv6 ? 40 : (uint16_t)(4 * (ip[0] & 0xf));
  message->length = (uint16_t)(p->tot_len - message->offset);
  message->protocol = ip[ipv6 ? 6 : 9];
  bool is_fragment = !ipv6 && ((ip[6] & 0x3f) || ip[7]);
  return !is_fragment && message->length >= 8 &&
         (message->protocol == IP_PROTO_UDP ||
          message->protocol == (ipv6 ? MCG_ICMPV6 : IP_PROTO_ICMP));
}

// Zero for a message whose checksum is right.
static uint16_t sum_of(struct pbuf *p, bool ipv6, const struct message *message) {
  // Taking the header's sum off the whole spares moving the payload, which not every pbuf allows.
  uint32_t sum = (uint16_t)~inet_chksum_pbuf(p);
  sum += inet_chksum(p->payload, message->offset);
  if (message->protocol != IP_PROTO_ICMP) {
    // The pseudo-header: the two addresses end the fixed header.
    const uint8_t *addresses = (const uint8_t *)p->payload + (ipv6 ? 8 : 12);
    sum += (uint16_t)~inet_chksum(addresses, ipv6 ? 32 : 8);
    sum += (uint32_t)lwip_htons(message->length) + lwip_htons(message->protocol);
  }
  sum = FOLD_U32T(sum);
  return (uint16_t)~FOLD_U32T(sum);
}

bool mcg_offload_adapt(struct pbuf *p, unsigned link, const struct netif *to, bool is_ours) {
  const struct netif *from = mcg_netifs[mcg_interface_of(link)];
  bool ipv6 = mcg_is_ipv6(link);
  struct message message;
  if (!from || !find_message(p, ipv6, &message))
    return true;
  bool is_udp = message.protocol == IP_PROTO_UDP;
  uint16_t place = (uint16_t)(message.offset + (is_udp ? 6 : 2)), field = 0;
  pbuf_copy_partial(p, &field, sizeof field, place);
  if (to && !makes_sum(to, message.protocol)) {
    // The hardware would make a damaged datagram look sound. In IPv4, UDP may go without a sum.
    bool has_sum = field != 0 || !is_udp || ipv6;
    if (!is_ours && has_sum && checks_sum(from, message.protocol) && sum_of(p, ipv6, &message) != 0)
      return false;
    field = 0;
  } else if (is_ours && field == 0 && !makes_sum(from, message.protocol)) {
    field = sum_of(p, ipv6, &message);
    field = is_udp && field == 0 ? UINT16_MAX : field;
  } else {
    return true;
  }
  pbuf_take_at(p, &field, sizeof field, place);
  return true;
}

#endif
