// Whatever runs the module's code. There is one instance at a time.
#ifndef MCG_ENGINE_H
#define MCG_ENGINE_H

#include <stddef.h>

#include "mcg_abi.h"

// Frees any earlier instance first. The bytes must stay in place while the new one lives.
enum mcg_status mcg_engine_load(const uint8_t *module, size_t size,
                                const struct mcg_manifest *manifest);

// At least the manifest's `memory` bytes. It never moves.
uint8_t *mcg_engine_memory(void);

bool mcg_engine_has(enum mcg_export function);

// Fills the loop meter and calls. A function that takes fewer arguments gets the first ones.
enum mcg_trap mcg_engine_call(enum mcg_export function, const uint32_t arguments[3],
                              int32_t *result);

#endif
