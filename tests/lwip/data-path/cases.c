#include <string.h>

#include "lwip/igmp.h"
#include "lwip/inet_chksum.h"
#include "lwip/ip.h"
#include "lwip/mld6.h"

#include "mcg_options.h"
#include "rig.h"

#define SIZE 101
#define PIM_PORT 8471

static void join(struct netif *netif, const ip_addr_t *joined) {
  REQUIRE((ipv6 ? mld6_joingroup_netif(netif, ip_2_ip6(joined))
                : igmp_joingroup_netif(netif, ip_2_ip4(joined))) == ERR_OK);
}

// --- Routes

static void add_route(void) {
  REQUIRE(
      mcg_add_route(&(struct mcg_route){
          .netif = &a, .prefix = far_host(), .via = host_on(&a, 1), .length = ipv6 ? 64 : 24}) ==
      MCG_OK);
  settle();
}

static bool went_to(ip_addr_t next_hop) {
  return memcmp(&wire_of(&a)->unicast_hop, &next_hop, ipv6 ? 16 : 4) == 0;
}

static void route_leaves_application(void) {
  ip_addr_t far = far_host();
  add_route();
  REQUIRE(send_udp(&a, &far, 10) == ERR_OK && went_to(far));
  send_raw(&a, &far, TCP, PIM_PORT);
  REQUIRE(went_to(far));
}

static void route_is_last_resort(void) {
  ip_addr_t far = far_host();
  wire_of(&a)->off_link = ERR_RTE;
  REQUIRE(send_udp(&a, &far, 10) == ERR_RTE);
  add_route();
  REQUIRE(send_udp(&a, &far, 10) == ERR_OK && went_to(host_on(&a, 1)));
  wire_of(&a)->off_link = ERR_MEM;
  REQUIRE(send_udp(&a, &far, 10) == ERR_MEM);
}

static void offer_port(void) {
  struct mcg_settings settings = MCG_DEFAULT_SETTINGS;
  settings.role = MCG_ROLE_ROUTER;
  settings.port = true;
  REQUIRE(mcg_configure(&a, &settings, NULL) == MCG_OK);
  settle();
}

static void route_carries_port(void) {
  offer_port();
  ip_addr_t far = far_host();
  add_route();
  send_raw(&a, &far, TCP, PIM_PORT);
  REQUIRE(went_to(host_on(&a, 1)));
  send_raw(&a, &far, TCP, 80);
  REQUIRE(went_to(far));
}

// --- Outputs

static output_fn wrapped;
static unsigned seen;

static err_t wrapper(struct netif *netif, struct pbuf *p, const void *next_hop) {
  REQUIRE(p->len >= header_size());
  seen += pbuf_get_at(p, p->tot_len - 1) == MARK;
  return wrapped(netif, p, next_hop);
}

static void wrap(struct netif *netif) {
  wrapped = output_of(netif);
  set_output(netif, wrapper);
}

// A received datagram reaches `b` once, and one of our own on `b` reaches it and `a` once each.
static void check_traffic(unsigned through_wrapper) {
  seen = wire_of(&a)->count = wire_of(&b)->count = 0;
  receive(datagram(UDP, SIZE));
  REQUIRE(wire_of(&b)->count == 1 && wire_of(&a)->count == 0);
  REQUIRE(send_udp(&b, &group, 10) == ERR_OK);
  REQUIRE(wire_of(&b)->count == 2 && wire_of(&a)->count == 1 && seen == through_wrapper);
}

static void wrapped_before(void) {
  wrap(&b);
  become_proxy();
  check_traffic(2);
  set_output(&b, wrapped);
  wrapped = NULL;
  check_traffic(0);
}

static void wrapped_after(void) {
  become_proxy();
  wrap(&b);
  check_traffic(2);
  configure(&b, MCG_ROLE_DOWNSTREAM);
  REQUIRE(output_of(&b) == wrapper);
  set_output(&b, wrapped);
  check_traffic(0);
}

static void set_afresh(void) {
  become_proxy();
  for (int round = 0; round < 20; round++) {
    set_output(&b, driver);
    check_traffic(0);
  }
}

static void wrapped_again(void) {
  add_ethernet(&b);
  wrap(&b);
  become_proxy();
  wrap(&b);
  REQUIRE(send_udp(&b, &group, 10) == ERR_OK);
  REQUIRE(wire_of(&b)->count == 1 && wire_of(&a)->count == 1);
}

