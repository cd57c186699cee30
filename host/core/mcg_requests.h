// What applications ask to receive (RFC 3376 section 2). The host keeps it, and offers it to each
// module that runs.
#ifndef MCG_REQUESTS_H
#define MCG_REQUESTS_H

#include "mcg_groups.h"

// Counted joins from any source.
enum mcg_status mcg_request_join(unsigned link, const struct mcg_address *address);
enum mcg_status mcg_request_leave(unsigned link, const struct mcg_address *address);

// The same for the stack's own calls, which may come at any time and from any thread, and do not
// enter. Where the module cannot be asked at once, it is told in mcg_requests_update.
enum mcg_status mcg_stack_join(unsigned link, const struct mcg_address *address);
enum mcg_status mcg_stack_leave(unsigned link, const struct mcg_address *address);
// Ends all plain joins on the link.
void mcg_stack_stop(unsigned link);
bool mcg_requests_changed(void);
void mcg_requests_update(void);

// An owner's next filter for one group. The first error sticks, and the commit then changes
// nothing.
struct mcg_draft {
  struct mcg_group *group;
  const void *owner;
  bool exclude;
  enum mcg_status status;
};

enum mcg_draft_start {
  MCG_DRAFT_EMPTY,
  // From the owner's present filter, which must be in the same mode.
  MCG_DRAFT_AMEND,
};

struct mcg_draft mcg_draft_begin(const void *owner, unsigned link, const struct mcg_address *group,
                                 bool exclude, enum mcg_draft_start start);
void mcg_draft_add(struct mcg_draft *draft, const struct mcg_address *source);
void mcg_draft_remove(struct mcg_draft *draft, const struct mcg_address *source);
enum mcg_status mcg_draft_commit(struct mcg_draft *draft);

// To a new module, or with none to the stack's own code.
void mcg_requests_replay(void);
// Withdraws what was left while the module was packed, and is true if there was any. The module
// must have reported it first, as it says nothing of a request that comes and goes between two
// polls.
bool mcg_requests_end_left(void);
void mcg_requests_remove_interface(unsigned interface);

#endif
