#include "mcg_mac.h"

#include <string.h>

#include "mcg_interfaces.h"
#include "mcg_port.h"

void mcg_mac_of(unsigned link, const struct mcg_address *group, uint8_t mac[6]) {
  const uint8_t *bytes = mcg_bytes(group);
  if (mcg_is_ipv6(link))
    memcpy(mac, (const uint8_t[]){0x33, 0x33, bytes[12], bytes[13], bytes[14], bytes[15]}, 6);
  else
    memcpy(mac, (const uint8_t[]){0x01, 0x00, 0x5e, bytes[1] & 0x7f, bytes[2], bytes[3]}, 6);
}

// Another group whose address the driver has, and which is the same on the wire.
static struct mcg_group *find_twin(const struct mcg_group *group) {
  uint8_t ours[6], theirs[6];
  if (!mcg_interfaces[mcg_interface_of(group->link)].is_ieee802)
    return NULL;
  mcg_mac_of(group->link, MCG_WIDEN(group->address), ours);
  MCG_EACH_GROUP(other) {
    if (other == group || other->link != group->link || !other->in_filter)
      continue;
    mcg_mac_of(other->link, MCG_WIDEN(other->address), theirs);
    if (memcmp(ours, theirs, sizeof ours) == 0)
      return other;
  }
  return NULL;
}

static void enter_filter(struct mcg_group *group) {
  group->in_filter =
      find_twin(group) || mcg_port_filter(group->link, MCG_WIDEN(group->address), true);
}

bool mcg_mac_update_pass_all(unsigned interface) {
  // A router must hear reports and data for groups that it has not joined.
  bool needed = mcg_interfaces[interface].settings.role != MCG_ROLE_HOST;
  MCG_EACH_GROUP(group) {
    needed |= mcg_interface_of(group->link) == interface && !group->in_filter;
  }
  return mcg_port_pass_all(interface, needed);
}

bool mcg_mac_open(struct mcg_group *group) {
  enter_filter(group);
  return group->in_filter || mcg_mac_update_pass_all(mcg_interface_of(group->link));
}

bool mcg_mac_withdraw(struct mcg_group *group) {
  bool is_last = group->in_filter && !find_twin(group);
  group->in_filter = false;
  if (is_last)
    mcg_port_filter(group->link, MCG_WIDEN(group->address), false);
  return is_last;
}

void mcg_mac_close(struct mcg_group *group) {
  unsigned interface = mcg_interface_of(group->link);
  if (mcg_mac_withdraw(group)) {
    // The slot goes to a group that had none, before pass-all can end.
    MCG_EACH_GROUP(other) {
      if (mcg_interface_of(other->link) == interface && !other->in_filter)
        enter_filter(other);
    }
  }
  mcg_mac_update_pass_all(interface);
}

void mcg_mac_reload(unsigned link) {
  MCG_EACH_GROUP(group) {
    group->in_filter &= group->link != link;
  }
  MCG_EACH_GROUP(group) {
    if (group->link == link)
      enter_filter(group);
  }
  mcg_mac_update_pass_all(mcg_interface_of(link));
}
