#include "mcg_arena.h"

#include "mcg_attempt.h"
#include "mcg_words.h"

#define ALIGNMENT 8U

static uint8_t *start;
static size_t capacity, used, peak;
static uint8_t *newest;

void mcg_arena_use(void *memory, size_t size) {
  size_t skipped = -(uintptr_t)memory % ALIGNMENT;
  start = skipped ? (uint8_t *)memory + skipped : memory;
  capacity = size > skipped ? (size - skipped) / ALIGNMENT * ALIGNMENT : 0;
}

size_t mcg_arena_peak(void) {
  return peak;
}

void mcg_arena_forget_peak(void) {
  peak = 0;
}

uint8_t *mcg_arena_bottom(void) {
  return start;
}

uint8_t *mcg_arena_top(void) {
  return start + used;
}

size_t mcg_arena_spare(void) {
  return capacity - used;
}

void mcg_arena_end_with(const void *block, size_t size) {
  size_t below = (size_t)((const uint8_t *)block - start);
  mcg_require(size <= capacity - below, MCG_ERR_NO_MEMORY);
  used = (below + size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
  newest = NULL;
  if (used > peak)
    peak = used;
}

static void *take(size_t size) {
  if (!mcg_is_attempting())
    return NULL;
  uint8_t *block = mcg_arena_top();
  mcg_arena_end_with(block, size);
  newest = block;
  return block;
}

void *mcg_arena_calloc(size_t count, size_t size) {
  uint8_t *block = take(size != 0 && count > SIZE_MAX / size ? SIZE_MAX : count * size);
  return block ? mcg_fill(block, 0, (size_t)(mcg_arena_top() - block)) : NULL;
}

void *mcg_arena_realloc(void *block, size_t size) {
  if (!mcg_is_attempting())
    return NULL;
  // A block's size is not kept. It ends at the top at the latest, and wasm3 clears what it gains.
  size_t most = block ? (size_t)(mcg_arena_top() - (uint8_t *)block) : 0;
  mcg_arena_free(block);
  void *moved = take(size);
  if (moved && block && moved != block)
    mcg_move(moved, block, size < most ? size : most);
  return moved;
}

void mcg_arena_free(void *block) {
  if (block && block == newest && mcg_is_attempting())
    mcg_arena_end_with(block, 0);
}
