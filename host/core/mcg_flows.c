#include "mcg_flows.h"

#if MCG_FORWARDING

#include "mcg_interfaces.h"
#include "mcg_port.h"

#define BUCKET_BITS MCG_HASH_BITS(MCG_MAX_FLOWS)

struct mcg_entry mcg_entries[MCG_MAX_FLOWS];
struct mcg_admissions mcg_admissions[MCG_FAMILIES];
unsigned mcg_entry_counts[2];

static mcg_ref buckets[1 << BUCKET_BITS];
static mcg_ref freed;
static unsigned ever_used;

static MCG_INLINE struct mcg_entry *entry_at(mcg_ref ref) {
  return MCG_FOLLOW(mcg_entries, ref);
}

static MCG_INLINE mcg_ref *bucket_of(const struct mcg_address *group,
                                     const struct mcg_address *source) {
  return &buckets[mcg_hash(mcg_key_of(group) + 31 * mcg_key_of(source), BUCKET_BITS)];
}

struct mcg_entry *mcg_entry_find(bool ipv6, const struct mcg_address *group,
                                 const struct mcg_address *source) {
  struct mcg_entry *entry = entry_at(*bucket_of(group, source));
  while (entry && !(mcg_equal(MCG_WIDEN(entry->group), group) &&
                    mcg_equal(MCG_WIDEN(entry->source), source) && entry->ipv6 == ipv6))
    entry = entry_at(entry->next);
  return entry;
}

static struct mcg_entry *add(bool ipv6, const struct mcg_address *group,
                             const struct mcg_address *source) {
  struct mcg_entry *entry = entry_at(freed);
  if (entry)
    freed = entry->next;
  else if (ever_used < MCG_MAX_FLOWS)
    entry = &mcg_entries[ever_used++];
  else
    return NULL;
  mcg_ref *bucket = bucket_of(group, source);
  *entry = (struct mcg_entry){.next = *bucket,
                              .group = MCG_NARROW(group),
                              .source = MCG_NARROW(source),
                              .last_used = mcg_port_now(),
                              .used = true,
                              .ipv6 = ipv6};
  *bucket = MCG_REFER(mcg_entries, entry);
  mcg_entry_counts[mcg_is_unspecified(source)]++;
  return entry;
}

static bool is_empty(const struct mcg_actions *actions) {
  return (actions->send | actions->exclude | actions->accept) == 0;
}

void mcg_entry_release(struct mcg_entry *entry) {
  if (!is_empty(&entry->live) || !is_empty(&entry->stale) || entry->held || entry->held_out)
    return;
  mcg_ref *place = bucket_of(MCG_WIDEN(entry->group), MCG_WIDEN(entry->source));
  while (entry_at(*place) != entry)
    place = &entry_at(*place)->next;
  *place = entry->next;
  mcg_entry_counts[mcg_is_unspecified(MCG_WIDEN(entry->source))]--;
  *entry = (struct mcg_entry){.next = freed};
  freed = MCG_REFER(mcg_entries, entry);
}

static void set_bit(mcg_mask *mask, unsigned link, bool on) {
  *mask = (mcg_mask)(on ? *mask | mcg_bit_of(link) : *mask & ~mcg_bit_of(link));
}

bool mcg_flow_set(unsigned link, const struct mcg_address *group, const struct mcg_address *source,
                  enum mcg_action action) {
  struct mcg_entry *entry = mcg_entry_find(mcg_is_ipv6(link), group, source);
  if (!entry && action != MCG_ACTION_NONE)
    entry = add(mcg_is_ipv6(link), group, source);
  if (!entry)
    return action == MCG_ACTION_NONE;
  set_bit(&entry->live.send, link, action == MCG_ACTION_SEND);
  set_bit(&entry->live.exclude, link, action == MCG_ACTION_EXCLUDE);
  set_bit(&entry->live.accept, link, action == MCG_ACTION_ACCEPT);
  mcg_entry_release(entry);
  return true;
}

void mcg_flows_admit(unsigned link, enum mcg_admission admission) {
  struct mcg_admissions *links = &mcg_admissions[mcg_is_ipv6(link)];
  set_bit(&links->open, link, admission != MCG_ADMIT_CLOSED);
  set_bit(&links->upstream, link, admission == MCG_ADMIT_UPSTREAM);
  set_bit(&links->routed, link, admission >= MCG_ADMIT_ROUTED);
  set_bit(&links->flooding, link, admission == MCG_ADMIT_FLOODING);
  const struct mcg_interface *interface = &mcg_interfaces[mcg_interface_of(link)];
  bool stands_by = admission == MCG_ADMIT_CLOSED && mcg_link_role(link) == MCG_ROLE_DOWNSTREAM &&
                   interface->links[mcg_is_ipv6(link)].state == MCG_LINK_UP;
  set_bit(&links->standby, link, stands_by);
  set_bit(&links->sources, link,
          admission != MCG_ADMIT_CLOSED ||
              (stands_by && interface->settings.accept_as_non_querier));
}

const struct mcg_entry *mcg_flows_next(uint32_t *cursor) {
  while (*cursor < ever_used) {
    const struct mcg_entry *entry = &mcg_entries[(*cursor)++];
    if (entry->used)
      return entry;
  }
  return NULL;
}

#endif
