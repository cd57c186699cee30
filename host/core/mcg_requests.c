#include "mcg_requests.h"

#include <string.h>

#include "mcg_interfaces.h"
#include "mcg_mac.h"
#include "mcg_module.h"
#include "mcg_port.h"

enum { WITHDRAW = -1, ADD = 1 };
// A plain join has no versions. Its two kinds differ in the SSM range.
enum version { CURRENT = 1, DRAFTED = 2, IN_ANY_RANGE = 4 };

// Whether MCG_LEFT_ANY or MCG_LEFT_CHOSEN may own anything.
static bool has_left;
// Some group is pending; some plain join was refused, and waits for a leave to make room.
static bool has_news, has_refused;

// Hands one request to the module: the filter that begins at `first`, or with NULL a plain join.
static enum mcg_status tell_module(const struct mcg_group *group, const struct mcg_source *first,
                                   enum version version, int32_t change) {
  if (!mcg_module_serves(group->link))
    return mcg_module_manifest() ? MCG_ERR_INTERFACES_FULL : MCG_OK;
  struct mcg_filter *filter = mcg_module_inbox();
  uint8_t *sources = (uint8_t *)(filter + 1);
  size_t size = mcg_address_size(group->link);
  *filter = (struct mcg_filter){.group = *MCG_WIDEN(group->address), .exclude = first == NULL};
  if (version == IN_ANY_RANGE)
    filter->exclude |= MCG_FILTER_FLAG_IN_SSM_RANGE_TOO;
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

static void withdraw(struct mcg_group *group, const struct mcg_source *first);

// What no module reports goes to the stack's own code. False if that leaves it unreported.
static bool find_reporter(const struct mcg_group *group) {
  bool lacks_one = mcg_module_exists() ? group->joins != 0 && !group->offered
                                       : group->joins != 0 || group->sources;
  return mcg_port_lend(group->link, MCG_WIDEN(group->address), lacks_one) || !lacks_one;
}

static void report_refusal(const struct mcg_group *group, enum mcg_status status) {
  if (!mcg_module_exists())
    mcg_port_event(group->link, MCG_EVENT_NO_MODULE, MCG_WIDEN(group->address), NULL, 0);
  else if (mcg_module_manifest())
    mcg_port_event(group->link, MCG_EVENT_REQUEST_REFUSED, MCG_WIDEN(group->address), NULL, status);
}

static enum mcg_status offer_joins(struct mcg_group *group, enum version kind) {
  enum mcg_status status = group->offered ? MCG_OK : tell_module(group, NULL, kind, ADD);
  group->offered = status == MCG_OK && mcg_module_exists();
  return status;
}

// Brings the module in line with the plain joins. Returns why they are unreported, if they are.
static enum mcg_status settle(struct mcg_group *group) {
  enum mcg_status status = MCG_OK;
  group->pending = false;
  if (group->joins != 0) {
    status = offer_joins(group, IN_ANY_RANGE);
    has_refused |= status == MCG_ERR_GROUPS_FULL;
  } else if (group->offered) {
    group->offered = false;
    withdraw(group, NULL);
    has_news |= has_refused;
  }
  if (find_reporter(group))
    return MCG_OK;
  return status == MCG_OK ? MCG_ERR_BAD_MODULE : status;
}

static enum mcg_status request_one_more(unsigned link, const struct mcg_address *address,
                                        struct mcg_group **group) {
  if (!mcg_is_multicast(link, address))
    return MCG_ERR_INVALID;
  enum mcg_status status = mcg_group_request(link, address, group);
  return status == MCG_OK && (*group)->joins == UINT16_MAX ? MCG_ERR_GROUPS_FULL : status;
}

enum mcg_status mcg_request_join(unsigned link, const struct mcg_address *address) {
  struct mcg_group *group;
  enum mcg_status status = request_one_more(link, address, &group);
  if (status != MCG_OK)
    return status;
  status = offer_joins(group, CURRENT);
  if (status == MCG_OK)
    group->joins++;
  if (!find_reporter(group))
    report_refusal(group, status);
  mcg_group_release(group);
  return status;
}

enum mcg_status mcg_request_leave(unsigned link, const struct mcg_address *address) {
  struct mcg_group *group = mcg_group_find(link, address);
  if (!group || group->joins == 0)
    return MCG_ERR_NOT_FOUND;
  if (--group->joins == 0)
    settle(group);
  mcg_group_release(group);
  return MCG_OK;
}

static bool is_leaving(const struct mcg_group *group) {
  return group->pending && group->joins == 0;
}

static bool is_any_leaving(void) {
  bool any = mcg_interfaces_are_leaving();
  MCG_EACH_GROUP(group) {
    any |= is_leaving(group);
  }
  return any;
}

// Where the module can say that it is full, the caller learns that. IPv6 itself could do nothing
// with the answer, and is better off with a solicited-node group that is only delivered.
static enum mcg_status join_now(struct mcg_group *group) {
  mcg_interfaces_update();
  enum mcg_status status = settle(group);
  bool fails = status == MCG_ERR_GROUPS_FULL &&
               !mcg_is_solicited_node(group->link, MCG_WIDEN(group->address));
  // Before the event, whose handler may leave the group.
  group->joins -= fails;
  if (status != MCG_OK)
    report_refusal(group, status);
  mcg_group_release(group);
  return fails ? status : MCG_OK;
}

enum mcg_status mcg_stack_join(unsigned link, const struct mcg_address *address) {
  struct mcg_group *group;
  enum mcg_status status = request_one_more(link, address, &group);
  if (status == MCG_ERR_GROUPS_FULL && is_any_leaving()) {
    mcg_module_make_room();
    status = request_one_more(link, address, &group);
  }
  if (status == MCG_ERR_GROUPS_FULL)
    mcg_port_event(link, MCG_EVENT_REQUEST_REFUSED, address, NULL, status);
  if (status != MCG_OK || group->joins++ != 0)
    return status;
  // It was left, and the module has yet to hear. So applications wake a switch or a driver.
  if (group->pending) {
    mcg_mac_renew(group);
    mcg_link_announce(link);
  }
  if (mcg_may_run() && mcg_enter()) {
    status = join_now(group);
    mcg_leave();
  } else {
    has_news = group->pending = true;
    mcg_module_wake();
  }
  return status;
}

enum mcg_status mcg_stack_leave(unsigned link, const struct mcg_address *address) {
  struct mcg_group *group = mcg_group_find(link, address);
  if (!group || group->joins == 0)
    return MCG_ERR_NOT_FOUND;
  if (--group->joins == 0) {
    has_news = group->pending = true;
    mcg_module_wake();
  }
  return MCG_OK;
}

void mcg_stack_stop(unsigned link) {
  MCG_EACH_GROUP(group) {
    if (group->link == link && group->joins != 0) {
      group->joins = 0;
      has_news = group->pending = true;
    }
  }
  mcg_module_wake();
}

bool mcg_requests_changed(void) {
  return has_news;
}

void mcg_requests_update(void) {
  if (!has_news)
    return;
  bool has_withdrawn = has_news = false, has_joins = false;
  MCG_EACH_GROUP(group) {
    has_joins |= group->pending && group->joins != 0;
    if (!is_leaving(group))
      continue;
    has_withdrawn |= group->offered;
    settle(group);
    mcg_group_release(group);
  }
  // The module frees a group's slot once it has reported the leave, so joins wait for one poll.
  has_news |= has_withdrawn && has_joins;
  if (has_withdrawn || !(has_joins || has_refused))
    return;
  has_refused = false;
  MCG_EACH_GROUP(group) {
    bool is_new = group->pending;
    enum mcg_status status = group->joins != 0 ? settle(group) : MCG_OK;
    if (status != MCG_OK && is_new)
      report_refusal(group, status);
  }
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
  if (!mcg_module_exists() && !find_reporter(draft->group))
    report_refusal(draft->group, status);
  mcg_group_release(draft->group);
  return status;
}

static bool offer(const struct mcg_group *group, const struct mcg_source *first) {
  enum mcg_status status = tell_module(group, first, CURRENT, ADD);
  if (status != MCG_OK)
    report_refusal(group, status);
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

static void replay(struct mcg_group *group) {
  group->offered = false;
  enum mcg_status status = settle(group);
  if (status != MCG_OK)
    report_refusal(group, status);
  const struct mcg_source *previous = NULL;
  MCG_EACH_SOURCE(each, group) {
    each->offered =
        previous && previous->owner == each->owner ? previous->offered : offer(group, each);
    previous = each;
  }
  mcg_group_release(group);
}

void mcg_requests_replay(void) {
  // What a module cannot hold is the last to be offered, and must not be IPv6's own.
  for (int turn = 0; turn < MCG_FAMILIES; turn++) {
    MCG_EACH_GROUP(group) {
      bool goes_first = !MCG_IPV6 || mcg_is_solicited_node(group->link, MCG_WIDEN(group->address));
      if (group->requested && goes_first == (turn == 0))
        replay(group);
    }
  }
}

void mcg_requests_remove_interface(unsigned interface) {
  MCG_EACH_GROUP(group) {
    if (mcg_interface_of(group->link) != interface)
      continue;
    group->joins = 0;
    settle(group);
    while (group->sources) {
      const struct mcg_source *first = mcg_source_at(group->sources);
      struct mcg_draft empty = {.group = group, .owner = first->owner};
      if (first->offered)
        tell_module(group, first, CURRENT, WITHDRAW);
      keep(&empty, DRAFTED);
    }
  }
}
