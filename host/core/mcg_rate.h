// A rate limit in one word: the time at which the bucket will be full again.
#ifndef MCG_RATE_H
#define MCG_RATE_H

#include <stdbool.h>
#include <stdint.h>

// Allows one every `interval`, after a burst. The word starts as anything.
static inline bool mcg_rate_allows(uint32_t *full_at, uint32_t now, uint32_t interval,
                                   uint32_t burst) {
  uint32_t debt = *full_at - now;
  // More than can be owed is a time in the past.
  if (debt > interval * burst)
    debt = 0;
  if (debt + interval > interval * burst)
    return false;
  *full_at = now + debt + interval;
  return true;
}

#endif
