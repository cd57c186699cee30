// Keeps a datagram from being forwarded twice. A source that is on none of our links may come in by
// any of them, so another gateway may bring its datagrams back. They then have a lower TTL than the
// same channel had a moment ago.
#ifndef MCG_LOOPS_H
#define MCG_LOOPS_H

#include "mcg_address.h"

#define MCG_SIGHTING_BITS MCG_HASH_BITS(MCG_MAX_GROUPS)
// Times are in ticks of 256 ms, and a sighting lasts for one second or a little more.
#define MCG_TICK_BITS 8
#define MCG_SIGHTING_TICKS 5

enum mcg_sighting_kind {
  // It is only there to know the datagram's copies by, and gives way when the table is full.
  MCG_SIGHTING_USEFUL = 1,
  // The datagram is forwarded from a downstream link. Any loop passes one, so this must be kept.
  MCG_SIGHTING_NEEDED,
};

struct mcg_sighting {
  uint32_t channel;
  uint16_t tick;
  uint8_t hop_limit, kind;
};

extern struct mcg_sighting mcg_sightings[1U << MCG_SIGHTING_BITS];

static MCG_INLINE bool mcg_is_recent(const struct mcg_sighting *sighting, uint16_t tick) {
  return (uint16_t)(tick - sighting->tick) < MCG_SIGHTING_TICKS;
}

// For a channel whose own slot another has. NULL if there is none for it.
struct mcg_sighting *mcg_sighting_find(const struct mcg_sighting *home, uint32_t channel,
                                       uint16_t tick);

// Notes the datagram. False if it has come round, or is NEEDED and finds no room.
static MCG_INLINE bool mcg_loops_admit(bool ipv6, const struct mcg_address *group,
                                       const struct mcg_address *source, unsigned hop_limit,
                                       enum mcg_sighting_kind kind, uint32_t now) {
  uint32_t channel = 0;
  for (unsigned word = 0; word < (ipv6 ? 4U : 1U); word++)
    channel = (channel ^ source->words[word]) * 0x85ebca6bU + __builtin_bswap32(group->words[word]);
  uint16_t tick = (uint16_t)(now >> MCG_TICK_BITS);
  struct mcg_sighting *slot = &mcg_sightings[mcg_hash(channel, MCG_SIGHTING_BITS)];
  if (mcg_is_recent(slot, tick)) {
    if (slot->channel != channel)
      slot = mcg_sighting_find(slot, channel, tick);
    if (!slot)
      return kind != MCG_SIGHTING_NEEDED;
    if (slot->channel == channel && mcg_is_recent(slot, tick) && hop_limit < slot->hop_limit)
      return false;
  }
  *slot = (struct mcg_sighting){channel, tick, (uint8_t)hop_limit, (uint8_t)kind};
  return true;
}

#endif
