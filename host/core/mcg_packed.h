// A packed module: what wasm3's compiler made of it, with no address in it and nothing to patch.
//
//     | "MCGP" | functions | entries | elements | globals | segments | struct mcg_packed |
//
// It is written from front to back, and can run from flash. Offsets count from its first byte. A
// function is one byte, the size of its frame in pairs of slots, and then its instructions, which
// mcg_packed_operations.h lists.
//
// The executor trusts it as the processor trusts machine code, so it is never signed or sent: it is
// made from the .wasm file where it will run, or by the build of that firmware.
#ifndef MCG_PACKED_H
#define MCG_PACKED_H

#include <stddef.h>
#include <string.h>

#include "mcg_abi.h"
#include "mcg_packed_format.h"

#define MCG_PACKED_MAGIC "MCGP"
#define MCG_PACKED_MAGIC_SIZE 4U

struct mcg_packed_table {
  uint32_t offset, count;
};

// What `call_indirect` finds. Types that are alike have one number, and 0 marks an empty element.
struct mcg_packed_element {
  uint16_t function, type;
};

// Its bytes follow, and then padding to a multiple of four. The one exception is in the arena, for
// a file that is mostly data: to spare the copy, a pointer into that file follows instead.
struct mcg_packed_segment {
  uint32_t address;
  uint32_t size : 31, is_in_file : 1;
};

struct mcg_packed {
  struct mcg_manifest manifest;
  // Of uint32_t: the offset of each function.
  struct mcg_packed_table entries;
  struct mcg_packed_table elements;
  // Of eight bytes each: the first values.
  struct mcg_packed_table globals;
  struct mcg_packed_table segments;
  // The global that is the loop meter, and what `memory.size` gives.
  uint32_t meter, pages;
  // Offsets of functions; 0 where there is none.
  uint32_t start, exports[MCG_EXPORT_COUNT];
  uint32_t format;
};

// NULL unless these bytes are a packed module that this firmware can run.
static inline const struct mcg_packed *mcg_as_packed(const uint8_t *bytes, size_t size) {
  if (size < MCG_PACKED_MAGIC_SIZE + sizeof(struct mcg_packed) ||
      ((uintptr_t)bytes | size) % sizeof(uint32_t) != 0 ||
      memcmp(bytes, MCG_PACKED_MAGIC, MCG_PACKED_MAGIC_SIZE) != 0)
    return NULL;
  const struct mcg_packed *packed = (const struct mcg_packed *)(const void *)(bytes + size) - 1;
  return packed->format == MCG_PACKED_FORMAT ? packed : NULL;
}

#endif
