// wasm3 itself, from the include path, with its heap in the arena.

#include <stdlib.h>

#include "mcg_arena.h"
#include "mcg_wasm3_options.h"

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
