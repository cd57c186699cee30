#include "rig.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lwip/raw.h"
#include "lwip/tcpip.h"
#include "lwip/timeouts.h"
#include "lwip/udp.h"

#include "ethernet.h"
#include "mcg_engine.h"
#include "mcg_module.h"

bool ipv6;
struct netif a, b, c;
ip_addr_t group;
unsigned module_calls, registrations, delivered, refusals;
char stream_steps[64];

static struct wire wires[3];
static struct udp_pcb *pcb;

uint32_t board_random(void) {
  return 4;
}

_Noreturn void board_panic(const char *message) {
  (void)fprintf(stderr, "%s\n", message);
  _Exit(1);
}

enum mcg_trap __real_mcg_engine_call(enum mcg_export function, const uint32_t *arguments,
                                     int32_t *result);
enum mcg_trap __wrap_mcg_engine_call(enum mcg_export function, const uint32_t *arguments,
                                     int32_t *result) {
  module_calls++;
  registrations += function == MCG_EXPORT_PUBLISH;
  if (function != MCG_EXPORT_STREAM)
    return __real_mcg_engine_call(function, arguments, result);
  // The module would hang up on a peer that is no neighbour. This takes all that it is shown.
  *result = (int32_t)((const struct mcg_packet *)mcg_module_inbox())->length;
  size_t used = strlen(stream_steps);
  (void)snprintf(stream_steps + used, sizeof stream_steps - used, "%s %d, ",
                 (const char *[]){"open", "data", "close"}[arguments[2]], (int)*result);
  return MCG_TRAP_NONE;
}

static unsigned number_of(const struct netif *netif) {
  return (unsigned)(netif == &b) + 2U * (netif == &c);
}

struct wire *wire_of(const struct netif *netif) {
  return &wires[number_of(netif)];
}

static ip_addr_t address_of(bool is_ipv6, unsigned net, unsigned number) {
  ip_addr_t address = IPADDR4_INIT_BYTES(10, 0, (uint8_t)net, (uint8_t)number);
  if (is_ipv6)
    IP_ADDR6_HOST(&address, 0x20010db8, net, 0, number);
  return address;
}

ip_addr_t host_on(const struct netif *netif, unsigned number) {
  return address_of(ipv6, number_of(netif), number);
}

ip_addr_t far_host(void) {
  return address_of(ipv6, 9, 9);
}

static void record(struct wire *wire, const struct pbuf *p, uint16_t offset) {
  wire->all++;
  wire->longest = LWIP_MAX(wire->longest, (uint16_t)(p->tot_len - offset));
  if (pbuf_get_at(p, p->tot_len - 1) != MARK)
    return;
  wire->count++;
  wire->size = pbuf_copy_partial(p, wire->bytes, sizeof wire->bytes, offset);
  wire->payload = p->next ? p->next->payload : p->payload;
}

err_t driver(struct netif *netif, struct pbuf *p, const void *next_hop) {
  struct wire *wire = wire_of(netif);
  REQUIRE(p->len >= header_size());
  ip_addr_t hop = host_on(netif, 0), own = hop;
  memcpy(&hop, next_hop, ipv6 ? 16 : 4);
  if (!ip_addr_ismulticast(&hop)) {
    if (wire->off_link && memcmp(&hop, &own, ipv6 ? 8 : 3) != 0)
      return wire->off_link;
    wire->unicast_hop = hop;
  }
  record(wire, p, 0);
  return ERR_OK;
}

static err_t discard(struct netif *netif, struct pbuf *p, const void *next_hop) {
  (void)netif, (void)p, (void)next_hop;
  return ERR_OK;
}

static err_t transmit_frame(struct netif *netif, struct pbuf *p) {
  record(wire_of(netif), p, SIZEOF_ETH_HDR);
  return ERR_OK;
}

output_fn output_of(const struct netif *netif) {
  return ipv6 ? (output_fn)netif->output_ip6 : (output_fn)netif->output;
}

void set_output(struct netif *netif, output_fn output) {
  if (ipv6)
    netif->output_ip6 = (netif_output_ip6_fn)output;
  else
    netif->output = (netif_output_fn)output;
}

static err_t open_plain(struct netif *netif) {
  netif->flags = NETIF_FLAG_IGMP;
  netif->mtu = 1500;
  netif->output = (netif_output_fn)discard;
  netif->output_ip6 = (netif_output_ip6_fn)discard;
  set_output(netif, driver);
  return ERR_OK;
}

