// What the files of the lwIP binding share.
#ifndef MCG_LWIP_H
#define MCG_LWIP_H

#include "mcgate.h"

#include "mcg_abi.h"
#include "mcg_address.h"
#include "mcg_lwip_needs.h"
#include "mcg_options.h"

#define MCG_NO_INTERFACE MCG_MAX_INTERFACES

// By interface index; NULL where there is none.
extern struct netif *mcg_netifs[MCG_MAX_INTERFACES];

static MCG_INLINE unsigned mcg_index_of(const struct netif *netif) {
  unsigned index = 0;
  while (index < MCG_MAX_INTERFACES && mcg_netifs[index] != netif)
    index++;
  return index;
}

// lwIP's own, which it adds first. A driver may have the same name.
static inline bool mcg_netif_is_loopback(const struct netif *netif) {
  return LWIP_HAVE_LOOPIF && netif->num == 0 && netif->name[0] == 'l' && netif->name[1] == 'o';
}

// Gives the netif an interface if it has none, and brings the core's view of it up to date.
unsigned mcg_netif_attach(struct netif *netif);
// An IPv6 join brings up a link that has no address.
void mcg_netif_follow_join(unsigned interface);
// A message has come in on a link that we take to be down.
void mcg_netif_has_heard(unsigned interface);
// A netif may find an interface from its init function, which then fails, or from a callback of
// netif_remove. lwIP says nothing when such a one goes, so the next timeout comes at once and
// looks.
extern bool mcg_netifs_are_unsure;
void mcg_netifs_drop_unlisted(void);
void mcg_netif_announce(struct netif *netif, bool ipv6);
void mcg_netifs_watch(void);
// Says that the host has no room for a netif; the same for all that were refused before.
void mcg_netif_refuse(struct netif *netif);
void mcg_netifs_report_refused(void);
// lwIP takes in no IPv4 multicast without NETIF_FLAG_IGMP, which PPP and SLIP do not set. A request
// of our own for such a netif sets it.
void mcg_netif_enable(struct netif *netif, bool ipv6);
bool mcg_is_any_of_ours(bool ipv6, const struct mcg_address *address);

// Enters the core for a request about one link. On MCG_OK the caller must leave.
enum mcg_status mcg_netif_enter(struct netif *netif, bool ipv6, unsigned *link);
// For one that needs no answer from the module, and so ends with mcg_leave_lazily.
enum mcg_status mcg_netif_enter_lazily(struct netif *netif, bool ipv6, unsigned *link);
// A request that only takes something back gives no interface to a netif, which may be one that is
// being removed.
enum mcg_status mcg_netif_enter_to(bool adds, struct netif *netif, bool ipv6, unsigned *link);

// mcg_load_in_steps if it has a `done`, and else mcg_load.
struct mcg_load;
enum mcg_status mcg_load_as(const struct mcg_load *load);

// sys_timeout, for any thread that holds the core lock.
void mcg_set_timeout(uint32_t milliseconds, void (*handler)(void *unused));

// What mcg_start was given.
const struct mcg_options *mcg_started_with(void);

// The updater and the status look on, if they are started. They may not call the module from here.
struct mcg_observer {
  void (*event)(unsigned link, enum mcg_event_kind kind, const struct mcg_address *group,
                const struct mcg_address *address, uint32_t value);
  // Every control message, with its verdict. `message` is NULL unless the module accepted it.
  void (*message)(unsigned link, const struct mcg_packet *header, const uint8_t *message,
                  enum mcg_drop verdict);
#if MCG_FORWARDING
  // As mcg_port_witness has it.
  void (*datagram)(unsigned link, enum mcg_drop verdict, const struct mcg_address *group,
                   const struct mcg_address *source, unsigned hop_limit);
#endif
};
extern const struct mcg_observer *mcg_observer;

// Whether the module has had this message already.
bool mcg_was_passed_on(const struct pbuf *p);

// Gives the driver its addresses if its callbacks are new.
void mcg_driver_check(unsigned interface);
void mcg_driver_forget(unsigned interface);
// Calls lwIP's filter callback, if the driver has one. False if it refused.
bool mcg_driver_filter(struct netif *netif, bool ipv6, const struct mcg_address *group, bool pass);

// Puts our view of outgoing datagrams in front of the netif's output, or takes it away.
void mcg_output_watch(unsigned interface, bool on);
// Sends on a link that has a netif, unwatched. The first gives a destination its route's next hop.
err_t mcg_output(unsigned link, struct pbuf *p, const struct mcg_address *destination);
err_t mcg_output_via(struct netif *netif, struct pbuf *p, const struct mcg_address *next_hop,
                     unsigned link);
err_t mcg_output_fragments(unsigned link, struct pbuf *p, const struct mcg_address *next_hop);
// Whether a watched link goes straight to lwIP's Ethernet output, which reads no IP header.
bool mcg_output_is_ethernet(unsigned link);

// For a multicast datagram that an application is sending. False if it is to be dropped.
bool mcg_take_note(unsigned link, struct pbuf *p, const struct mcg_address *group);
// Whether a unicast packet that lwIP is sending is mcgate's, and so follows the added routes.
bool mcg_is_our_message(unsigned link, const struct pbuf *p);
// Set it around a call that has lwIP send such a packet.
extern bool mcg_is_speaking;

