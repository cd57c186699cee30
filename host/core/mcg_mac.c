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
  mcg_interfaces[mcg_interface_of(group->link)].has_slots |= !group->in_filter;
}

// The module's own groups, which stock lwIP would not have, are the last to get a slot.
static bool is_modules_own(const struct mcg_group *group) {
  return !group->requested && !group->permanent;
}

static void enter_all(unsigned interface) {
  for (int turn = 0; turn < 2; turn++) {
    MCG_EACH_GROUP(group) {
      if (mcg_interface_of(group->link) == interface && !group->in_filter &&
          is_modules_own(group) == turn)
        enter_filter(group);
    }
  }
}

void mcg_mac_withdraw_all(unsigned interface) {
  MCG_EACH_GROUP(group) {
    if (mcg_interface_of(group->link) == interface)
      mcg_mac_withdraw(group);
  }
}

// A driver that has never refused an address may have one bit for them all, as the W5500 has. The
// end of pass-all closes that bit and clears the driver's count, so it gets its addresses afresh.
static void end_pass_all(unsigned interface) {
  bool renews = !mcg_interfaces[interface].has_slots;
  if (renews)
    mcg_mac_withdraw_all(interface);
  mcg_port_pass_all(interface, false);
  if (renews)
    enter_all(interface);
}

bool mcg_mac_update_pass_all(unsigned index) {
  struct mcg_interface *interface = &mcg_interfaces[index];
  // A router must hear reports and data for groups that it has not joined.
  bool is_router = interface->settings.role != MCG_ROLE_HOST, is_needed = is_router;
  MCG_EACH_GROUP(group) {
    is_needed |= mcg_interface_of(group->link) == index && !group->in_filter;
  }
  if (!is_needed && mcg_port_passes_all(index))
    end_pass_all(index);
  bool was_closed = interface->is_closed;
  interface->is_closed = is_needed && !mcg_port_pass_all(index, true);
  if (interface->is_closed && is_router && !(was_closed && interface->was_router))
    mcg_port_event(mcg_link_of(index, false), MCG_EVENT_FILTER_CLOSED, NULL, NULL, 0);
  interface->was_router = is_router;
  return !interface->is_closed;
}

static void report_refusal(const struct mcg_group *group) {
  mcg_count(group->link, MCG_DROP_FILTER_REFUSED);
  mcg_port_event(group->link, MCG_EVENT_FILTER_REFUSED, MCG_WIDEN(group->address), NULL, 0);
}

// Without pass-all, an application's group takes a slot from the module's own. If there is none,
// the join stands all the same, as in lwIP: a later leave may free one.
static void insist(struct mcg_group *group) {
  if (!group->requested)
    return;
  MCG_EACH_GROUP(own) {
    if (group->in_filter || !own->in_filter || !is_modules_own(own) || find_twin(own) ||
        mcg_interface_of(own->link) != mcg_interface_of(group->link))
      continue;
    mcg_mac_withdraw(own);
    enter_filter(group);
    // The driver may keep the families apart.
    if (!group->in_filter)
      enter_filter(own);
    if (!own->in_filter)
      report_refusal(own);
  }
  if (!group->in_filter)
    report_refusal(group);
}

void mcg_mac_open(struct mcg_group *group) {
  enter_filter(group);
  if (!group->in_filter && !mcg_mac_update_pass_all(mcg_interface_of(group->link)))
    insist(group);
}

bool mcg_mac_withdraw(struct mcg_group *group) {
  bool is_last = group->in_filter && !find_twin(group);
  group->in_filter = false;
  if (is_last)
    mcg_port_filter(group->link, MCG_WIDEN(group->address), false);
  return is_last;
}

void mcg_mac_renew(struct mcg_group *group) {
  mcg_mac_withdraw(group);
  mcg_mac_open(group);
}

void mcg_mac_close(struct mcg_group *group) {
  unsigned interface = mcg_interface_of(group->link);
  // The slot goes to a group that had none, before pass-all can end.
  if (mcg_mac_withdraw(group))
    enter_all(interface);
  mcg_mac_update_pass_all(interface);
}

static bool is_among(const struct mcg_group *group, unsigned interface, unsigned families) {
  return mcg_interface_of(group->link) == interface && (families >> mcg_is_ipv6(group->link) & 1);
}

void mcg_mac_reload(unsigned interface, unsigned families) {
  MCG_EACH_GROUP(group) {
    group->in_filter &= !is_among(group, interface, families);
  }
  for (unsigned family = 0; family < MCG_FAMILIES; family++) {
    MCG_EACH_GROUP(group) {
      if (is_among(group, interface, families & 1U << family))
        enter_filter(group);
    }
  }
  if (mcg_mac_update_pass_all(interface))
    return;
  MCG_EACH_GROUP(group) {
    if (is_among(group, interface, families))
      insist(group);
  }
}
