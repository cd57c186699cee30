#include "mcg_requests.h"

#include <string.h>

#include "mcg_module.h"
#include "mcg_port.h"

enum { WITHDRAW = -1, ADD = 1 };
enum version { CURRENT = 1, DRAFTED = 2 };

// Whether MCG_LEFT_ANY or MCG_LEFT_CHOSEN may own anything.
static bool has_left;

// Hands one request to the module: the filter that begins at `first`, or with NULL a plain join.
static enum mcg_status tell_module(const struct mcg_group *group, const struct mcg_source *first,
                                   enum version version, int32_t change) {
  if (!mcg_module_serves(group->link))
    return mcg_module_manifest() ? MCG_ERR_INTERFACES_FULL : MCG_OK;
  struct mcg_filter *filter = mcg_module_inbox();
  uint8_t *sources = (uint8_t *)(filter + 1);
  size_t size = mcg_address_size(group->link);
  *filter = (struct mcg_filter){.group = *MCG_WIDEN(group->address), .exclude = first == NULL};
  for (const struct mcg_source *each = first; each && each->owner == first->owner;
       each = mcg_source_at(each->next)) {
    if (!(each->versions & version))
      continue;
    if (mcg_is_unspecified(MCG_WIDEN(each->address)))
      filter->exclude = 1;
    else
      memcpy(sources + size * filter->count++, MCG_WIDEN(each->address), size);
  }
  if (!filter->exclude && filter->count == 0)
    return MCG_OK;
  return mcg_module_request(MCG_EXPORT_LISTEN, group->link, change);
}

enum mcg_status mcg_request_join(unsigned link, const struct mcg_address *address) {
  struct mcg_group *group;
  if (!mcg_is_multicast(link, address))
    return MCG_ERR_INVALID;
  enum mcg_status status = mcg_group_request(link, address, &group);
  if (status != MCG_OK)
    return status;
  if (group->joins == UINT16_MAX)
    return MCG_ERR_GROUPS_FULL;
  if (!group->offered)
    status = tell_module(group, NULL, CURRENT, ADD);
  if (status == MCG_OK) {
    group->offered = true;
    group->joins++;
  }
  mcg_group_release(group);
  return status;
}

static void withdraw(struct mcg_group *group, const struct mcg_source *first);

static void drop_joins(struct mcg_group *group) {
  if (group->offered)
    withdraw(group, NULL);
  group->offered = false;
  group->joins = 0;
}

enum mcg_status mcg_request_leave(unsigned link, const struct mcg_address *address) {
  struct mcg_group *group = mcg_group_find(link, address);
  if (!group || group->joins == 0)
    return MCG_ERR_NOT_FOUND;
  if (--group->joins == 0)
    drop_joins(group);
  mcg_group_release(group);
  return MCG_OK;
}

// Where the owner's sources begin, or would.
static mcg_ref *sources_of(const struct mcg_draft *draft) {
  mcg_ref *place = &draft->group->sources;
  while (*place && mcg_source_at(*place)->owner != draft->owner)
    place = &mcg_source_at(*place)->next;
  return place;
}

#define EACH_OWNED(each, draft) \
  for (struct mcg_source * (each) = mcg_source_at(*sources_of(draft)); \
       (each) && (each)->owner == (draft)->owner; (each) = mcg_source_at((each)->next))

static void put(struct mcg_draft *draft, const struct mcg_address *address) {
  mcg_ref *place = sources_of(draft);
  for (struct mcg_source *each; (each = mcg_source_at(*place)) && each->owner == draft->owner;
       place = &each->next) {
    if (mcg_equal(MCG_WIDEN(each->address), address)) {
      each->versions |= DRAFTED;
      return;
    }
  }
  struct mcg_source *source = mcg_sources;
  while (source < mcg_sources + MCG_MAX_SOURCES && source->versions)
    source++;
  if (source == mcg_sources + MCG_MAX_SOURCES) {
    draft->status = MCG_ERR_SOURCES_FULL;
    return;
  }
  *source = (struct mcg_source){
      .next = *place, .owner = draft->owner, .address = MCG_NARROW(address), .versions = DRAFTED};
  *place = MCG_REFER(mcg_sources, source);
}

struct mcg_draft mcg_draft_begin(const void *owner, unsigned link, const struct mcg_address *group,
                                 bool exclude, enum mcg_draft_start start) {
  struct mcg_draft draft = {.owner = owner, .exclude = exclude, .status = MCG_ERR_INVALID};
  if (mcg_is_multicast(link, group))
    draft.status = mcg_group_request(link, group, &draft.group);
  if (draft.status != MCG_OK)
    return draft;
  if (start == MCG_DRAFT_AMEND) {
    EACH_OWNED(each, &draft) {
      each->versions |= DRAFTED;
      // RFC 3678 section 4.1.3
      if (each->excluded != exclude)
        draft.status = MCG_ERR_INVALID;
    }
  }
  if (exclude && draft.status == MCG_OK)
    put(&draft, &mcg_unspecified);
  return draft;
}

