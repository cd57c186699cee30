// Turns a .wasm file into a packed module, in short steps. It takes the whole arena meanwhile.
#ifndef MCG_PACKER_H
#define MCG_PACKER_H

#include <stddef.h>

#include "mcg_abi.h"

struct mcg_bytes {
  const uint8_t *start;
  size_t size;
};

// A place outside the arena for the result.
struct mcg_packed_store {
  // False if there is no room, or the write failed. The packer then begins again, in the arena.
  bool (*append)(const void *bytes, size_t size);
  // Ends the writing, and tells where all of it can be read. NULL has the same effect as false.
  const uint8_t *(*close)(void);
};

// Both must stay in place until the last step. Without a store, the result is at the bottom of the
// arena, and needs the file for as long as it is used.
void mcg_packer_begin(struct mcg_bytes wasm, const struct mcg_packed_store *store);

// Packs about a kilobyte of the file, or one function if that is more. On MCG_OK, `packed->start`
// is NULL for as long as there is more to do.
enum mcg_status mcg_packer_step(struct mcg_bytes *packed);

#endif
