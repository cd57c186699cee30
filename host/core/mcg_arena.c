#include "mcg_arena.h"

#include <stdint.h>
#include <string.h>

#define ALIGNMENT 8U

static uint8_t *start;
static size_t capacity, used, peak;
static uint8_t *newest;
static jmp_buf *on_exhaustion;

void mcg_arena_use(void *memory, size_t size) {
  size_t skipped = -(uintptr_t)memory % ALIGNMENT;
  start = (uint8_t *)memory + skipped;
  capacity = size > skipped ? (size - skipped) / ALIGNMENT * ALIGNMENT : 0;
}

void mcg_arena_open(jmp_buf *exhausted) {
  on_exhaustion = exhausted;
  newest = NULL;
  if (exhausted)
    used = peak = 0;
}

size_t mcg_arena_peak(void) {
  return peak;
}

static void *take(size_t size) {
  if (!on_exhaustion)
    return NULL;
  if (size > capacity - used)
    longjmp(*on_exhaustion, 1);
  newest = start + used;
  used += (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
  if (used > peak)
    peak = used;
  return newest;
}

void *mcg_arena_calloc(size_t count, size_t size) {
  size_t total = size != 0 && count > SIZE_MAX / size ? SIZE_MAX : count * size;
  void *block = take(total);
  return block ? memset(block, 0, total) : NULL;
}

void *mcg_arena_realloc(void *block, size_t size) {
  // A block's size is not kept. It ends at the top at the latest, and wasm3 clears what it gains.
  size_t most = block ? (size_t)(start + used - (uint8_t *)block) : 0;
  mcg_arena_free(block);
  void *moved = take(size);
  if (moved && block)
    memmove(moved, block, size < most ? size : most);
  return moved;
}

void mcg_arena_free(void *block) {
  if (block && block == newest) {
    used = (size_t)(newest - start);
    newest = NULL;
  }
}
