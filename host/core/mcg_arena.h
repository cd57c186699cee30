// All the memory of wasm3, the packer and the instance. It is taken only while a module loads, and
// given back from the top, so a bump pointer does. To run out ends the attempt that is under way
// with MCG_ERR_NO_MEMORY.
#ifndef MCG_ARENA_H
#define MCG_ARENA_H

#include <stddef.h>
#include <stdint.h>

void mcg_arena_use(void *memory, size_t size);

// The most that was in use since the peak was last forgotten.
size_t mcg_arena_peak(void);
void mcg_arena_forget_peak(void);

// Both are aligned to eight bytes.
uint8_t *mcg_arena_bottom(void);
uint8_t *mcg_arena_top(void);
// Bytes above the top.
size_t mcg_arena_spare(void);

// Makes `size` bytes at `block` the last that are in use, whether that takes memory or frees it.
void mcg_arena_end_with(const void *block, size_t size);

// wasm3's heap. Only the newest block can grow in place or be given back. Outside an attempt, as
// for `memory.grow`, there is no memory.
void *mcg_arena_calloc(size_t count, size_t size);
void *mcg_arena_realloc(void *block, size_t size);
void mcg_arena_free(void *block);

#endif