void mcg_draft_add(struct mcg_draft *draft, const struct mcg_address *source) {
  if (draft->status != MCG_OK)
    return;
  if (mcg_is_source(draft->group->link, source))
    put(draft, source);
  else
    draft->status = MCG_ERR_INVALID;
}

void mcg_draft_remove(struct mcg_draft *draft, const struct mcg_address *source) {
  if (draft->status != MCG_OK)
    return;
  draft->status = MCG_ERR_NOT_FOUND;
  EACH_OWNED(each, draft) {
    if (mcg_equal(MCG_WIDEN(each->address), source) && !mcg_is_unspecified(source)) {
      each->versions &= CURRENT;
      draft->status = MCG_OK;
    }
  }
}

// Keeps one version of the owner's filter, and frees the rest.
static void keep(const struct mcg_draft *draft, enum version version) {
  mcg_ref *place = sources_of(draft);
  while (*place && mcg_source_at(*place)->owner == draft->owner) {
    struct mcg_source *source = mcg_source_at(*place);
    if (version == DRAFTED) {
      source->excluded = draft->exclude;
      source->offered = true;
    }
    source->versions = source->versions & version ? CURRENT : 0;
    if (source->versions)
      place = &source->next;
    else
      *place = source->next;
  }
}

static bool is_too_long(const struct mcg_draft *draft) {
  unsigned count = 0;
  EACH_OWNED(each, draft) {
    count += (each->versions & DRAFTED) && !mcg_is_unspecified(MCG_WIDEN(each->address));
  }
  return count > MCG_MAX_FILTER_SOURCES;
}

static enum mcg_status swap_filters(const struct mcg_draft *draft) {
  const struct mcg_source *first = mcg_source_at(*sources_of(draft));
  if (is_too_long(draft))
    return MCG_ERR_SOURCES_FULL;
  if (!first)
    return MCG_OK;
  // The new one goes first, so that what both want is never left.
  enum mcg_status status = tell_module(draft->group, first, DRAFTED, ADD);
  if (status == MCG_OK && first->offered)
    withdraw(draft->group, first);
  return status;
}

// While a module is packed nobody can report a leave. So the request passes to a silent owner,
// until the new module has taken it over. Without room for that, it is left to time out.
static void withdraw(struct mcg_group *group, const struct mcg_source *first) {
  if (!MCG_PACKS || !mcg_module_is_held()) {
    tell_module(group, first, CURRENT, WITHDRAW);
    return;
  }
  has_left = true;
  bool is_any = !first || first->excluded;
  struct mcg_draft left =
      mcg_draft_begin(&mcg_silent_owners[is_any ? MCG_LEFT_ANY : MCG_LEFT_CHOSEN], group->link,
                      MCG_WIDEN(group->address), is_any, MCG_DRAFT_AMEND);
  for (const struct mcg_source *each = first; !is_any && each && each->owner == first->owner;
       each = mcg_source_at(each->next)) {
    if (each->versions == CURRENT)
      mcg_draft_add(&left, MCG_WIDEN(each->address));
  }
  if (left.group)
    keep(&left, is_too_long(&left) ? CURRENT : DRAFTED);
}

enum mcg_status mcg_draft_commit(struct mcg_draft *draft) {
  if (!draft->group)
    return draft->status;
  enum mcg_status status = draft->status == MCG_OK ? swap_filters(draft) : draft->status;
  keep(draft, status == MCG_OK ? DRAFTED : CURRENT);
  mcg_group_release(draft->group);
  return status;
}

static bool offer(const struct mcg_group *group, const struct mcg_source *first) {
  enum mcg_status status = tell_module(group, first, CURRENT, ADD);
  if (status != MCG_OK && mcg_module_manifest())
    mcg_port_event(group->link, MCG_EVENT_REQUEST_REFUSED, MCG_WIDEN(group->address), NULL, status);
  return status == MCG_OK;
}

bool mcg_requests_end_left(void) {
  if (!MCG_PACKS || !has_left)
    return false;
  has_left = false;
  MCG_EACH_GROUP(group) {
    for (unsigned owner = MCG_LEFT_ANY; owner <= MCG_LEFT_CHOSEN && group->sources; owner++) {
      struct mcg_draft empty = {.group = group, .owner = &mcg_silent_owners[owner]};
      mcg_draft_commit(&empty);
    }
  }
  return true;
}

void mcg_requests_replay(void) {
  MCG_EACH_GROUP(group) {
    group->offered = group->joins != 0 && offer(group, NULL);
    const struct mcg_source *previous = NULL;
    MCG_EACH_SOURCE(each, group) {
      each->offered =
          previous && previous->owner == each->owner ? previous->offered : offer(group, each);
      previous = each;
    }
  }
}

void mcg_requests_remove_interface(unsigned interface) {
  MCG_EACH_GROUP(group) {
    if (mcg_interface_of(group->link) != interface)
      continue;
    drop_joins(group);
    while (group->sources) {
      const struct mcg_source *first = mcg_source_at(group->sources);
      struct mcg_draft empty = {.group = group, .owner = first->owner};
      if (first->offered)
        tell_module(group, first, CURRENT, WITHDRAW);
      keep(&empty, DRAFTED);
    }
  }
}
