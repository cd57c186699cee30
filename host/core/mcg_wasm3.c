// wasm3 itself, from the include path, with its heap in the arena.

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "mcg_arena.h"
#include "mcg_wasm3_options.h"

// Every call clears its locals and copies its constants: a few words, which a small C library would
// move byte by byte.
typedef uint32_t __attribute__((may_alias)) word;

static void *fill(void *to, int value, size_t size) {
  if (value != 0 || ((uintptr_t)to | size) % sizeof(word) != 0)
    return memset(to, value, size);
  for (volatile word *each = to; size != 0; size -= sizeof(word))
    *each++ = 0;
  return to;
}

static void *copy(void *to, const void *from, size_t size) {
  if (((uintptr_t)to | (uintptr_t)from | size) % sizeof(word) != 0)
    return memcpy(to, from, size);
  const word *source = from;
  for (volatile word *each = to; size != 0; size -= sizeof(word))
    *each++ = *source++;
  return to;
}

// A size that is known, as in loads and stores, is left to the compiler.
#undef memset
#undef memcpy
#define memset(to, value, size) \
  (__builtin_constant_p(size) ? __builtin_memset(to, value, size) : fill(to, value, size))
#define memcpy(to, from, size) \
  (__builtin_constant_p(size) ? __builtin_memcpy(to, from, size) : copy(to, from, size))
#define calloc mcg_arena_calloc
#define realloc mcg_arena_realloc
#define free mcg_arena_free

// NOLINTBEGIN(bugprone-suspicious-include)
#include "m3_core.c"
#include "m3_bind.c"
#include "m3_code.c"
#include "m3_compile.c"
#include "m3_env.c"
#include "m3_exec.c"
#include "m3_function.c"
#include "m3_info.c"
#include "m3_module.c"
#include "m3_parse.c"
#if __has_include("m3_validate.c")
#include "m3_validate.c"
#endif
// NOLINTEND(bugprone-suspicious-include)