static void slot_is_taken(void) {
  add_ethernet(&b);
  become_proxy();
  wrap(&b);
  netif_remove(&b);
  settle();
  // As a serial netif has none.
  b.linkoutput = NULL;
  add(&b);
  become_proxy();
  check_traffic(0);
}

static void saved_output_lives_on(void) {
  become_proxy();
  wrap(&b);
  netif_remove(&b);
  settle();
  ip_addr_t neighbour = host_on(&b, 1);
  struct pbuf *p = datagram(UDP, SIZE);
  REQUIRE(wrapper(&b, p, &group) == ERR_OK && wrapper(&b, p, &neighbour) == ERR_OK);
  REQUIRE(wire_of(&b)->count == 2);
  pbuf_free(p);

  netif_remove(&c);
  settle();
  add(&c);
  configure(&c, MCG_ROLE_DOWNSTREAM);
  add(&b);
  set_output(&b, wrapper);
  become_proxy();
  check_traffic(2);
}

#define OUTPUT(number) \
  static err_t output_##number(struct netif *netif, struct pbuf *p, const void *next_hop) { \
    seen = number; \
    return driver(netif, p, next_hop); \
  }
OUTPUT(1)
OUTPUT(2)
OUTPUT(3)
OUTPUT(4)
OUTPUT(5)

static void too_many_outputs(void) {
  const output_fn outputs[] = {output_1, output_2, output_3, output_4, output_5};
  become_proxy();
  for (unsigned i = 0; i < 5; i++) {
    REQUIRE(refusals == 0);
    set_output(&b, outputs[i]);
    receive(datagram(UDP, SIZE));
    REQUIRE(seen == i + 1);
  }
  receive(datagram(UDP, SIZE));
  REQUIRE(refusals == 1 && wire_of(&b)->count == 6);
}

static void link_is_down(void) {
  become_proxy();
  netif_set_link_down(&b);
  receive(datagram(UDP, SIZE));
  netif_remove(&b);
  receive(datagram(UDP, SIZE));
  REQUIRE(wire_of(&b)->count == 0);
}

// --- Buffers

static void check_untouched(struct pbuf *p, const uint8_t *bytes, uint16_t size) {
  uint8_t before[200];
  memcpy(before, bytes, size);
  unsigned count = wire_of(&b)->count;
  receive(p);
  REQUIRE(wire_of(&b)->count == count + 1 && wire_of(&b)->size == SIZE);
  REQUIRE(hop_limit_of(wire_of(&b)->bytes) == 7 && memcmp(before, bytes, size) == 0);
}

static void shared_buffer(void) {
  add_ethernet(&b);
  become_proxy();
  struct pbuf *p = datagram(UDP, SIZE), *padding = pbuf_alloc(PBUF_RAW, 9, PBUF_RAM);
  uint8_t *bytes = p->payload;
  pbuf_cat(p, padding);
  pbuf_ref(p);
  check_untouched(p, bytes - 14, 14 + SIZE);
  REQUIRE(p->payload == bytes && p->tot_len == SIZE + 9 && p->ref == 1);

  // Only a later piece is shared, and it ends in padding.
  struct pbuf *head = pbuf_alloc(PBUF_LINK, 60, PBUF_RAM),
              *tail = pbuf_alloc(PBUF_RAW, 50, PBUF_RAM);
  pbuf_chain(head, tail);
  pbuf_take(head, bytes, SIZE);
  check_untouched(head, tail->payload, SIZE - 60);
  REQUIRE(tail->len == 50);
  pbuf_free(tail);
  pbuf_free(p);
}

static void borrowed_bytes(void) {
  add_ethernet(&b);
  become_proxy();
  struct pbuf *p = datagram(UDP, SIZE);
  check_untouched(pbuf_alloc_reference(p->payload, SIZE, PBUF_ROM), p->payload, SIZE);
  check_untouched(pbuf_alloc_reference(p->payload, SIZE, PBUF_REF), p->payload, SIZE);
  pbuf_free(p);
}

static void give_back(struct pbuf *p) {
  (void)p;
}

static void receive_in_custom_buffer(const struct pbuf *p) {
  static struct pbuf_custom custom = {.custom_free_function = give_back};
  receive(pbuf_alloced_custom(PBUF_RAW, SIZE, PBUF_REF, &custom, p->payload, SIZE));
}

