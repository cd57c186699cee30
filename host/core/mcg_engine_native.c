// The engine for modules that were compiled ahead of time. Their memory is static, so it needs no
// arena.

#include "mcg_options.h"

#if MCG_AHEAD_OF_TIME

#include <setjmp.h>
#include <string.h>

#include "mcg_engine.h"
#include "mcg_native.h"

static const struct mcg_native_module *running;
static uint32_t full_meter;
static jmp_buf escape;

_Noreturn void mcg_native_trap(enum mcg_trap trap) {
  longjmp(escape, trap == MCG_TRAP_FAULT && *running->fuel == 0 ? MCG_TRAP_OUT_OF_FUEL : (int)trap);
}

enum mcg_status mcg_engine_load(const uint8_t *module, size_t size,
                                const struct mcg_manifest *manifest) {
  for (const struct mcg_native_module *const *each = mcg_native_modules; *each; each++) {
    if ((*each)->size != size || memcmp((*each)->bytes, module, size) != 0)
      continue;
    running = *each;
    full_meter = manifest->fuel;
    running->reset();
    return MCG_OK;
  }
  return MCG_ERR_BAD_MODULE;
}

uint8_t *mcg_engine_memory(void) {
  return running->memory;
}

bool mcg_engine_has(enum mcg_export function) {
  return running->exports[function] != NULL;
}

enum mcg_trap mcg_engine_call(enum mcg_export function, const uint32_t arguments[3],
                              int32_t *result) {
  switch (setjmp(escape)) {
  case MCG_TRAP_NONE:
    *running->fuel = full_meter;
    *result = (int32_t)running->exports[function](arguments[0], arguments[1], arguments[2]);
    return MCG_TRAP_NONE;
  case MCG_TRAP_OUT_OF_FUEL:
    return MCG_TRAP_OUT_OF_FUEL;
  case MCG_TRAP_BAD_IMPORT:
    return MCG_TRAP_BAD_IMPORT;
  default:
    return MCG_TRAP_FAULT;
  }
}

#endif
