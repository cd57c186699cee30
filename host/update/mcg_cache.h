// The packed form of a module, kept behind its image in the same slot.
//
//     | header | .wasm file | seal | packed module |
//
// It is only a cache. The seal is written last, and whatever it does not vouch for is packed again
// from the signed file: after a power cut, after decay, or for new firmware with another format.
#ifndef MCG_CACHE_H
#define MCG_CACHE_H

#include "mcg_loader.h"
#include "mcg_store.h"

// How to load the module of an image in the flash: from its cache, by packing it into its slot, or
// by packing it into the arena where the slot is known to be too small.
struct mcg_load mcg_cached_load(const struct mcg_image *image);

#endif