static void drivers_buffer(void) {
  add_ethernet(&b);
  become_proxy();
  struct pbuf *p = datagram(UDP, SIZE);
  receive_in_custom_buffer(p);
  REQUIRE(wire_of(&b)->count == 1 && wire_of(&b)->payload == p->payload);
  pbuf_free(p);
  wrap(&b);
  p = datagram(UDP, SIZE);
  receive_in_custom_buffer(p);
  REQUIRE(wire_of(&b)->count == 2 && seen == 1);
  pbuf_free(p);
}

static struct pbuf *queued;

static err_t queue(struct netif *netif, struct pbuf *p, const void *next_hop) {
  if (pbuf_get_at(p, p->tot_len - 1) == MARK)
    pbuf_ref(queued = p);
  return driver(netif, p, next_hop);
}

static void queueing_driver(void) {
  set_output(&b, queue);
  become_proxy();
  REQUIRE(mcg_add_member(&c, &group, NULL) == MCG_OK);
  join(&a, &group);
  settle();
  receive(datagram(UDP, SIZE));
  REQUIRE(delivered == 1 && wire_of(&c)->count == 1 && queued->tot_len == SIZE);
  REQUIRE(pbuf_memcmp(queued, 0, wire_of(&b)->bytes, SIZE) == 0);
}

// RFC 1075 section 4
static struct pbuf *tunnelled(void) {
  struct pbuf *inner = datagram(UDP, SIZE), *p = pbuf_alloc(PBUF_LINK, SIZE + 12, PBUF_RAM);
  uint8_t *ip = memcpy(p->payload, inner->payload, 12);
  const ip_addr_t ends[] = {host_on(&a, 1), host_on(&a, 100)};
  memcpy(ip + 12, &ends[0], 4);
  memcpy(ip + 16, &ends[1], 4);
  memcpy(ip + 20, (const uint8_t[]){1, 131, 11, 8}, 4);
  memcpy(ip + 24, (const uint8_t *)inner->payload + 12, SIZE - 12);
  pbuf_free(inner);
  ip[0] += 3;
  ip[3] += 12;
  ip[10] = ip[11] = 0;
  memcpy(ip + 10, &(uint16_t){inet_chksum(ip, 32)}, 2);
  return p;
}

static void open_tunnel(void) {
  struct mcg_settings settings = MCG_DEFAULT_SETTINGS;
  ip_addr_t peer = host_on(&a, 1);
  settings.role = MCG_ROLE_ROUTER;
  settings.dvmrp_tunnel = ip_2_ip4(&peer)->addr;
  REQUIRE(mcg_configure(&a, &settings, NULL) == MCG_OK);
  join(&a, &group);
  settle();
}

static void shared_tunnel_buffer(void) {
  open_tunnel();
  struct pbuf *p = tunnelled(), *before = tunnelled();
  pbuf_ref(p);
  receive(p);
  settle();
  REQUIRE(delivered == 1 && p->tot_len == before->tot_len);
  REQUIRE(pbuf_memcmp(p, 0, before->payload, before->len) == 0);
  pbuf_free(before);
  pbuf_free(p);
}

// --- MTUs

static void lower_mtu(struct netif *netif) {
  if (!ipv6) {
    netif->mtu = 1300;
    return;
  }
  // RFC 4861 sections 4.2 and 4.6.4
  const uint8_t advertisement[24] = {134, [16] = 5, 1, [22] = 1300 >> 8, 1300 & 0xff};
  const ip_addr_t router = IPADDR6_INIT_HOST(0xfe800000, 0, 0, 1),
                  all_nodes = IPADDR6_INIT_HOST(0xff020000, 0, 0, 1);
  ip_input(packet_of(&router, &all_nodes, ICMP, advertisement, sizeof advertisement), netif);
  REQUIRE(netif->mtu6 == 1300 && netif->mtu == 1500);
}

static void forwards_within_mtu(void) {
  become_proxy();
  lower_mtu(&b);
  receive(datagram(UDP, 1300));
  REQUIRE(wire_of(&b)->count == 1);
  receive(datagram(UDP, 1400));
  REQUIRE(wire_of(&b)->longest == 1300 && wire_of(&b)->count == (ipv6 ? 1U : 3U));
  REQUIRE(mcg_drops(&b, MCG_DROP_TOO_BIG) == ipv6);
  // Packet Too Big, with the MTU.
  REQUIRE(!ipv6 || (wire_of(&a)->bytes[40] == 2 && wire_of(&a)->bytes[47] == (1300 & 0xff)));
  b.mtu = 24;
  receive(datagram(UDP, SIZE));
  REQUIRE(mcg_drops(&b, MCG_DROP_TOO_BIG) == ipv6 + 1U);
}

