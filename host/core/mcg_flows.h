// The forwarding table. A module writes it, and it outlives the module.
#ifndef MCG_FLOWS_H
#define MCG_FLOWS_H

#include "mcg_abi.h"
#include "mcg_address.h"

struct mcg_actions {
  mcg_mask send, exclude, accept;
};

// The entry for a channel or, with an unspecified source, for a group.
struct mcg_entry {
  mcg_stored_address group, source;
  // Datagrams forwarded, and when the last was accepted.
  uint32_t packets, last_used;
  // What the running module has said, and what earlier ones said of links that it has not swept.
  struct mcg_actions live, stale;
  bool used : 1, ipv6 : 1;
  // Its stale part stands in a request upstream: as the request, or as an excluded source.
  bool held : 1, held_out : 1;
  // The links that have brought a wrong-interface Notice in the second of the latest one.
  mcg_mask noticed_on : MCG_MAX_INTERFACES;
  mcg_ref next;
};

// For one family, the links in each state of Admission. `open` has all but the closed ones, and
// `routed` the flooding ones too. A downstream link that is up and closed has another querier, and
// is on `standby`. `sources` are the links that datagrams are taken from.
struct mcg_admissions {
  mcg_mask open, upstream, routed, flooding, standby, sources;
};

extern struct mcg_entry mcg_entries[MCG_MAX_FLOWS];
extern struct mcg_admissions mcg_admissions[MCG_FAMILIES];
// Those for channels, and those for groups. Many nodes have one kind only, and save a look-up.
extern unsigned mcg_entry_counts[2];

#define MCG_EACH_ENTRY(entry) \
  for (struct mcg_entry * (entry) = mcg_entries; (entry) < mcg_entries + MCG_MAX_FLOWS; (entry)++) \
    if ((entry)->used)

struct mcg_entry *mcg_entry_find(bool ipv6, const struct mcg_address *group,
                                 const struct mcg_address *source);
// Removes the entry if it says nothing.
void mcg_entry_release(struct mcg_entry *entry);

// False if there is no room.
bool mcg_flow_set(unsigned link, const struct mcg_address *group, const struct mcg_address *source,
                  enum mcg_action action);
void mcg_flows_admit(unsigned link, enum mcg_admission admission);

// The links that want a source's datagrams, by its own entry and its group's. Either may be NULL.
static inline mcg_mask mcg_flow_outputs(const struct mcg_entry *channel,
                                        const struct mcg_entry *group) {
  static const struct mcg_entry none;
  channel = channel ? channel : &none;
  group = group ? group : &none;
  return (mcg_mask)((group->live.send & ~channel->live.exclude) | channel->live.send |
                    (group->stale.send & ~channel->stale.exclude) | channel->stale.send);
}

static inline mcg_mask mcg_flow_input(const struct mcg_entry *channel) {
  return channel->live.accept ? channel->live.accept : channel->stale.accept;
}

static inline mcg_mask mcg_flow_exclusions(const struct mcg_entry *channel) {
  return channel->live.exclude | channel->stale.exclude;
}

// The entry at or after `*cursor`, which starts at 0 and moves on. NULL ends the table.
const struct mcg_entry *mcg_flows_next(uint32_t *cursor);

#endif
