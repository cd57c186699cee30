// wasm3's heap. It allocates only while a module loads, and all of it is freed at once, so a bump
// pointer does. Only the newest block can shrink, grow or be given back.
#ifndef MCG_ARENA_H
#define MCG_ARENA_H

#include <setjmp.h>
#include <stddef.h>

void mcg_arena_use(void *memory, size_t size);

// Frees everything. Exhaustion jumps to `exhausted`, as wasm3 does not check every allocation.
// With NULL nothing is freed, and every allocation fails.
void mcg_arena_open(jmp_buf *exhausted);

size_t mcg_arena_peak(void);

void *mcg_arena_calloc(size_t count, size_t size);
void *mcg_arena_realloc(void *block, size_t size);
void mcg_arena_free(void *block);

#endif
