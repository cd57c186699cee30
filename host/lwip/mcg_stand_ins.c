// lwIP has no hook for what it sends, so a function of ours stands in for a netif's output.
//
// Others wrap that pointer too. They may keep what they found there past the netif's end, and call
// it for any netif. So a stand-in belongs to a function and not to a netif, and calls it for ever.

#include "mcg_lwip.h"

#include <string.h>

#include "lwip/etharp.h"
#include "lwip/ethip6.h"
#include "lwip/ip4_frag.h"

#include "mcg_interfaces.h"
#include "mcg_module.h"
#include "mcg_port.h"
#include "mcg_routes.h"

#define STAND_INS 6U
#define EACH_STAND_IN(X) X(0) X(1) X(2) X(3) X(4) X(5)
// The first of each family is kept for lwIP's own output to Ethernet.
#define ETHERNET 0U

// A netif_output_fn or a netif_output_ip6_fn.
typedef void (*any_output)(void);

static any_output originals[MCG_FAMILIES][STAND_INS] = {
#if LWIP_IPV4 && LWIP_ARP
    [false] = {(any_output)etharp_output},
#endif
#if LWIP_IPV6 && LWIP_ETHERNET
    [true] = {(any_output)ethip6_output},
#endif
};

// For each link, the bit of the stand-in that watches it, if one does. Any other only passes on.
static uint8_t watchers[MCG_MAX_LINKS];

// The packet that is on its way through a netif's outputs.
static struct passage {
  const struct netif *netif;
  const struct pbuf *p;
  // A bit for each stand-in that it is inside.
  uint8_t inside;
  // We have sent it, so it needs no watching.
  bool is_exempt;
  bool has_met_stand_in;
} passage;

static err_t stand_in(struct netif *netif, struct pbuf *p, const void *next_hop, unsigned which);

#define DEFINE_IP4(number) \
  static err_t stand_in_ip4_##number(struct netif *netif, struct pbuf *p, const ip4_addr_t *to) { \
    return stand_in(netif, p, to, number); \
  }
#define DEFINE_IP6(number) \
  static err_t stand_in_ip6_##number(struct netif *netif, struct pbuf *p, const ip6_addr_t *to) { \
    return stand_in(netif, p, to, STAND_INS + (number)); \
  }
#define NAME_IP4(number) (any_output) stand_in_ip4_##number,
#define NAME_IP6(number) (any_output) stand_in_ip6_##number,

#if LWIP_IPV4
EACH_STAND_IN(DEFINE_IP4)
#endif
#if LWIP_IPV6
EACH_STAND_IN(DEFINE_IP6)
#endif

static const any_output stand_ins[MCG_FAMILIES][STAND_INS] = {
#if LWIP_IPV4
    [false] = {EACH_STAND_IN(NAME_IP4)},
#endif
#if LWIP_IPV6
    [true] = {EACH_STAND_IN(NAME_IP6)},
#endif
};

static any_output output_of(unsigned link) {
  const struct netif *netif = mcg_netifs[mcg_interface_of(link)];
#if LWIP_IPV4
  if (!mcg_is_ipv6(link))
    return (any_output)netif->output;
#endif
#if LWIP_IPV6
  if (mcg_is_ipv6(link))
    return (any_output)netif->output_ip6;
#endif
  return NULL;
}

static void set_output(unsigned link, any_output output) {
  struct netif *netif = mcg_netifs[mcg_interface_of(link)];
#if LWIP_IPV4
  if (!mcg_is_ipv6(link))
    netif->output = (netif_output_fn)output;
#endif
#if LWIP_IPV6
  if (mcg_is_ipv6(link))
    netif->output_ip6 = (netif_output_ip6_fn)output;
#endif
}

