#include "mcg_interfaces.h"

#include <string.h>

#include "mcg_address.h"
#include "mcg_channels.h"
#include "mcg_groups.h"
#include "mcg_handover.h"
#include "mcg_mac.h"
#include "mcg_module.h"
#include "mcg_port.h"
#include "mcg_requests.h"
#include "mcg_routes.h"
#include "mcg_rules.h"

enum news { CHANGED = 1, ANNOUNCE = 2, ADDED = 4 };

struct mcg_interface mcg_interfaces[MCG_MAX_INTERFACES];
static bool has_news;

// The compiler spells the defaults out as stores, which are too many to have twice.
__attribute__((noinline)) static void use_defaults(struct mcg_interface *interface) {
  interface->settings = (struct mcg_settings)MCG_DEFAULT_SETTINGS;
}

static void note(unsigned link, unsigned news) {
  mcg_interfaces[mcg_interface_of(link)].news[mcg_is_ipv6(link)] |= (uint8_t)news;
  has_news = true;
}

static void note_both(unsigned interface, unsigned news) {
  note(mcg_link_of(interface, false), news);
  note(mcg_link_of(interface, true), news);
}

static unsigned first_unused(void) {
  unsigned index = 0;
  while (index < MCG_MAX_INTERFACES && mcg_interfaces[index].used)
    index++;
  return index;
}

bool mcg_interfaces_are_leaving(void) {
  bool any = false;
  for (unsigned index = 0; index < MCG_MAX_INTERFACES; index++)
    any |= mcg_interfaces[index].removed;
  return any;
}

unsigned mcg_interfaces_limit(void) {
  const struct mcg_manifest *manifest = mcg_module_manifest();
  return manifest && manifest->interfaces < MCG_MAX_INTERFACES ? manifest->interfaces
                                                               : MCG_MAX_INTERFACES;
}

static void report_if_unserved(unsigned index) {
  if (index >= mcg_interfaces_limit())
    mcg_port_event(mcg_link_of(index, false), MCG_EVENT_INTERFACE_REFUSED, NULL, NULL,
                   mcg_interfaces_limit());
}

void mcg_interfaces_make_room(void) {
  if (first_unused() >= mcg_interfaces_limit() && mcg_interfaces_are_leaving())
    mcg_module_make_room();
}

int mcg_interface_add(bool is_ieee802) {
  mcg_interfaces_make_room();
  unsigned index = first_unused();
  if (index == MCG_MAX_INTERFACES)
    return -1;
  struct mcg_interface *interface = &mcg_interfaces[index];
  memset(interface, 0, sizeof *interface);
  use_defaults(interface);
  interface->used = true;
  interface->is_ieee802 = is_ieee802;
  mcg_groups_add_all_nodes(index);
  note_both(index, CHANGED | ADDED);
  return (int)index;
}

void mcg_interface_remove(unsigned index) {
  struct mcg_interface *interface = &mcg_interfaces[index];
  interface->removed = true;
  memset(interface->links, 0, sizeof interface->links);
  // With these the module gives up all that it keeps for the interface.
  use_defaults(interface);
  note_both(index, CHANGED);
}

void mcg_link_set(unsigned link, const struct mcg_link *info, bool announce) {
  struct mcg_link *known = &mcg_interfaces[mcg_interface_of(link)].links[mcg_is_ipv6(link)];
  bool is_new = known->state != MCG_LINK_UP ||
                !mcg_equal(MCG_WIDEN(known->address), MCG_WIDEN(info->address));
  if (info->state == MCG_LINK_UP && (announce || is_new))
    note(link, ANNOUNCE);
  if (memcmp(known, info, sizeof *info) != 0)
    note(link, CHANGED);
  if (known->state != info->state)
    mcg_interfaces[mcg_interface_of(link)].since[mcg_is_ipv6(link)] = mcg_port_now();
  *known = *info;
}

void mcg_link_announce(unsigned link) {
  if (mcg_interfaces[mcg_interface_of(link)].links[mcg_is_ipv6(link)].state == MCG_LINK_UP)
    note(link, ANNOUNCE);
}

void mcg_link_touch(unsigned link) {
  note(link, CHANGED);
}

static bool supports(uint32_t role) {
  return (mcg_module_manifest()->roles >> role & 1) && (MCG_FORWARDING || !mcg_role_forwards(role));
}

enum mcg_role mcg_link_role(unsigned link) {
  uint32_t role = mcg_interfaces[mcg_interface_of(link)].settings.role;
  return mcg_module_serves(link) && supports(role) ? (enum mcg_role)role : MCG_ROLE_HOST;
}