static err_t open_ethernet(struct netif *netif) {
  netif->mtu = 1500;
  netif->hwaddr_len = ETH_HWADDR_LEN;
  ethernet_set_up(netif, transmit_frame);
  return ERR_OK;
}

static void add_with(struct netif *netif, netif_init_fn open) {
  ip_addr_t four = address_of(false, number_of(netif), 100),
            six[2] = {IPADDR6_INIT_HOST(0xfe800000, 0, 0, 100),
                      address_of(true, number_of(netif), 100)};
  REQUIRE(netif_add(netif, ip_2_ip4(&four), &(ip4_addr_t){PP_HTONL(0xffffff00)}, NULL, NULL, open,
                    ip_input));
  for (s8_t slot = 0; slot < 2; slot++) {
    ip6_addr_assign_zone(ip_2_ip6(&six[slot]), IP6_UNICAST, netif);
    netif_ip6_addr_set(netif, slot, ip_2_ip6(&six[slot]));
    netif_ip6_addr_set_state(netif, slot, IP6_ADDR_PREFERRED);
  }
  netif_set_link_up(netif);
  netif_set_up(netif);
}

void add(struct netif *netif) {
  add_with(netif, open_plain);
}

void add_ethernet(struct netif *netif) {
  netif_remove(netif);
  settle();
  add_with(netif, open_ethernet);
}

void configure(struct netif *netif, enum mcg_role role) {
  struct mcg_settings settings = MCG_DEFAULT_SETTINGS;
  settings.role = role;
  REQUIRE(mcg_configure(netif, &settings, NULL) == MCG_OK);
}

void become_proxy(void) {
  configure(&a, MCG_ROLE_UPSTREAM);
  configure(&b, MCG_ROLE_DOWNSTREAM);
  configure(&c, MCG_ROLE_DOWNSTREAM);
  REQUIRE(mcg_add_member(&b, &group, NULL) == MCG_OK);
  settle();
}

static void signal_on(void *semaphore) {
  sys_sem_signal(semaphore);
}

static void signal_soon(void *semaphore) {
  sys_timeout(2, signal_on, semaphore);
}

// Timeouts run in order, and work that is due at once may take a few, of a millisecond each.
void settle(void) {
  static sys_sem_t done;
  REQUIRE(sys_sem_valid(&done) || sys_sem_new(&done, 0) == ERR_OK);
  UNLOCK_TCPIP_CORE();
  for (int round = 0; round < 4; round++) {
    REQUIRE(tcpip_callback(signal_soon, &done) == ERR_OK);
    sys_sem_wait(&done);
  }
  LOCK_TCPIP_CORE();
}

size_t header_size(void) {
  return ipv6 ? 40 : 20;
}

uint8_t hop_limit_of(const uint8_t *packet) {
  return packet[ipv6 ? 7 : 8];
}

uint16_t sum_of(const uint8_t *bytes, size_t size, uint32_t start) {
  for (size_t i = 0; i < size; i++)
    start += (uint32_t)bytes[i] << (i % 2 ? 0 : 8);
  while (start >> 16)
    start = (start & 0xffff) + (start >> 16);
  return (uint16_t)start;
}

static uint16_t payload_sum(const uint8_t *packet, size_t size) {
  uint32_t protocol = packet[ipv6 ? 6 : 9], length = (uint32_t)(size - header_size());
  uint32_t pseudo = sum_of(packet + (ipv6 ? 8 : 12), ipv6 ? 32 : 8, protocol + length);
  return sum_of(packet + header_size(), length, protocol == ICMP ? 0 : pseudo);
}

bool has_sound_payload(const uint8_t *packet, size_t size) {
  return payload_sum(packet, size) == 0xffff;
}

static void put(uint8_t *place, size_t word) {
  place[0] = (uint8_t)(word >> 8);
  place[1] = (uint8_t)word;
}

static uint8_t number_for(enum protocol protocol) {
  return protocol == ICMP && ipv6 ? 58 : (uint8_t)protocol;
}

