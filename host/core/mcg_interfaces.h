// The interfaces: their settings, the state of their links, and their drop counters.
#ifndef MCG_INTERFACES_H
#define MCG_INTERFACES_H

#include "mcg_abi.h"
#include "mcg_address.h"
#include "mcg_limits.h"

// What the stack knows of a link: the fields of struct mcg_link_info, with no padding.
struct mcg_link {
  mcg_stored_address address;
  uint16_t state, mtu;
};

struct mcg_interface {
  struct mcg_settings settings;
  struct mcg_link links[MCG_FAMILIES];
  // For each family, when its state last changed.
  uint32_t since[MCG_FAMILIES];
  uint32_t drops[MCG_DROP_COUNT];
  // For each family, datagrams forwarded from it and to it.
  struct {
    uint32_t received, sent;
  } traffic[MCG_FAMILIES];
  struct mcg_limits limits[MCG_FAMILIES];
  // For each family, a bit for each type of message that the module wants.
  uint8_t claims[MCG_FAMILIES][32];
  // And what else it wants: protocol 103, and a port of each kind or 0.
  struct mcg_services {
    uint16_t udp_port, tcp_port;
    bool routing;
  } services[MCG_FAMILIES];
  // For each family, whether the limits have kept the last report from the module.
  bool has_shed[MCG_FAMILIES];
  // For each family, what the module has yet to be told.
  uint8_t news[MCG_FAMILIES];
  // For each family: a module has had it in a role other than `host`; we query; another router
  // does.
  bool served[MCG_FAMILIES], elected[MCG_FAMILIES], yielded[MCG_FAMILIES];
  bool used;
  // Gone from the stack, and still to be cleared away.
  bool removed;
  // Groups share an address filter entry if they share an IEEE 802 address.
  bool is_ieee802;
  // The driver is known to keep single addresses.
  bool has_slots : 1;
  // The filter is mcgate's own, whose list outlasts a reset of the hardware.
  bool has_own_filter : 1;
  // It has an IPv6 link from then on, with an address or without.
  bool has_joined_ipv6 : 1;
  // igmp_stop has been called, and igmp_start not since.
  bool was_stopped : 1;
  // The driver has said that it has a link; a message has come in though it has not.
  bool has_shown_carrier : 1, has_heard : 1;
  // Its filter should pass all and cannot; the role at that time was not `host`.
  bool is_closed : 1, was_router : 1;
};

extern struct mcg_interface mcg_interfaces[MCG_MAX_INTERFACES];

// These three may be called at any time. They take effect in mcg_interfaces_update.
// The index of a new interface, with default settings and both links down; -1 if there is no room.
int mcg_interface_add(bool is_ieee802);
void mcg_interface_remove(unsigned index);
// A link that comes up or changes its address reports its groups again, as does `announce`.
void mcg_link_set(unsigned link, const struct mcg_link *info, bool announce);

// Whether one that was removed still holds its place.
bool mcg_interfaces_are_leaving(void);
// Frees that place if a new one would need it. From inside the core it cannot.
void mcg_interfaces_make_room(void);
// How many the host serves, or the running module if that is fewer.
unsigned mcg_interfaces_limit(void);

// Has the link's groups reported again, if it is up.
void mcg_link_announce(unsigned link);
// Has the module told of the link again, as after a change of its routes.
void mcg_link_touch(unsigned link);

enum mcg_status mcg_interface_configure(unsigned index, const struct mcg_settings *settings);

// The role that the running module has for the link: `host` where it lacks the configured one.
enum mcg_role mcg_link_role(unsigned link);

static inline bool mcg_role_forwards(uint32_t role) {
  return role == MCG_ROLE_UPSTREAM || role == MCG_ROLE_DOWNSTREAM || role == MCG_ROLE_ROUTER;
}

bool mcg_interfaces_changed(void);
void mcg_interfaces_update(void);
void mcg_interfaces_replay(void);

static inline void mcg_count(unsigned link, enum mcg_drop reason) {
  mcg_interfaces[link / 2].drops[reason]++;
}

static inline struct mcg_services *mcg_services_of(unsigned link) {
  return &mcg_interfaces[link / 2].services[mcg_is_ipv6(link)];
}

static inline bool mcg_is_claimed(unsigned link, uint8_t type) {
  return mcg_interfaces[link / 2].claims[mcg_is_ipv6(link)][type / 8] >> (type % 8) & 1;
}

#endif
