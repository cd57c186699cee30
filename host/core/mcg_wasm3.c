// wasm3 itself, from the include path, with its heap in the arena.

#include "mcg_options.h"

#if MCG_COMPILES

#include <stdlib.h>

#include "mcg_arena.h"
#include "mcg_words.h"

// wasm3 clears and copies a few words at a time. A size that is known is left to the compiler.
#undef memset
#undef memcpy
#define memset(to, value, size) \
  (__builtin_constant_p(size) && (size) <= 16 ? __builtin_memset(to, value, size) \
                                              : mcg_fill(to, value, size))
#define memcpy(to, from, size) \
  (__builtin_constant_p(size) ? __builtin_memcpy(to, from, size) : mcg_move(to, from, size))
#define calloc mcg_arena_calloc
#define realloc mcg_arena_realloc
#define free mcg_arena_free

#define M3_IMPLEMENT_ERROR_STRINGS
#include "mcg_wasm3_options.h"

// NOLINTBEGIN(bugprone-suspicious-include)
#include "m3_core.c"

#if MCG_PACKED
#include "mcg_wasm3_numbers.h"
// The compiler's tables have it among the numbers.
#undef NULL
#define NULL 0
#else
#include "mcg_wasm3_dispatch.h"
#endif

#include "mcg_wasm3_watch.h"

#include "m3_compile.c"
#undef Read_opcode

#include "m3_bind.c"
#include "m3_code.c"
#include "m3_env.c"
#include "m3_function.c"
#include "m3_info.c"
#include "m3_module.c"
#include "m3_parse.c"
#if __has_include("m3_validate.c")
#include "m3_validate.c"
#endif
// NOLINTEND(bugprone-suspicious-include)

#endif
