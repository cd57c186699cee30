// The groups that this node listens to. Delivery reads this table, and needs no module.
#ifndef MCG_GROUPS_H
#define MCG_GROUPS_H

#include "mcg_address.h"
#include "mcg_options.h"

// One source in one owner's filter. An unspecified address marks the owner's EXCLUDE mode.
struct mcg_source {
  mcg_stored_address address;
  const void *owner;
  mcg_ref next;
  // A bit for the filter as it stands and one for its draft, each set if this is part of it.
  uint8_t versions;
  bool excluded;
  // The running module has taken the filter.
  bool offered;
};

struct mcg_group {
  mcg_stored_address address;
  mcg_ref next;
  // An owner's sources are neighbours.
  mcg_ref sources;
  // Joins without an owner, as lwIP's own calls make them.
  uint16_t joins;
  uint8_t link;
  bool used : 1;
  // The running module has taken those joins.
  bool offered : 1;
  // They have begun or ended, and the module has yet to be told.
  bool pending : 1;
  // All-hosts or all-nodes, which never leave.
  bool permanent : 1;
  // The module listens to it; an earlier module did.
  bool subscribed : 1, inherited : 1;
  // It counts against MCG_MAX_GROUPS.
  bool requested : 1;
  // The driver took its address, as opposed to passing all.
  bool in_filter : 1;
};

#define MCG_GROUP_BITS MCG_HASH_BITS(MCG_MAX_GROUPS)

extern struct mcg_group mcg_groups[MCG_GROUP_SLOTS];
extern mcg_ref mcg_group_buckets[1 << MCG_GROUP_BITS];
// A source that is in neither version is free.
extern struct mcg_source mcg_sources[MCG_MAX_SOURCES];

static MCG_INLINE struct mcg_group *mcg_group_at(mcg_ref ref) {
  return MCG_FOLLOW(mcg_groups, ref);
}

static MCG_INLINE struct mcg_source *mcg_source_at(mcg_ref ref) {
  return MCG_FOLLOW(mcg_sources, ref);
}

// The hash leaves the link out, so one bucket has an address's entries for all links.
static inline mcg_ref *mcg_group_bucket(const struct mcg_address *address) {
  return &mcg_group_buckets[mcg_hash(mcg_key_of(address), MCG_GROUP_BITS)];
}

struct mcg_group *mcg_group_find(unsigned link, const struct mcg_address *address);

static inline bool mcg_group_wants_all(const struct mcg_group *group) {
  return group->joins != 0 || group->permanent;
}

// Whether it has plain joins that the module was offered, and has not taken.
static inline bool mcg_group_is_refused(const struct mcg_group *group) {
  return group->joins != 0 && !group->offered && !group->pending;
}

// Owners for whom nothing is delivered, each from any source or from chosen ones: of static
// memberships, and of what was left while a module was packed.
enum { MCG_STATIC_ANY, MCG_STATIC_CHOSEN, MCG_LEFT_ANY, MCG_LEFT_CHOSEN, MCG_SILENT_OWNERS };
extern const char mcg_silent_owners[MCG_SILENT_OWNERS];

// RFC 3376 section 3.2
bool mcg_group_wants(const struct mcg_group *group, const struct mcg_address *source);

// Finds or adds the entry for an application's request, and opens the MAC filter.
enum mcg_status mcg_group_request(unsigned link, const struct mcg_address *address,
                                  struct mcg_group **found);
// Removes the entry if nothing needs it any more.
void mcg_group_release(struct mcg_group *group);

// For the module's own groups. False if it asks for too many.
bool mcg_group_subscribe(unsigned link, const struct mcg_address *address, bool on);
// Between these a new module subscribes afresh. Only then is the rest closed, so there is no gap.
void mcg_groups_begin_replay(void);
void mcg_groups_end_replay(void);

void mcg_groups_add_all_nodes(unsigned interface);
void mcg_groups_remove_interface(unsigned interface);

#define MCG_EACH_GROUP(group) \
  for (struct mcg_group * (group) = mcg_groups; (group) < mcg_groups + MCG_GROUP_SLOTS; (group)++) \
    if ((group)->used)

#define MCG_EACH_SOURCE(source, group) \
  for (struct mcg_source * (source) = mcg_source_at((group)->sources); (source); \
       (source) = mcg_source_at((source)->next))

#endif
