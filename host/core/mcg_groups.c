#include "mcg_groups.h"

#include <string.h>

#include "mcg_mac.h"

struct mcg_group mcg_groups[MCG_GROUP_SLOTS];
mcg_ref mcg_group_buckets[1 << MCG_GROUP_BITS];
struct mcg_source mcg_sources[MCG_MAX_SOURCES];

const char mcg_silent_owners[MCG_SILENT_OWNERS];

static unsigned requested_groups, solicited_groups;

struct mcg_group *mcg_group_find(unsigned link, const struct mcg_address *address) {
  struct mcg_group *group = mcg_group_at(*mcg_group_bucket(address));
  while (group && (group->link != link || !mcg_equal(MCG_WIDEN(group->address), address)))
    group = mcg_group_at(group->next);
  return group;
}

bool mcg_group_wants(const struct mcg_group *group, const struct mcg_address *source) {
  // Owners in EXCLUDE mode, less those that exclude this source.
  int willing = mcg_group_wants_all(group);
  MCG_EACH_SOURCE(each, group) {
    if ((uintptr_t)each->owner - (uintptr_t)mcg_silent_owners < MCG_SILENT_OWNERS)
      continue;
    if (mcg_is_unspecified(MCG_WIDEN(each->address)))
      willing++;
    else if (!mcg_equal(MCG_WIDEN(each->address), source))
      continue;
    else if (each->excluded)
      willing--;
    else
      return true;
  }
  return willing > 0;
}

// Callers keep to their share of the slots, so one is always free.
static struct mcg_group *add(unsigned link, const struct mcg_address *address) {
  struct mcg_group *group = mcg_groups;
  while (group->used)
    group++;
  mcg_ref *bucket = mcg_group_bucket(address);
  *group = (struct mcg_group){
      .next = *bucket, .address = MCG_NARROW(address), .link = (uint8_t)link, .used = true};
  *bucket = MCG_REFER(mcg_groups, group);
  return group;
}

static void discard(struct mcg_group *group) {
  mcg_ref *place = mcg_group_bucket(MCG_WIDEN(group->address));
  while (mcg_group_at(*place) != group)
    place = &mcg_group_at(*place)->next;
  *place = group->next;
  group->used = false;
  mcg_mac_close(group);
}

// A solicited-node group takes an application's slot only when those kept for its kind are gone.
static bool has_room_for(unsigned link, const struct mcg_address *address) {
  unsigned solicited = solicited_groups + mcg_is_solicited_node(link, address);
  unsigned apart = solicited > MCG_SOLICITED_SLOTS ? MCG_SOLICITED_SLOTS : solicited;
  return requested_groups < MCG_MAX_GROUPS + apart;
}

static void set_requested(struct mcg_group *group, bool requested) {
  unsigned change = (unsigned)requested - group->requested;
  requested_groups += change;
  solicited_groups += mcg_is_solicited_node(group->link, MCG_WIDEN(group->address)) ? change : 0;
  group->requested = requested;
}

enum mcg_status mcg_group_request(unsigned link, const struct mcg_address *address,
                                  struct mcg_group **found) {
  struct mcg_group *group = mcg_group_find(link, address);
  if (!(group && group->requested) && !has_room_for(link, address))
    return MCG_ERR_GROUPS_FULL;
  *found = group = group ? group : add(link, address);
  bool is_new = !group->requested;
  set_requested(group, true);
  if (is_new && !group->in_filter)
    mcg_mac_open(group);
  return MCG_OK;
}

void mcg_group_release(struct mcg_group *group) {
  if (group->joins != 0 || group->sources || group->pending)
    return;
  set_requested(group, false);
  if (!group->permanent && !group->subscribed && !group->inherited)
    discard(group);
}

// What the last module has left gives way, as the next may be of another protocol.
static bool make_room_for_own(unsigned link) {
  unsigned count = 0;
  struct mcg_group *left_over = NULL;
  MCG_EACH_GROUP(each) {
    count += each->link == link && (each->subscribed || each->inherited);
    if (each->link == link && each->inherited && !each->subscribed)
      left_over = each;
  }
  if (count < MCG_MAX_OWN_GROUPS || !left_over)
    return count < MCG_MAX_OWN_GROUPS;
  left_over->inherited = false;
  mcg_group_release(left_over);
  return true;
}

bool mcg_group_subscribe(unsigned link, const struct mcg_address *address, bool on) {
  struct mcg_group *group = mcg_group_find(link, address);
  if (on && !(group && (group->subscribed || group->inherited))) {
    if (!make_room_for_own(link))
      return false;
    if (!group) {
      group = add(link, address);
      mcg_mac_open(group);
    }
  }
  if (group) {
    group->subscribed = on;
    mcg_group_release(group);
  }
  return true;
}

void mcg_groups_begin_replay(void) {
  MCG_EACH_GROUP(group) {
    group->inherited |= group->subscribed;
    group->subscribed = false;
  }
}

void mcg_groups_end_replay(void) {
  MCG_EACH_GROUP(group) {
    group->inherited = false;
    mcg_group_release(group);
  }
}

void mcg_groups_add_all_nodes(unsigned interface) {
  static const uint8_t all_nodes[2][16] = {{224, 0, 0, 1}, {0xff, 0x02, [15] = 1}};
  for (unsigned family = 0; family < MCG_FAMILIES; family++) {
    struct mcg_address address;
    memcpy(&address, all_nodes[family], sizeof address);
    struct mcg_group *group = add(mcg_link_of(interface, family), &address);
    // No driver is known yet, and so none has refused it.
    group->permanent = group->in_filter = true;
  }
}

void mcg_groups_remove_interface(unsigned interface) {
  MCG_EACH_GROUP(group) {
    if (mcg_interface_of(group->link) != interface)
      continue;
    group->permanent = group->subscribed = group->inherited = false;
    mcg_group_release(group);
  }
}
