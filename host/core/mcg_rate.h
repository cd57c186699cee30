// A rate limit in one word: the time at which the bucket will be full again.
#ifndef MCG_RATE_H
#define MCG_RATE_H

#include <stdbool.h>
#include <stdint.h>

// `cost` and `burst` are times. The word starts as 0.
static inline bool mcg_rate_allows(uint32_t *full_at, uint32_t now, uint32_t cost, uint32_t burst) {
  uint32_t debt = *full_at - now;
  // More than can be owed is a time in the past.
  if (debt > burst || *full_at == 0)
    debt = 0;
  if (debt + cost > burst)
    return false;
  *full_at = now + debt + cost;
  return true;
}

#endif
