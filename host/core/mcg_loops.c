#include "mcg_loops.h"

#if MCG_FORWARDING

#define SLOTS (1U << MCG_SIGHTING_BITS)

struct mcg_sighting mcg_sightings[SLOTS];

struct mcg_sighting *mcg_sighting_find(const struct mcg_sighting *home, uint32_t channel,
                                       uint16_t tick) {
  struct mcg_sighting *spare = NULL;
  for (unsigned step = 0; step < SLOTS; step++) {
    struct mcg_sighting *slot = &mcg_sightings[((unsigned)(home - mcg_sightings) + step) % SLOTS];
    if (slot->channel == channel || !slot->kind || !mcg_is_recent(slot, tick))
      return slot;
    if (!spare && slot->kind != MCG_SIGHTING_NEEDED)
      spare = slot;
  }
  return spare;
}

#endif