struct pbuf *packet_of(const ip_addr_t *source, const ip_addr_t *destination,
                       enum protocol protocol, const uint8_t *message, uint16_t length) {
  uint16_t size = (uint16_t)(header_size() + length);
  struct pbuf *p = pbuf_alloc(PBUF_LINK, size, PBUF_RAM);
  uint8_t *ip = memset(p->payload, 0, header_size());
  uint8_t *copy = memcpy(ip + header_size(), message, length);
  size_t address_size = ipv6 ? 16 : 4;
  ip[0] = ipv6 ? 0x60 : 0x45;
  put(ip + (ipv6 ? 4 : 2), ipv6 ? length : size);
  ip[ipv6 ? 6 : 9] = number_for(protocol);
  ip[ipv6 ? 7 : 8] = ip_addr_cmp(destination, &group) ? 8 : 255;
  memcpy(copy - 2 * address_size, source, address_size);
  memcpy(copy - address_size, destination, address_size);
  if (!ipv6)
    put(ip + 10, ~sum_of(ip, 20, 0) & 0xffffU);
  const uint8_t sum_offsets[] = {[ICMP] = 2, [UDP] = 6, [TCP] = 16};
  put(copy + sum_offsets[protocol], ~payload_sum(ip, size) & 0xffffU);
  return p;
}

struct pbuf *datagram(enum protocol protocol, uint16_t size) {
  uint8_t message[1500];
  ip_addr_t source = host_on(&a, 11);
  memset(message, MARK, sizeof message);
  memset(message, 0, 8);
  put(message, protocol == UDP ? PORT : 129 << 8);
  if (protocol == UDP) {
    put(message + 2, PORT);
    put(message + 4, size - header_size());
  }
  return packet_of(&source, &group, protocol, message, (uint16_t)(size - header_size()));
}

void receive(struct pbuf *p) {
  ip_input(p, &a);
}

static struct pbuf *marked(pbuf_layer layer, uint16_t size) {
  struct pbuf *p = pbuf_alloc(layer, size, PBUF_RAM);
  memset(p->payload, MARK, size);
  return p;
}

err_t send_udp(struct netif *netif, const ip_addr_t *destination, uint16_t size) {
  struct pbuf *p = marked(PBUF_TRANSPORT, size);
  ip_addr_t source = host_on(netif, 100);
  err_t result = udp_sendto_if_src(pcb, p, destination, PORT, netif, &source);
  pbuf_free(p);
  return result;
}

// It starts with `port`, and has a zero where ICMP has its checksum.
void send_raw(struct netif *netif, const ip_addr_t *destination, enum protocol protocol,
              uint16_t port) {
  struct pbuf *p = marked(PBUF_IP, 21);
  ip_addr_t source = host_on(netif, 100);
  put(p->payload, port);
  put((uint8_t *)p->payload + 2, 0);
  REQUIRE(ip_output_if(p, &source, destination, 8, 0, number_for(protocol), netif) == ERR_OK);
  pbuf_free(p);
}

static void on_datagram(void *unused, struct udp_pcb *receiver, struct pbuf *p,
                        const ip_addr_t *source, uint16_t port) {
  (void)unused, (void)receiver, (void)source, (void)port;
  delivered++;
  pbuf_free(p);
}

static void on_event(void *unused, const struct mcg_event *event) {
  (void)unused;
  REQUIRE(event->kind != MCG_EVENT_MODULE_TRAPPED);
  refusals += event->kind == MCG_EVENT_REQUEST_REFUSED;
}

static void start(const char *path) {
  static uint8_t module[1 << 17], arena[1 << 19];
  FILE *file = fopen(path, "rb");
  REQUIRE(file);
  size_t size = fread(module, 1, sizeof module, file);
  REQUIRE(fclose(file) == 0);
  tcpip_init(NULL, NULL);
  LOCK_TCPIP_CORE();
  REQUIRE(mcg_start(&(struct mcg_options){.module = module,
                                          .module_size = size,
                                          .arena = arena,
                                          .arena_size = sizeof arena,
                                          .on_event = on_event}) == MCG_OK);
  REQUIRE(ipaddr_aton(ipv6 ? "ff0e::1:1" : "239.1.1.1", &group));
  pcb = udp_new_ip_type(IPADDR_TYPE_ANY);
  REQUIRE(udp_bind(pcb, IP_ANY_TYPE, PORT) == ERR_OK);
  udp_recv(pcb, on_datagram, NULL);
  udp_set_multicast_ttl(pcb, 8);
  add(&a);
  add(&b);
  add(&c);
  settle();
}

// With no arguments it lists the cases. With NUMBER FAMILY MODULE it runs one.
int main(int count, char **arguments) {
  if (count != 4) {
    for (const struct test_case *each = cases; each->name; each++)
      printf("%s\t%s\n", each->profile, each->name);
    return 0;
  }
  ipv6 = arguments[2][0] == '6';
  start(arguments[3]);
  cases[strtoul(arguments[1], NULL, 10)].run();
  return 0;
}
