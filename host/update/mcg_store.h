// The updater's flash: a log of states, and two slots for each kind of image.
//
//     | log | log | configuration 0 | configuration 1 | module 0 | module 1 |
//
// A flash that is too small for that is three sectors, which take turns in three parts:
//
//     | mark, configuration, log | module | spare |
//
// The spare takes the next image of either kind, or the configuration and the log when that fills.
//
// Only the newest sound state counts, so an image is confirmed by one write, whole or not at all.
#ifndef MCG_STORE_H
#define MCG_STORE_H

#include "mcg_image.h"

struct mcg_stored_image {
  // Zero while there is none.
  uint32_t counter;
  // Of three sectors, its sector. The configuration's has the log, even while there is none.
  uint32_t slot;
  // The start of the header's SHA-256. It outlasts the key that signed the header.
  uint8_t id[MCG_IMAGE_ID_SIZE];
};

struct mcg_state {
  char magic[4];
  uint32_t sequence;
  struct mcg_stored_image confirmed[MCG_IMAGE_KIND_COUNT];
  // The last trial. It is written as reverted by a reset before it begins.
  uint8_t kind, phase, reason, reserved;
  uint32_t counter;
  uint32_t boot_stamp, spare;
  // The start of the SHA-256 of all that comes before.
  uint8_t check[8];
};

extern struct mcg_state mcg_state;

// Reads the newest state. NULL, or what is wrong with the flash.
const char *mcg_store_open(const struct mcg_flash *given, const struct mcg_flash_care *given_care);
// Makes `next` the state. If that fails, the old one stands.
bool mcg_store_commit(struct mcg_state next);

// Of three sectors: if less than 1/`share` of the log is free, this moves it and the confirmed
// configuration to the spare, whose image is lost. Returns that configuration's new place, or NULL.
const struct mcg_image *mcg_store_move_log(unsigned share);

uint32_t mcg_slot_size(enum mcg_image_kind kind);
// The confirmed image, or NULL if there is none or it has decayed.
const struct mcg_image *mcg_store_confirmed(enum mcg_image_kind kind);

// The slot that holds nothing confirmed.
unsigned mcg_spare_slot(enum mcg_image_kind kind);
const struct mcg_image *mcg_spare_image(enum mcg_image_kind kind);
// Units go in order from offset 0, and each sector is erased as it is reached.
bool mcg_spare_write(enum mcg_image_kind kind, uint32_t offset, const void *unit);

// The same in parts, for a place that is given by where it can be read.
bool mcg_store_is_readable(const void *place, size_t size);
bool mcg_store_is_erased(const uint8_t *place, size_t size);
// The first start of a sector from here on.
const uint8_t *mcg_store_next_sector(const uint8_t *place);
// Erases the sector that begins here, if one does.
bool mcg_store_reach(const uint8_t *place);
bool mcg_store_write(const uint8_t *place, const void *unit);

#endif
