// A gateway of three netifs with lwIP's thread beside it. A case runs on a thread of its own and
// holds the core lock, as an application does.
#ifndef RIG_H
#define RIG_H

#include "lwip/pbuf.h"

#include "mcgate.h"

#define TEXT_OF(number) #number
#define LINE_OF(number) TEXT_OF(number)
#define REQUIRE(condition) \
  ((condition) ? (void)0 : board_panic(__FILE__ ":" LINE_OF(__LINE__) ": " #condition))

#define PORT 5000
// ICMP stands for ICMPv6 too.
enum protocol { ICMP = 1, TCP = 6, UDP = 17 };

// The family that the case runs in.
extern bool ipv6;
// Each has the address `host_on(netif, 100)`. They are links without Ethernet.
extern struct netif a, b, c;
extern ip_addr_t group;
extern unsigned module_calls, registrations, delivered, refusals;
// What the module has been told of TCP connections: each step, and its bytes.
extern char stream_steps[64];

// What a driver has sent of the rig's own packets, all of which end in MARK.
#define MARK 0x5a
struct wire {
  unsigned count;
  // The last.
  uint8_t bytes[1600];
  uint16_t size;
  const void *payload;
  // Of any packet: how many there were, the longest, and the next hop of the last unicast one.
  unsigned all;
  uint16_t longest;
  ip_addr_t unicast_hop;
  // The driver's answer to a next hop beyond its link.
  err_t off_link;
};
struct wire *wire_of(const struct netif *netif);

// An output of either family, with its next hop as lwIP gives it.
typedef err_t (*output_fn)(struct netif *netif, struct pbuf *p, const void *next_hop);
err_t driver(struct netif *netif, struct pbuf *p, const void *next_hop);
output_fn output_of(const struct netif *netif);
void set_output(struct netif *netif, output_fn output);

void add(struct netif *netif);
void add_ethernet(struct netif *netif);
void configure(struct netif *netif, enum mcg_role role);
// `a` upstream, and the others downstream, with a member of the group on `b`.
void become_proxy(void);
// Lets lwIP's thread do all that is due.
void settle(void);

ip_addr_t host_on(const struct netif *netif, unsigned number);
ip_addr_t far_host(void);

// It gets its checksums. The hop limit is 8 for the group, and else 255.
struct pbuf *packet_of(const ip_addr_t *source, const ip_addr_t *destination,
                       enum protocol protocol, const uint8_t *message, uint16_t length);
// A sound datagram of `size` bytes in all, from a host on the link of `a`. There is room in front.
struct pbuf *datagram(enum protocol protocol, uint16_t size);
// On the case's thread, as a driver does with LWIP_TCPIP_CORE_LOCKING_INPUT.
void receive(struct pbuf *p);
// As an application does.
err_t send_udp(struct netif *netif, const ip_addr_t *destination, uint16_t size);
void send_raw(struct netif *netif, const ip_addr_t *destination, enum protocol protocol,
              uint16_t port);

size_t header_size(void);
uint8_t hop_limit_of(const uint8_t *packet);
// RFC 1071, written apart from lwIP's and the host's.
uint16_t sum_of(const uint8_t *bytes, size_t size, uint32_t start);
bool has_sound_payload(const uint8_t *packet, size_t size);

struct test_case {
  const char *name, *profile;
  void (*run)(void);
};
// It ends with a NULL name.
extern const struct test_case cases[];

#endif
