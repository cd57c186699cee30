// The stack has no way to shut down, so its variables are copied back. They lie between two marks.

#include <stdlib.h>

#include "fuzz.h"

#define MOST_BLOCKS 65536

extern uint64_t first_data, last_data, first_bss, last_bss;

static void *blocks[MOST_BLOCKS];
static size_t block_count;

void *__real_harness_malloc(size_t size);
void __real_harness_free(void *block);

void *__wrap_harness_malloc(size_t size) {
  void *block = block_count < MOST_BLOCKS ? __real_harness_malloc(size) : NULL;
  if (block)
    blocks[block_count++] = block;
  return block;
}

void __wrap_harness_free(void *block) {
  for (size_t i = block_count; i-- > 0;) {
    if (blocks[i] == block) {
      blocks[i] = blocks[--block_count];
      break;
    }
  }
  __real_harness_free(block);
}

size_t fuzz_blocks(void) {
  return block_count;
}

// It crosses the sanitizer's red zones.
__attribute__((no_sanitize("address", "undefined", "coverage"))) static void
copy(volatile uint64_t *to, const uint64_t *from, size_t words) {
  for (size_t i = 0; i < words; i++)
    to[i] = from ? from[i] : 0;
}

void fuzz_reset(void) {
  static uint64_t *initial;
  size_t words = ((uintptr_t)&last_data - (uintptr_t)&first_data) / sizeof first_data;
  if (!initial) {
    initial = malloc(words * sizeof first_data);
    copy(initial, &first_data, words);
  }
  copy(&first_data, initial, words);
  copy(&first_bss, NULL, ((uintptr_t)&last_bss - (uintptr_t)&first_bss) / sizeof first_bss);
  while (block_count > 0)
    free(blocks[--block_count]);
}