// A report of 20 groups is longer than this.
#define NARROW 120

static void reports_within_mtu(void) {
  struct wire *wire = wire_of(&a);
  ip_addr_t each = group;
  for (int i = 0; i < 20; i++) {
    ((uint8_t *)&each)[ipv6 ? 15 : 3]++;
    join(&a, &each);
  }
  *(ipv6 ? &a.mtu6 : &a.mtu) = NARROW;
  *wire = (struct wire){0};
  // The reports go, or are repeated, within a second and together.
  unsigned needed = 20U * (ipv6 ? 20 : 8) / NARROW + 1;
  for (int round = 0; round < 1000 && wire->all < needed; round++)
    settle();
  REQUIRE(wire->all >= needed && wire->longest <= NARROW);
}

// --- Checksums

static void offload(struct netif *netif) {
  NETIF_SET_CHECKSUM_CTRL(netif, NETIF_CHECKSUM_DISABLE_ALL);
}

static bool has_field(const struct wire *wire, enum protocol protocol) {
  const uint8_t *field = wire->bytes + header_size() + (protocol == UDP ? 6 : 2);
  return field[0] || field[1];
}

static bool is_sound(const struct wire *wire, enum protocol protocol) {
  return has_field(wire, protocol) && has_sound_payload(wire->bytes, wire->size) &&
         (ipv6 || sum_of(wire->bytes, 20, 0) == 0xffff);
}

static void ours_gets_its_sum(void) {
  become_proxy();
  offload(&a);
  for (uint16_t size = 1; size < 40; size++) {
    REQUIRE(send_udp(&a, &group, size) == ERR_OK);
    REQUIRE(wire_of(&b)->count == size && is_sound(wire_of(&b), UDP));
    REQUIRE(!has_field(wire_of(&a), UDP));
  }
  send_raw(&a, &group, ICMP, ipv6 ? 128 << 8 : 8 << 8);
  REQUIRE(wire_of(&b)->count == 40 && is_sound(wire_of(&b), ICMP));
}

static uint8_t whole[1500];

static err_t reassemble(struct netif *netif, struct pbuf *p, const void *next_hop) {
  unsigned offset = 8U * ((pbuf_get_at(p, 6) & 0x1fU) << 8 | pbuf_get_at(p, 7));
  if (pbuf_get_at(p, 9) == UDP) {
    pbuf_copy_partial(p, whole, 20, 0);
    pbuf_copy_partial(p, whole + 20 + offset, p->tot_len - 20, 20);
  }
  return driver(netif, p, next_hop);
}

static void fragments_get_their_sum(void) {
  set_output(&b, reassemble);
  become_proxy();
  offload(&a);
  offload(&b);
  lower_mtu(&b);
  REQUIRE(send_udp(&a, &group, 1400 - 28) == ERR_OK);
  REQUIRE(wire_of(&b)->count == 2 && has_sound_payload(whole, 1400));
  receive(datagram(UDP, 1400));
  REQUIRE(wire_of(&b)->count == 4 && has_sound_payload(whole, 1400));
}

static struct pbuf *damaged(struct pbuf *p) {
  pbuf_put_at(p, p->tot_len - 2, 0);
  return p;
}

static void hardware_gets_a_zero(void) {
  become_proxy();
  REQUIRE(mcg_add_member(&c, &group, NULL) == MCG_OK);
  settle();
  offload(&b);
  const enum protocol protocols[] = {UDP, ICMP};
  for (unsigned i = 0; i < 2; i++) {
    receive(datagram(protocols[i], SIZE));
    REQUIRE(!has_field(wire_of(&b), protocols[i]) && is_sound(wire_of(&c), protocols[i]));
    receive(damaged(datagram(protocols[i], SIZE)));
    REQUIRE(wire_of(&b)->count == i + 1 && mcg_drops(&b, MCG_DROP_BAD_CHECKSUM) == i + 1);
  }
}

static void listener_elsewhere(void) {
  become_proxy();
  offload(&b);
  join(&b, &group);
  settle();
  receive(datagram(UDP, SIZE));
  receive(damaged(datagram(UDP, SIZE)));
  REQUIRE(delivered == 1 && b.chksum_flags == NETIF_CHECKSUM_DISABLE_ALL);
}

