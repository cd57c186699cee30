// A MAC's address filter, for drivers whose hardware has one: exact slots first, then the hash,
// then pass-all. No frame that should pass is stopped while it changes over.
#ifndef MCGATE_FILTER_H
#define MCGATE_FILTER_H

#include "mcgate.h"

#ifdef __cplusplus
extern "C" {
#endif

// Addresses that a filter keeps. With more, 64 hash bits would stop little, and it passes all.
#ifndef MCG_MAX_MAC_ADDRESSES
#define MCG_MAX_MAC_ADDRESSES 48
#endif

struct mcg_mac_hardware {
  // Exact slots that mcgate may use. `set_slot` empties one with NULL.
  unsigned slots;
  void (*set_slot)(void *context, unsigned slot, const uint8_t *mac);
  // An address's bit, from 0 to 63. Both are NULL where there is no hash.
  unsigned (*hash)(const uint8_t *mac);
  void (*set_hash)(void *context, uint64_t bits);
  void (*set_pass_all)(void *context, bool pass);
};

// The driver supplies the storage and sets the first two fields. The rest start as zero.
struct mcg_mac_filter {
  const struct mcg_mac_hardware *hardware;
  void *context;
  // Those in the slots come first, in their order.
  uint8_t addresses[MCG_MAX_MAC_ADDRESSES][6];
  uint8_t count;
  // A bit for each user that wants every multicast frame.
  uint32_t passing;
};

// Has a netif's groups kept in the filter. Several, such as VLANs, may share one. It may be called
// from the netif's init function, once the flags are set.
enum mcg_status mcg_use_mac_filter(struct netif *netif, struct mcg_mac_filter *filter);

// Writes it all to the hardware: at start, and after the MAC has been reset.
void mcg_mac_filter_load(const struct mcg_mac_filter *filter);

// For addresses that are no group's. They are counted. False if there is no room.
bool mcg_mac_filter_add(struct mcg_mac_filter *filter, const uint8_t *mac);
void mcg_mac_filter_remove(struct mcg_mac_filter *filter, const uint8_t *mac);

// The top six bits of the Ethernet CRC register, before its final inversion.
unsigned mcg_mac_crc_index(const uint8_t *mac);

#ifdef __cplusplus
}
#endif

#endif
