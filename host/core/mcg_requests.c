#include "mcg_requests.h"

#include <string.h>

#include "mcg_module.h"
#include "mcg_port.h"

enum { WITHDRAW = -1, ADD = 1 };
enum version { CURRENT, DRAFTED };

// A source that is in neither version is free.
static struct mcg_source pool[MCG_MAX_SOURCES];

// Hands one request to the module: the filter that begins at `first`, or with NULL a plain join.
static enum mcg_status tell_module(const struct mcg_group *group, const struct mcg_source *first,
                                   enum version version, int32_t change) {
  if (!mcg_module_serves(group->link))
    return mcg_module_manifest() ? MCG_ERR_INTERFACES_FULL : MCG_OK;
  struct mcg_filter *filter = mcg_module_inbox();
  uint8_t *sources = (uint8_t *)(filter + 1);
  size_t size = mcg_address_size(group->link);
  *filter = (struct mcg_filter){.group = group->address, .exclude = first == NULL};
  for (const struct mcg_source *each = first; each && each->owner == first->owner;
       each = each->next) {
    if (!(version == CURRENT ? each->current : each->drafted))
      continue;
    if (mcg_is_unspecified(&each->address))
      filter->exclude = 1;
    else
      memcpy(sources + size * filter->count++, &each->address, size);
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

static void drop_joins(struct mcg_group *group) {
  if (group->offered)
    tell_module(group, NULL, CURRENT, WITHDRAW);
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
static struct mcg_source **sources_of(const struct mcg_draft *draft) {
  struct mcg_source **place = &draft->group->sources;
  while (*place && (*place)->owner != draft->owner)
    place = &(*place)->next;
  return place;
}

#define EACH_OWNED(each, draft) \
  for (struct mcg_source * (each) = *sources_of(draft); (each) && (each)->owner == (draft)->owner; \
       (each) = (each)->next)

static void put(struct mcg_draft *draft, const struct mcg_address *address) {
  struct mcg_source **place = sources_of(draft);
  for (; *place && (*place)->owner == draft->owner; place = &(*place)->next) {
    if (mcg_equal(&(*place)->address, address)) {
      (*place)->drafted = true;
      return;
    }
  }
  struct mcg_source *source = pool;
  while (source < pool + MCG_MAX_SOURCES && (source->current || source->drafted))
    source++;
  if (source == pool + MCG_MAX_SOURCES) {
    draft->status = MCG_ERR_SOURCES_FULL;
    return;
  }
  *source = (struct mcg_source){
      .next = *place, .owner = draft->owner, .address = *address, .drafted = true};
  *place = source;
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
      each->drafted = true;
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
    if (mcg_equal(&each->address, source) && !mcg_is_unspecified(source)) {
      each->drafted = false;
      draft->status = MCG_OK;
    }
  }
}

// Keeps one version of the owner's filter, and frees the rest.
static void keep(const struct mcg_draft *draft, enum version version) {
  struct mcg_source **place = sources_of(draft);
  while (*place && (*place)->owner == draft->owner) {
    struct mcg_source *source = *place;
    if (version == DRAFTED) {
      source->current = source->drafted;
      source->excluded = draft->exclude;
      source->offered = true;
    }
    source->drafted = false;
    if (source->current)
      place = &source->next;
    else
      *place = source->next;
  }
}

static enum mcg_status swap_filters(const struct mcg_draft *draft) {
  const struct mcg_source *first = *sources_of(draft);
  unsigned count = 0;
  EACH_OWNED(each, draft) {
    count += each->drafted && !mcg_is_unspecified(&each->address);
  }
  if (count > MCG_MAX_FILTER_SOURCES)
    return MCG_ERR_SOURCES_FULL;
  if (!first)
    return MCG_OK;
  // The new one goes first, so that what both want is never left.
  enum mcg_status status = tell_module(draft->group, first, DRAFTED, ADD);
  if (status == MCG_OK && first->offered)
    tell_module(draft->group, first, CURRENT, WITHDRAW);
  return status;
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
    mcg_port_event(group->link, MCG_EVENT_REQUEST_REFUSED, &group->address, NULL, status);
  return status == MCG_OK;
}

void mcg_requests_replay(void) {
  MCG_EACH_GROUP(group) {
    group->offered = group->joins != 0 && offer(group, NULL);
    const struct mcg_source *previous = NULL;
    for (struct mcg_source *each = group->sources; each; previous = each, each = each->next)
      each->offered =
          previous && previous->owner == each->owner ? previous->offered : offer(group, each);
  }
}

void mcg_requests_remove_interface(unsigned interface) {
  MCG_EACH_GROUP(group) {
    if (mcg_interface_of(group->link) != interface)
      continue;
    drop_joins(group);
    while (group->sources) {
      struct mcg_draft empty = {.group = group, .owner = group->sources->owner};
      if (group->sources->offered)
        tell_module(group, group->sources, CURRENT, WITHDRAW);
      keep(&empty, DRAFTED);
    }
  }
}
