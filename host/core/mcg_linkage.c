#include "mcg_options.h"

#if MCG_COMPILES

#include "mcg_linkage.h"

#include "mcg_attempt.h"
#include "mcg_wasm3_options.h"

struct signature {
  const char *name;
  uint8_t parameters, results;
};

// wasm3 reads and writes as many slots as the types say.
static void require_signature(const M3Function *function, const struct signature *signature) {
  const M3FuncType *type = function->funcType;
  mcg_require(type->numArgs == signature->parameters && type->numRets == signature->results,
              MCG_ERR_BAD_MODULE);
  for (int i = 0; i < type->numArgs + type->numRets; i++)
    mcg_require(type->types[i] == c_m3Type_i32, MCG_ERR_BAD_MODULE);
}

enum mcg_import mcg_find_import(const M3Function *function) {
#define IMPORT(name, count, results) {#name, count, results},
  static const struct signature imports[] = {MCG_IMPORTS(IMPORT)};
  for (unsigned i = 0; i < MCG_IMPORT_COUNT; i++) {
    if (strcmp(function->import.moduleUtf8, "host") == 0 &&
        strcmp(function->import.fieldUtf8, imports[i].name) == 0) {
      require_signature(function, &imports[i]);
      return (enum mcg_import)i;
    }
  }
  return MCG_IMPORT_COUNT;
}

M3Function *mcg_find_export(M3Module *module, enum mcg_export function) {
#define EXPORT(name, count, required) {{#name, count, 1}, required},
  static const struct {
    struct signature signature;
    bool is_required;
  } exports[] = {MCG_EXPORTS(EXPORT)};
  M3Function *found = v_FindFunction(module, exports[function].signature.name);
  mcg_require(found || !exports[function].is_required, MCG_ERR_BAD_MODULE);
  if (found)
    require_signature(found, &exports[function].signature);
  return found;
}

#endif
