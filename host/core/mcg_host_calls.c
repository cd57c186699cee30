// Calls an import with the arguments that wasm3 has put in its slots.

#include "mcg_linkage.h"

#define ARGUMENTS_1(first) slots[first]
#define ARGUMENTS_2(first) ARGUMENTS_1(first), slots[(first) + 2]
#define ARGUMENTS_3(first) ARGUMENTS_2(first), slots[(first) + 4]
#define ARGUMENTS_4(first) ARGUMENTS_3(first), slots[(first) + 6]
#define ARGUMENTS_5(first) ARGUMENTS_4(first), slots[(first) + 8]

static bool give_result(uint32_t *slots, int32_t result) {
  slots[0] = (uint32_t)result;
  return result >= 0;
}

#define CALL_0(name, count) mcg_import_##name(ARGUMENTS_##count(0))
#define CALL_1(name, count) give_result(slots, mcg_import_##name(ARGUMENTS_##count(2)))

bool mcg_call_import(uint32_t import, uint32_t *slots) {
  switch (import) {
#define CASE(name, count, results) \
  case MCG_IMPORT_##name: \
    return CALL_##results(name, count);
    MCG_IMPORTS(CASE)
  default:
    return false;
  }
}
