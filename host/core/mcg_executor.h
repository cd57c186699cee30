// Runs a packed module. Its calls and loops take no C stack, whatever the module does.
#ifndef MCG_EXECUTOR_H
#define MCG_EXECUTOR_H

#include "mcg_packed.h"

// One for each call that is under way.
struct mcg_frame {
  // The caller's place, and its register, in which wasm3 may have left a value.
  const uint8_t *pc;
  uint32_t r0;
  // The upper half of the callee's own register. Only the rare operations know that there is one.
  uint32_t high;
};

// In the arena, in this order:
//
//     | globals, the last one first | linear memory | slots -> ... <- frames |
struct mcg_instance {
  const uint8_t *image;
  const struct mcg_packed *packed;
  const uint32_t *entries;
  uint8_t *memory;
  uint32_t *slots;
  struct mcg_frame *frames_end;
};

static inline __attribute__((always_inline)) uint64_t *mcg_global(uint8_t *memory, uint32_t index) {
  return (uint64_t *)(void *)(memory - index * sizeof(uint64_t)) - 1;
}

// Calls the function at this offset. Its result and its arguments have two slots each, in that
// order.
enum mcg_trap mcg_execute(const struct mcg_instance *instance, uint32_t entry);

// For the executor's loop: what a rare operation needs, and what it changes.
struct mcg_rare_call {
  const uint8_t *pc;
  uint32_t *sp;
  uint64_t r0;
};

// False for a trap.
bool mcg_execute_rare(const struct mcg_instance *instance, struct mcg_rare_call *call);

#endif
