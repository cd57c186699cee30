#include "mcg_handover.h"

#if MCG_FORWARDING

#include <string.h>

#include "mcg_flows.h"
#include "mcg_interfaces.h"
#include "mcg_module.h"
#include "mcg_rules.h"

enum { WITHDRAW = -1, ADD = 1 };

// For each family: the links with stale actions, and where requests are held.
static mcg_mask unswept[MCG_FAMILIES];
static struct {
  bool stands;
  uint8_t link;
} holds[MCG_FAMILIES];

static const struct mcg_entry *group_of(const struct mcg_entry *entry) {
  return mcg_entry_find(entry->ipv6, MCG_WIDEN(entry->group), &mcg_unspecified);
}

void mcg_handover_begin(void) {
  // The sources go first, as they read their groups' entries.
  MCG_EACH_ENTRY(entry) {
    const struct mcg_entry *group = group_of(entry);
    mcg_mask wanted = mcg_flow_outputs(entry, group);
    entry->stale.exclude = (mcg_mask)((entry->stale.exclude | entry->live.exclude) & ~wanted);
    entry->stale.accept = mcg_flow_input(entry);
  }
  memset(unswept, 0, sizeof unswept);
  memset(holds, 0, sizeof holds);
  MCG_EACH_ENTRY(entry) {
    entry->stale.send |= entry->live.send;
    entry->live = (struct mcg_actions){0};
    entry->held = entry->held_out = false;
    unswept[entry->ipv6] |= entry->stale.send | entry->stale.exclude | entry->stale.accept;
    mcg_entry_release(entry);
  }
}

// The request that an entry stands for. A group's takes the sources that no link wants.
static bool tell_module(const struct mcg_entry *entry, int32_t change) {
  unsigned link = holds[entry->ipv6].link;
  if (!mcg_module_serves(link))
    return false;
  struct mcg_filter *filter = mcg_module_inbox();
  uint8_t *sources = (uint8_t *)(filter + 1);
  size_t size = mcg_address_size(link);
  *filter = (struct mcg_filter){.group = *MCG_WIDEN(entry->group),
                                .exclude = mcg_is_unspecified(MCG_WIDEN(entry->source))};
  if (!filter->exclude)
    memcpy(sources + size * filter->count++, MCG_WIDEN(entry->source), size);
  MCG_EACH_ENTRY(each) {
    if (!filter->exclude || each->ipv6 != entry->ipv6 ||
        !mcg_equal(MCG_WIDEN(each->group), MCG_WIDEN(entry->group)))
      continue;
    if (change == ADD)
      each->held_out = filter->count < MCG_MAX_FILTER_SOURCES && !mcg_flow_outputs(each, entry);
    if (each->held_out)
      memcpy(sources + size * filter->count++, MCG_WIDEN(each->source), size);
  }
  return mcg_module_request(MCG_EXPORT_LISTEN, link, change) == MCG_OK;
}

void mcg_handover_replay(void) {
  MCG_EACH_LINK(link) {
    if (mcg_link_role(link) == MCG_ROLE_UPSTREAM && unswept[mcg_is_ipv6(link)]) {
      holds[mcg_is_ipv6(link)].stands = true;
      holds[mcg_is_ipv6(link)].link = (uint8_t)link;
    }
  }
  MCG_EACH_ENTRY(entry) {
    unsigned link = holds[entry->ipv6].link;
    entry->held =
        holds[entry->ipv6].stands && (entry->stale.send & ~mcg_bit_of(link)) &&
        mcg_rules_check(link, MCG_WIDEN(entry->group), MCG_WIDEN(entry->source)) == MCG_DROP_NONE &&
        tell_module(entry, ADD);
  }
}

static void clear(struct mcg_actions *actions, unsigned link) {
  mcg_mask others = (mcg_mask)~mcg_bit_of(link);
  actions->send &= others;
  actions->exclude &= others;
  actions->accept &= others;
}

static void forget(unsigned link, bool live_too) {
  unswept[mcg_is_ipv6(link)] &= (mcg_mask)~mcg_bit_of(link);
  MCG_EACH_ENTRY(entry) {
    if (entry->ipv6 != mcg_is_ipv6(link))
      continue;
    clear(&entry->stale, link);
    if (live_too)
      clear(&entry->live, link);
    mcg_entry_release(entry);
  }
}

void mcg_handover_sweep(unsigned link) {
  if (unswept[mcg_is_ipv6(link)] & mcg_bit_of(link))
    forget(link, false);
}

void mcg_handover_close(unsigned link) {
  mcg_flows_admit(link, MCG_ADMIT_CLOSED);
  forget(link, true);
}

static void release_holds(bool ipv6) {
  MCG_EACH_ENTRY(entry) {
    if (entry->ipv6 == ipv6 && entry->held)
      tell_module(entry, WITHDRAW);
  }
  MCG_EACH_ENTRY(entry) {
    if (entry->ipv6 != ipv6)
      continue;
    entry->held = entry->held_out = false;
    mcg_entry_release(entry);
  }
  holds[ipv6].stands = false;
}

bool mcg_handover_update(void) {
  bool has_changed = false;
  for (unsigned family = 0; family < MCG_FAMILIES; family++) {
    if (holds[family].stands && !unswept[family]) {
      release_holds(family);
      has_changed = true;
    }
  }
  return has_changed;
}

#endif
