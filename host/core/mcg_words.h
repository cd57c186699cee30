// memset and memmove by words where that is possible. A small C library goes byte by byte.
#ifndef MCG_WORDS_H
#define MCG_WORDS_H

#include <stdint.h>
#include <string.h>

typedef uint32_t __attribute__((may_alias)) mcg_word;

// The stores are volatile, or the compiler would turn each loop back into the library's call.

static inline void *mcg_fill(void *to, int value, size_t size) {
  if (value != 0 || ((uintptr_t)to | size) % sizeof(mcg_word) != 0)
    return memset(to, value, size);
  for (volatile mcg_word *each = to; size != 0; size -= sizeof(mcg_word))
    *each++ = 0;
  return to;
}

static inline void *mcg_move(void *to, const void *from, size_t size) {
  if (((uintptr_t)to | (uintptr_t)from | size) % sizeof(mcg_word) != 0 ||
      (uintptr_t)to - (uintptr_t)from < size)
    return memmove(to, from, size);
  const mcg_word *source = from;
  for (volatile mcg_word *each = to; size != 0; size -= sizeof(mcg_word))
    *each++ = *source++;
  return to;
}

#endif