static err_t call(any_output output, bool ipv6, struct netif *netif, struct pbuf *p,
                  const void *next_hop) {
#if LWIP_IPV4
  if (!ipv6)
    return ((netif_output_fn)output)(netif, p, next_hop);
#endif
#if LWIP_IPV6
  if (ipv6)
    return ((netif_output_ip6_fn)output)(netif, p, next_hop);
#endif
  return ERR_IF;
}

static err_t call_via(any_output output, unsigned link, struct pbuf *p,
                      const struct mcg_address *next_hop) {
  ip_addr_t ip;
  mcg_address_to_ip(&ip, next_hop, link);
  struct netif *netif = mcg_netifs[mcg_interface_of(link)];
  if (!netif)
    return ERR_IF;
  return call(output, mcg_is_ipv6(link), netif, p, &ip);
}

// STAND_INS if it is not there.
static unsigned find(const any_output *table, any_output output) {
  unsigned number = 0;
  while (number < STAND_INS && table[number] != output)
    number++;
  return number;
}

// STAND_INS if all are taken.
static unsigned stand_in_for(bool ipv6, any_output output) {
  unsigned number = find(stand_ins[ipv6], output);
  if (number == STAND_INS)
    number = find(originals[ipv6], output);
  for (unsigned vacant = ETHERNET + 1; number == STAND_INS && vacant < STAND_INS; vacant++) {
    if (!originals[ipv6][vacant])
      originals[ipv6][number = vacant] = output;
  }
  return number;
}

static void step_in(unsigned link) {
  watchers[link] = 0;
  if (!output_of(link))
    return;
  unsigned number = stand_in_for(mcg_is_ipv6(link), output_of(link));
  if (number < STAND_INS) {
    set_output(link, stand_ins[mcg_is_ipv6(link)][number]);
    watchers[link] = (uint8_t)(1U << number);
    return;
  }
  bool has_entered = mcg_enter();
  mcg_port_event(link, MCG_EVENT_REQUEST_REFUSED, NULL, NULL, MCG_ERR_NO_MEMORY);
  if (has_entered)
    mcg_leave_unchanged();
}

static void step_out(unsigned link) {
  unsigned number = mcg_netifs[mcg_interface_of(link)]
                        ? find(stand_ins[mcg_is_ipv6(link)], output_of(link))
                        : STAND_INS;
  if (number < STAND_INS)
    set_output(link, originals[mcg_is_ipv6(link)][number]);
  watchers[link] = 0;
}

void mcg_output_watch(unsigned interface, bool on) {
  for (unsigned family = 0; family < MCG_FAMILIES; family++) {
    unsigned link = mcg_link_of(interface, family);
    if (!on)
      step_out(link);
    else if (!watchers[link])
      step_in(link);
  }
}

static bool watches(unsigned link, unsigned number) {
  if (mcg_interface_of(link) == MCG_NO_INTERFACE || !watchers[link])
    return false;
  // A wrapper that leaves may put back an earlier stand-in.
  if (output_of(link) == stand_ins[mcg_is_ipv6(link)][number])
    watchers[link] = (uint8_t)(1U << number);
  return watchers[link] >> number & 1;
}

static err_t watch(any_output original, unsigned link, struct pbuf *p, const void *next_hop) {
  struct netif *netif = mcg_netifs[mcg_interface_of(link)];
  struct mcg_address destination = mcg_unspecified;
  MEMCPY(&destination, next_hop, mcg_address_size(link));
  bool is_multicast = mcg_is_multicast(link, &destination);
  // It is dropped as the network would drop it: the sender sees success.
  if (is_multicast && !mcg_take_note(link, p, &destination))
    return ERR_OK;
  const struct mcg_unicast_route *route = is_multicast ? NULL : mcg_route_on(link, &destination);
  if (!route)
    return call(original, mcg_is_ipv6(link), netif, p, next_hop);
  struct mcg_address via = *MCG_WIDEN(route->via);
  // What others send follows a route only where lwIP knows no way at all.
  if (!mcg_is_our_message(link, p)) {
    const void *start = p->payload;
    err_t result = call(original, mcg_is_ipv6(link), netif, p, next_hop);
    if (result != ERR_RTE || p->payload != start)
      return result;
  }
  return call_via(original, link, p, &via);
}