// A router advertisement, PPP or the application may change it, and lwIP tells nobody.
static MCG_INLINE uint16_t mcg_mtu_of(const struct netif *netif, bool ipv6) {
  uint16_t mtu = netif->mtu;
#if LWIP_IPV6
  if (ipv6)
    mtu = netif_mtu6(netif);
#endif
  (void)ipv6;
  // To lwIP an MTU of zero means no limit.
  return mtu != 0 ? mtu : UINT16_MAX;
}

// For a multicast datagram whose fixed header is in the first piece. As an input hook, 1 if it has
// taken `p`.
int mcg_forward(struct pbuf *p, struct netif *netif, bool ipv6);
// For one that this node is sending on `link`.
void mcg_forward_ours(struct pbuf *p, unsigned link);
// Sends a copy of a unicast packet one hop on.
void mcg_forward_unicast(struct pbuf *p, unsigned link, unsigned out,
                         const struct mcg_address *destination);
// Each is true if it has taken `p`: an Mtrace2 reply on its way back; a datagram out of a tunnel.
bool mcg_relay_reply(unsigned link, const struct mcg_packet *header, struct pbuf *p,
                     uint32_t offset);
bool mcg_tunnel_input(unsigned link, struct pbuf *p);
// For an IPv4 datagram that has counted this hop.
err_t mcg_tunnel_output(unsigned link, const struct pbuf *p);
// The one that a tunnel has just given up, while it passes through IP input.
extern const struct pbuf *mcg_untunnelled;
// A copy of a datagram's first `size` bytes in one piece, with room for a link's header.
struct pbuf *mcg_copy_of(const struct pbuf *p, uint16_t size);
// Has lwIP's own thread call `resume` with such a copy, which that frees. False if there is no
// room.
typedef void (*mcg_resume_fn)(struct pbuf *copy, unsigned interface);
bool mcg_postpone(const struct pbuf *p, uint16_t size, unsigned interface, mcg_resume_fn resume);
// Input is in that thread, unless drivers take the core lock for it.
#define mcg_input_may_run() (NO_SYS || !LWIP_TCPIP_CORE_LOCKING_INPUT || mcg_may_run())
// IP input on `netif` for a datagram that did not pass its hardware as it is now. lwIP checks the
// sums that `arrival` leaves to software, and with NULL all that it can.
void mcg_input_again(struct pbuf *p, struct netif *netif, const struct netif *arrival);

// Whether a received pbuf is ours to change and to hand on. A bridge or a driver may hold it too,
// and a plain PBUF_REF or PBUF_ROM only borrows its bytes. A custom PBUF_REF is a driver's buffer.
static MCG_INLINE bool mcg_is_exclusive(const struct pbuf *p) {
  do {
    bool owns_bytes =
        (p->type_internal & PBUF_TYPE_FLAG_STRUCT_DATA_CONTIGUOUS) ||
        ((p->flags & PBUF_FLAG_IS_CUSTOM) && (p->type_internal & PBUF_TYPE_FLAG_DATA_VOLATILE));
    if (p->ref != 1 || !owns_bytes)
      return false;
  } while ((p = p->next) != NULL);
  return true;
}

// Whether any netif may leave the checksum of a datagram's payload to its hardware.
#define MCG_OFFLOADS \
  (LWIP_CHECKSUM_CTRL_PER_NETIF || !CHECKSUM_GEN_UDP || !CHECKSUM_GEN_ICMP || !CHECKSUM_GEN_ICMP6)
// Makes that checksum right for the netif `to`, or with NULL for a way on which no hardware makes
// it. `p` is ours to change, and came in or was sent on `link`. False if it is damaged.
bool mcg_offload_adapt(struct pbuf *p, unsigned link, const struct netif *to, bool is_ours);

// Zero for a message whose own checksum is right.
uint16_t mcg_message_checksum(unsigned link, const struct mcg_packet *packet, const void *message);

void mcg_address_from_ip(struct mcg_address *address, const ip_addr_t *ip);
void mcg_address_to_ip(ip_addr_t *ip, const struct mcg_address *address, unsigned link);
// With the zone of `netif`, which may be NULL.
void mcg_address_to_ip_on(ip_addr_t *ip, const struct mcg_address *address, bool ipv6,
                          const struct netif *netif);

#if LWIP_IPV4
struct ip_hdr;

// The lengths and the checksum of a header whose first 20 bytes are there.
enum mcg_drop mcg_check_ip4(const struct pbuf *p, const struct netif *netif);
void mcg_set_ip4_checksum(struct ip_hdr *ip, const struct netif *netif);

static inline struct mcg_address mcg_address_from_ip4(const ip4_addr_t *ip) {
  return (struct mcg_address){{ip->addr}};
}
#endif

#if LWIP_IPV6
static inline struct mcg_address mcg_address_from_ip6(const ip6_addr_t *ip) {
  return (struct mcg_address){{ip->addr[0], ip->addr[1], ip->addr[2], ip->addr[3]}};
}
#endif

#endif