static void tunnel_is_checked(void) {
  open_tunnel();
  offload(&a);
  // The first two wait for the module, and the others find their entry.
  for (int round = 0; round < 2; round++) {
    receive(tunnelled());
    receive(damaged(tunnelled()));
    settle();
  }
  REQUIRE(delivered == 2 && a.chksum_flags == NETIF_CHECKSUM_DISABLE_ALL);
}

static void tunnel_gets_its_sum(void) {
  open_tunnel();
  configure(&b, MCG_ROLE_ROUTER);
  REQUIRE(mcg_add_member(&a, &group, NULL) == MCG_OK);
  settle();
  offload(&b);
  REQUIRE(send_udp(&b, &group, 11) == ERR_OK);
  settle();
  uint8_t *ip = wire_of(&a)->bytes;
  REQUIRE(wire_of(&a)->count == 1 && sum_of(ip, 32, 0) == 0xffff && (ip[38] || ip[39]));
  // Its own addresses end the option, and so stand where a plain header has them.
  ip[12 + 9] = UDP;
  REQUIRE(has_sound_payload(ip + 12, wire_of(&a)->size - 12U));
}

// --- Threads

static void send_without_module(unsigned count) {
  unsigned before = module_calls;
  while (count-- > 0)
    REQUIRE(send_udp(&a, &group, 10) == ERR_OK);
  REQUIRE(module_calls == before);
}

static void hold_datagrams(void) {
  struct mcg_settings settings = MCG_DEFAULT_SETTINGS;
  settings.msnip_drop_held = true;
  REQUIRE(mcg_configure(&a, &settings, NULL) == MCG_OK);
  settle();
}

static void implicit_channel(void) {
  REQUIRE(ipaddr_aton(ipv6 ? "ff3e::8000:1" : "232.1.1.1", &group));
  // More often than there are implicit channels, which go with their netif.
  for (unsigned round = 1; round <= MCG_MAX_IMPLICIT_CHANNELS + 2; round++) {
    hold_datagrams();
    unsigned before = registrations;
    send_without_module(1);
    settle();
    REQUIRE(wire_of(&a)->count == round && registrations == before + 1);
    netif_remove(&a);
    settle();
    add(&a);
  }
}

static void become_router(void) {
  configure(&a, MCG_ROLE_ROUTER);
  configure(&b, MCG_ROLE_ROUTER);
  REQUIRE(mcg_add_member(&b, &group, NULL) == MCG_OK);
  settle();
}

static void first_datagrams(void) {
  become_router();
  send_without_module(5);
  settle();
  REQUIRE(wire_of(&a)->count == 5 && wire_of(&b)->count == 4 && mcg_drops(&a, MCG_DROP_BUSY) == 1);
  send_without_module(1);
  REQUIRE(wire_of(&b)->count == 5);
}

static void receive_without_module(struct pbuf *p) {
  unsigned before = module_calls;
  receive(p);
  REQUIRE(module_calls == before);
}

static void first_arrivals(void) {
  join(&a, &group);
  become_router();
  for (int i = 0; i < 5; i++)
    receive_without_module(datagram(UDP, SIZE));
  settle();
  REQUIRE(delivered == 5 && wire_of(&b)->count == 4 && mcg_drops(&a, MCG_DROP_BUSY) == 1);
  receive_without_module(datagram(UDP, SIZE));
  REQUIRE(delivered == 6 && wire_of(&b)->count == 5);
}

static void waiting_netif_goes(void) {
  become_router();
  receive_without_module(datagram(UDP, SIZE));
  netif_remove(&a);
  settle();
  REQUIRE(wire_of(&b)->count == 0);
}

static void rules_and_routes(void) {
  become_proxy();
  struct mcg_route route = {.netif = &a, .prefix = far_host(), .via = host_on(&a, 1), .length = 24};
  unsigned before = module_calls;
  REQUIRE(mcg_add_rule(&b, MCG_LIST_DENY_GROUPS, &group, 16) == MCG_OK);
  receive(datagram(UDP, SIZE));
  REQUIRE(mcg_remove_rule(&b, MCG_LIST_DENY_GROUPS, &group, 16) == MCG_OK);
  receive(datagram(UDP, SIZE));
  REQUIRE(wire_of(&b)->count == 1 && mcg_drops(&b, MCG_DROP_DENIED) == 1);
  REQUIRE(mcg_add_route(&route) == MCG_OK && mcg_remove_route(&route) == MCG_OK);
  REQUIRE(module_calls == before);
  settle();
  REQUIRE(module_calls > before);
}