static err_t stand_in(struct netif *netif, struct pbuf *p, const void *next_hop, unsigned which) {
  bool ipv6 = MCG_IPV6 && which >= STAND_INS;
  unsigned number = which % STAND_INS, link = mcg_link_of(mcg_index_of(netif), ipv6);
  any_output original = originals[ipv6][number];
  passage.has_met_stand_in |= passage.netif == netif;
  struct passage outer = passage;
  bool is_exempt = outer.netif == netif && outer.is_exempt;
  unsigned inside = outer.netif == netif && outer.p == p ? outer.inside : 0;
  // A wrapper behind us has wrapped us in turn, and so has forgotten the driver's function.
  if (inside >> number & 1) {
    original = originals[ipv6][ETHERNET];
    if (!original || !(netif->flags & NETIF_FLAG_ETHARP))
      return ERR_IF;
  }
  bool is_watched = !is_exempt && !(inside >> number & 1) && watches(link, number);
  passage = (struct passage){netif, p, (uint8_t)(inside | 1U << number), is_exempt, true};
  err_t result;
  if (is_watched)
    result = watch(original, link, p, next_hop);
  else
    result = call(original, ipv6, netif, p, next_hop);
  passage = outer;
  return result;
}

#if LWIP_IPV6 && LWIP_ETHERNET
__attribute__((noinline)) static err_t send_to_ethernet(struct netif *netif, struct pbuf *p,
                                                        const struct mcg_address *next_hop) {
  ip6_addr_t ip;
  IP6_ADDR(&ip, next_hop->words[0], next_hop->words[1], next_hop->words[2], next_hop->words[3]);
  ip6_addr_assign_zone(&ip, IP6_UNKNOWN, netif);
  return ethip6_output(netif, p, &ip);
}
#endif

// By `output`, or with NULL by the netif's. A packet that meets no stand-in on its way shows that
// the netif's output has been set afresh.
__attribute__((noinline)) static err_t
send_exempt(any_output output, struct pbuf *p, const struct mcg_address *next_hop, unsigned link) {
  struct passage outer = passage;
  passage = (struct passage){.netif = mcg_netifs[mcg_interface_of(link)], .is_exempt = true};
  err_t result = call_via(output ? output : output_of(link), link, p, next_hop);
  bool is_displaced = !passage.has_met_stand_in && watchers[link];
  passage = outer;
  if (is_displaced)
    step_in(link);
  return result;
}

err_t mcg_output_via(struct netif *netif, struct pbuf *p, const struct mcg_address *next_hop,
                     unsigned link) {
  // Where nobody else wraps lwIP's Ethernet output, there is nothing to go through.
#if LWIP_IPV4 && LWIP_ARP
  if (!mcg_is_ipv6(link) && netif->output == stand_in_ip4_0)
    return etharp_output(netif, p, (const ip4_addr_t *)next_hop->words);
#endif
#if LWIP_IPV6 && LWIP_ETHERNET
  if (mcg_is_ipv6(link) && netif->output_ip6 == stand_in_ip6_0)
    return send_to_ethernet(netif, p, next_hop);
#endif
  (void)netif;
  return send_exempt(NULL, p, next_hop, link);
}

#if LWIP_IPV4 && IP_FRAG
static err_t fragment(struct netif *netif, struct pbuf *p, const ip4_addr_t *next_hop) {
  return ip4_frag(p, netif, next_hop);
}

err_t mcg_output_fragments(unsigned link, struct pbuf *p, const struct mcg_address *next_hop) {
  return send_exempt((any_output)fragment, p, next_hop, link);
}
#endif

bool mcg_output_is_ethernet(unsigned link) {
  return output_of(link) == stand_ins[mcg_is_ipv6(link)][ETHERNET];
}
