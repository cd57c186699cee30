// Limits on the work that one link can give the module. docs/security.md has the reasons.
#ifndef MCG_LIMITS_H
#define MCG_LIMITS_H

#include "mcg_abi.h"
#include "mcg_options.h"

// A flood of one kind leaves the others their turn.
enum mcg_work {
  MCG_WORK_QUERY,
  MCG_WORK_REPORT,
#if MCG_FORWARDING
  MCG_WORK_ROUTING,
  MCG_WORK_TRACE,
  MCG_WORK_NO_ENTRY,
  MCG_WORK_WRONG_INTERFACE,
#endif
  MCG_WORK_COUNT
};

#define MCG_SENDER_BITS 2

struct mcg_limits {
  uint32_t kinds[MCG_WORK_COUNT];
  // The heaviest recent senders.
  struct {
    uint32_t key, full_at;
  } senders[1 << MCG_SENDER_BITS];
};

// Whether a message may go to the module. It may gain MCG_PACKET_FOLLOWS_LOSS.
bool mcg_limits_admit(unsigned link, enum mcg_work kind, struct mcg_packet *header);

// For the kinds from MCG_WORK_TRACE on, whose rates are fixed.
bool mcg_limits_allow(unsigned link, enum mcg_work kind);

#endif
