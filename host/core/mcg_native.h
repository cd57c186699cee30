// A module that `mcgate build --aot` has turned into C, as the engine sees it.
#ifndef MCG_NATIVE_H
#define MCG_NATIVE_H

#include <stddef.h>

#include "mcg_abi.h"

typedef uint32_t (*mcg_native_export)(uint32_t now, uint32_t first, uint32_t second);

struct mcg_native_module {
  // What stands for it in mcg_start.
  const unsigned char *bytes;
  size_t size;
  uint8_t *memory;
  uint32_t *fuel;
  // Puts memory and globals as they are at first.
  void (*reset)(void);
  // NULL for those that it leaves out.
  mcg_native_export exports[MCG_EXPORT_COUNT];
};

// The last is NULL.
extern const struct mcg_native_module *const mcg_native_modules[];

_Noreturn void mcg_native_trap(enum mcg_trap trap);

#endif
