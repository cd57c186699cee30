#include <string.h>

#include "lwip/def.h"

#include "fuzz.h"
#include "mcg_module.h"

#define ARGUMENTS_1 given[0]
#define ARGUMENTS_2 ARGUMENTS_1, given[1]
#define ARGUMENTS_3 ARGUMENTS_2, given[2]
#define ARGUMENTS_4 ARGUMENTS_3, given[3]
#define ARGUMENTS_5 ARGUMENTS_4, given[4]
#define CALL(name, count, results) \
  if (which-- == 0) \
    mcg_import_##name(ARGUMENTS_##count);

void fuzz_import(uint32_t which, const uint8_t *data, size_t size) {
  uint32_t given[5] = {0};
  memcpy(given, data, LWIP_MIN(size, sizeof given));
  if (!mcg_module_manifest() || !mcg_enter())
    return;
  MCG_IMPORTS(CALL)
  mcg_leave();
}

void fuzz_scribble(uint32_t pointer, const uint8_t *data, size_t size) {
  uint8_t *place = mcg_module_bytes(pointer, (uint32_t)size);
  if (place)
    memcpy(place, data, size);
}