enum mcg_status mcg_interface_configure(unsigned index, const struct mcg_settings *settings) {
  for (unsigned other = 0; other < MCG_MAX_INTERFACES; other++) {
    if (other != index && settings->role == MCG_ROLE_UPSTREAM &&
        mcg_interfaces[other].settings.role == MCG_ROLE_UPSTREAM)
      return MCG_ERR_BAD_SETTINGS;
  }
  if (mcg_module_manifest()) {
    if (!mcg_module_serves(mcg_link_of(index, false)))
      return MCG_ERR_INTERFACES_FULL;
    if (!supports(settings->role))
      return MCG_ERR_UNSUPPORTED;
  }
  mcg_interfaces[index].settings = *settings;
  mcg_mac_update_pass_all(index);
  note_both(index, CHANGED);
  return MCG_OK;
}

static void tell_module(unsigned link, bool announce, uint32_t flags) {
  struct mcg_interface *interface = &mcg_interfaces[mcg_interface_of(link)];
  memset(interface->claims[mcg_is_ipv6(link)], 0, sizeof interface->claims[0]);
  *mcg_services_of(link) = (struct mcg_services){0};
  // While a module waits to be restarted, its entries stand.
  if (!mcg_role_forwards(mcg_module_manifest() ? mcg_link_role(link) : interface->settings.role))
    mcg_handover_close(link);
  if (!mcg_module_serves(link))
    return;
  struct mcg_link_info *info = mcg_module_inbox();
  struct mcg_settings *settings = (struct mcg_settings *)(info + 1);
  const struct mcg_link *known = &interface->links[mcg_is_ipv6(link)];
  *info = (struct mcg_link_info){*MCG_WIDEN(known->address), known->state, known->mtu, flags,
                                 sizeof *settings};
  *settings = interface->settings;
  settings->role = mcg_link_role(link);
  interface->served[mcg_is_ipv6(link)] = settings->role != MCG_ROLE_HOST;
  if (settings->role == MCG_ROLE_HOST || settings->role == MCG_ROLE_UPSTREAM ||
      info->state != MCG_LINK_UP)
    interface->elected[mcg_is_ipv6(link)] = interface->yielded[mcg_is_ipv6(link)] = false;
  mcg_module_request(MCG_EXPORT_CONFIGURE, link, announce);
}

static uint32_t inherited_flags(const struct mcg_interface *interface, bool ipv6) {
  return (interface->served[ipv6] ? MCG_LINK_RELEARNING : 0U) |
         (interface->yielded[ipv6] ? MCG_LINK_YIELDED : 0U);
}

bool mcg_interfaces_changed(void) {
  return has_news;
}

void mcg_interfaces_update(void) {
  if (!has_news)
    return;
  has_news = false;
  for (unsigned index = 0; index < MCG_MAX_INTERFACES; index++) {
    struct mcg_interface *interface = &mcg_interfaces[index];
    bool was_removed = interface->removed;
    for (unsigned family = 0; family < MCG_FAMILIES; family++) {
      unsigned news = interface->news[family];
      interface->news[family] = 0;
      if (!news)
        continue;
      if ((news & ADDED) && family == 0)
        report_if_unserved(index);
      tell_module(mcg_link_of(index, family), news & ANNOUNCE, 0);
      mcg_port_review_streams(false);
    }
    if (was_removed) {
      mcg_channels_remove_interface(index);
      mcg_requests_remove_interface(index);
      mcg_groups_remove_interface(index);
      mcg_rules_remove_interface(index);
      mcg_routes_remove_interface(index);
      interface->used = interface->removed = false;
    }
  }
}

void mcg_interfaces_replay(void) {
  mcg_port_review_streams(true);
  mcg_groups_begin_replay();
  for (unsigned index = 0; index < MCG_MAX_INTERFACES && mcg_module_manifest(); index++) {
    const struct mcg_interface *interface = &mcg_interfaces[index];
    unsigned link = mcg_link_of(index, false);
    if (!interface->used)
      continue;
    if (!(interface->news[0] & ADDED))
      report_if_unserved(index);
    if (interface->settings.role != MCG_ROLE_HOST &&
        !(mcg_module_serves(link) && supports(interface->settings.role)))
      mcg_port_event(link, MCG_EVENT_REQUEST_REFUSED, NULL, NULL,
                     mcg_module_serves(link) ? MCG_ERR_UNSUPPORTED : MCG_ERR_INTERFACES_FULL);
    for (unsigned family = 0; family < MCG_FAMILIES; family++)
      tell_module(link + family, false, inherited_flags(interface, family));
  }
  if (mcg_module_manifest())
    mcg_groups_end_replay();
  mcg_port_review_streams(false);
}
