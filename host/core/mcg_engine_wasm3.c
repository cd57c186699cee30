#include "mcg_options.h"

#if !MCG_AHEAD_OF_TIME

#include "mcg_engine.h"

#include <string.h>

#include "mcg_arena.h"

#include "mcg_wasm3_options.h"

// The public header has no way to cap linear memory below one page.
#include "m3_env.h"

static IM3Runtime runtime;
static IM3Function functions[MCG_EXPORT_COUNT];
static IM3Global meter;
static M3TaggedValue full_meter;

static const char bad_import[] = "bad import";

// What the arena will hold at the least, once the module is compiled.
static size_t least_needed;

// Each page of compiled code wastes a few words, and one for each nested `else` stays part empty.
// So they get smaller near the end.
uint32_t mcg_code_page_size(void) {
  uint32_t size = 4096;
  while (size > 512 && mcg_arena_peak() + (size_t)8 * size > least_needed)
    size /= 2;
  return size;
}

// wasm3 gives each argument a 64-bit slot.
#define ARGUMENTS_1 (uint32_t) slots[0]
#define ARGUMENTS_2 ARGUMENTS_1, (uint32_t)slots[1]
#define ARGUMENTS_3 ARGUMENTS_2, (uint32_t)slots[2]
#define ARGUMENTS_4 ARGUMENTS_3, (uint32_t)slots[3]
#define ARGUMENTS_5 ARGUMENTS_4, (uint32_t)slots[4]

// A result has the first slot, and the arguments follow it.
#define CALL_0(name, count) return mcg_import_##name(ARGUMENTS_##count) ? m3Err_none : bad_import
#define CALL_1(name, count) \
  int32_t *result = (int32_t *)slots++; \
  *result = mcg_import_##name(ARGUMENTS_##count); \
  return *result >= 0 ? m3Err_none : bad_import

#define ADAPTER(name, count, results) \
  static const void *call_##name(IM3Runtime caller, IM3ImportContext context, uint64_t *slots, \
                                 void *memory) { \
    (void)caller, (void)context, (void)memory; \
    CALL_##results(name, count); \
  }
MCG_IMPORTS(ADAPTER)

static bool link_imports(IM3Module module) {
  static const struct {
    const char *name;
    M3RawCall call;
    uint8_t count, results;
  } imports[] = {
#define IMPORT(name, count, results) {#name, call_##name, count, results},
      MCG_IMPORTS(IMPORT)};

  for (size_t i = 0; i < sizeof imports / sizeof *imports; i++) {
    char signature[] = "v(iiiii)";
    signature[0] = imports[i].results ? 'i' : 'v';
    memcpy(signature + 2 + imports[i].count, ")", 2);
    M3Result error =
        m3_LinkRawFunction(module, "host", imports[i].name, signature, imports[i].call);
    if (error && error != m3Err_functionLookupFailed)
      return false;
  }
  return true;
}

// wasm3 reads and writes as many bytes of ours as the types say.
static bool has_signature(IM3Function function, uint32_t count) {
  bool matches = m3_GetArgCount(function) == count && m3_GetRetCount(function) == 1 &&
                 m3_GetRetType(function, 0) == c_m3Type_i32;
  for (uint32_t i = 0; i < count && matches; i++)
    matches = m3_GetArgType(function, i) == c_m3Type_i32;
  return matches;
}

static bool find_exports(void) {
  static const struct {
    const char *name;
    uint8_t count;
    bool required;
  } exports[] = {
#define EXPORT(name, count, required) {#name, count, required},
      MCG_EXPORTS(EXPORT)};

  for (size_t i = 0; i < MCG_EXPORT_COUNT; i++) {
    IM3Function function = NULL;
    if (m3_FindFunction(&function, runtime, exports[i].name) == m3Err_none) {
      if (!has_signature(function, exports[i].count))
        return false;
    } else if (exports[i].required) {
      return false;
    }
    functions[i] = function;
  }
  return true;
}

static bool instantiate(const uint8_t *bytes, size_t size, const struct mcg_manifest *manifest) {
  IM3Environment environment = m3_NewEnvironment();
  IM3Module module;
  least_needed = manifest->memory + 5 * size;
  runtime = m3_NewRuntime(environment, manifest->stack, NULL);
  runtime->memoryLimit = manifest->memory;
  if (m3_ParseModule(environment, &module, bytes, (uint32_t)size) || m3_LoadModule(runtime, module))
    return false;

  full_meter = (M3TaggedValue){.type = c_m3Type_i32, .value.i32 = manifest->fuel};
  meter = m3_FindGlobal(module, "fuel");
  // All of it is compiled now, so that memory cannot run out in the middle of a packet.
  return m3_GetMemorySize(runtime) >= manifest->memory && link_imports(module) &&
         !m3_CompileModule(module) && !m3_SetGlobal(meter, &full_meter) && !m3_RunStart(module) &&
         find_exports();
}

enum mcg_status mcg_engine_load(const uint8_t *module, size_t size,
                                const struct mcg_manifest *manifest) {
  jmp_buf exhausted;
  volatile enum mcg_status status = MCG_ERR_NO_MEMORY;
  mcg_arena_open(&exhausted);
  if (setjmp(exhausted) == 0)
    status = instantiate(module, size, manifest) ? MCG_OK : MCG_ERR_BAD_MODULE;
  mcg_arena_open(NULL);
  return status;
}

uint8_t *mcg_engine_memory(void) {
  uint32_t size;
  return m3_GetMemory(runtime, &size, 0);
}

bool mcg_engine_has(enum mcg_export function) {
  return functions[function] != NULL;
}

enum mcg_trap mcg_engine_call(enum mcg_export function, const uint32_t arguments[3],
                              int32_t *result) {
  const void *given[] = {&arguments[0], &arguments[1], &arguments[2]};
  const void *wanted[] = {result};
  IM3Function callee = functions[function];
  m3_SetGlobal(meter, &full_meter);
  M3Result error = m3_Call(callee, m3_GetArgCount(callee), given);
  if (!error && !m3_GetResults(callee, 1, wanted))
    return MCG_TRAP_NONE;
  if (error == bad_import)
    return MCG_TRAP_BAD_IMPORT;
  M3TaggedValue left;
  m3_GetGlobal(meter, &left);
  return left.value.i32 == 0 ? MCG_TRAP_OUT_OF_FUEL : MCG_TRAP_FAULT;
}

#endif