enum { FIN = 1, SYN = 2, ACK = 16 };
static uint32_t acknowledged;

static err_t note_syn(struct netif *netif, struct pbuf *p, const void *next_hop) {
  if (pbuf_get_at(p, 9) == TCP && (pbuf_get_at(p, 20 + 13) & SYN)) {
    pbuf_copy_partial(p, &acknowledged, 4, 20 + 4);
    acknowledged = lwip_htonl(lwip_ntohl(acknowledged) + 1);
  }
  return driver(netif, p, next_hop);
}

static void receive_segment(uint8_t sequence, uint8_t flags, uint16_t length) {
  uint8_t segment[32] = {200,   0, PIM_PORT >> 8, PIM_PORT & 0xff, [7] = sequence, [12] = 5 << 4,
                         flags, 16};
  memcpy(segment + 8, &acknowledged, 4);
  const ip_addr_t peer = host_on(&a, 1), ours = host_on(&a, 100);
  receive_without_module(packet_of(&peer, &ours, TCP, segment, 20 + length));
}

static void port_segments(void) {
  set_output(&a, note_syn);
  offer_port();
  receive_segment(0, SYN, 0);
  receive_segment(1, ACK, 3);
  receive_segment(4, ACK, 4);
  settle();
  REQUIRE(strcmp(stream_steps, "open 0, data 7, ") == 0);
  receive_segment(8, ACK | FIN, 2);
  settle();
  REQUIRE(strcmp(stream_steps, "open 0, data 7, data 2, close 0, ") == 0);
}

const struct test_case cases[] = {
    {"a route leaves the application's unicast alone", "gateway", route_leaves_application},
    {"a route carries what lwIP has no way for", "gateway", route_is_last_resort},
    {"a route carries PORT, and no other TCP", "pim", route_carries_port},
    {"an output is wrapped before us, and unwrapped", "gateway", wrapped_before},
    {"an output is wrapped after us, and unwrapped", "gateway", wrapped_after},
    {"a driver sets its output afresh", "gateway", set_afresh},
    {"a wrapper behind us wraps us in turn", "gateway", wrapped_again},
    {"a serial netif takes the slot of a wrapped Ethernet", "gateway", slot_is_taken},
    {"a saved output works with no interface, and in another slot", "gateway",
     saved_output_lives_on},
    {"a sixth output function is an event, and still sends", "gateway", too_many_outputs},
    {"nothing is forwarded to a netif that is down or gone", "gateway", link_is_down},
    {"a pbuf that another holds is neither written nor trimmed", "gateway", shared_buffer},
    {"borrowed bytes are not written", "gateway", borrowed_bytes},
    {"a driver's buffer is sent without a copy, but whole to a wrapper", "gateway", drivers_buffer},
    {"what a driver has queued stays as it was", "gateway", queueing_driver},
    {"a tunnel leaves a shared pbuf as it was", "dvmrp", shared_tunnel_buffer},
    {"forwarding follows a lowered MTU", "gateway", forwards_within_mtu},
    {"reports follow a lowered MTU", "gateway", reports_within_mtu},
    {"our datagram gets the sum that hardware was to make", "gateway", ours_gets_its_sum},
    {"IPv4 fragments get the sum that hardware cannot make", "gateway", fragments_get_their_sum},
    {"hardware gets a zero sum, and no damaged datagram", "gateway", hardware_gets_a_zero},
    {"a listener on another netif gets no unchecked datagram", "gateway", listener_elsewhere},
    {"what leaves a tunnel is checked in software", "dvmrp", tunnel_is_checked},
    {"a send leaves a new channel to lwIP's thread", "sensor", implicit_channel},
    {"a send leaves a new tree to lwIP's thread, with four datagrams", "dvmrp", first_datagrams},
    {"so does a driver's input, and the application gets all", "dvmrp", first_arrivals},
    {"a datagram that waits is dropped with its netif", "dvmrp", waiting_netif_goes},
    {"rules and routes hold at once, and the module hears later", "gateway", rules_and_routes},
    {"IPv4 PORT reaches the module on lwIP's thread, in order", "pim", port_segments},
    {"our datagram gets its sum on the way into a tunnel", "dvmrp", tunnel_gets_its_sum},
    {NULL, NULL, NULL},
};
