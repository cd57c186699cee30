// Reads WebAssembly's binary format within an attempt, which it gives up if the bytes run out.
#ifndef MCG_READER_H
#define MCG_READER_H

#include <stddef.h>
#include <stdint.h>

#include "mcg_attempt.h"

struct mcg_reader {
  const uint8_t *next, *end;
};

#define mcg_require_valid(condition) mcg_require(condition, MCG_ERR_BAD_MODULE)

static inline bool mcg_has_more(const struct mcg_reader *reader) {
  return reader->next != reader->end;
}

static inline uint8_t mcg_read_byte(struct mcg_reader *reader) {
  mcg_require_valid(mcg_has_more(reader));
  return *reader->next++;
}

// LEB128 of at most 32 bits.
static inline uint32_t mcg_read_number(struct mcg_reader *reader) {
  uint32_t number = 0;
  for (unsigned shift = 0;; shift += 7) {
    uint8_t byte = mcg_read_byte(reader);
    mcg_require_valid(shift < 28 || byte < 0x10);
    number |= (uint32_t)(byte & 0x7f) << shift;
    if (byte < 0x80)
      return number;
  }
}

// A number that must be below `count`.
static inline uint32_t mcg_read_index(struct mcg_reader *reader, uint32_t count) {
  uint32_t index = mcg_read_number(reader);
  mcg_require_valid(index < count);
  return index;
}

// A size, and that many bytes.
static inline struct mcg_reader mcg_read_part(struct mcg_reader *reader) {
  uint32_t size = mcg_read_number(reader);
  mcg_require_valid(size <= (size_t)(reader->end - reader->next));
  reader->next += size;
  return (struct mcg_reader){reader->next - size, reader->next};
}

#endif
