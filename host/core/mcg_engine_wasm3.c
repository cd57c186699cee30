// The engine with wasm3's own dispatch. It keeps the compiled code as wasm3 left it, in the arena.

#include "mcg_options.h"

#if MCG_STOCK_DISPATCH && !MCG_AHEAD_OF_TIME

#include "mcg_engine.h"

#include "mcg_arena.h"
#include "mcg_attempt.h"
#include "mcg_linkage.h"

// The public header has no way to cap linear memory below one page.
#include "mcg_wasm3_options.h"

// A call that finds the C stack below this traps. See mcg_wasm3_dispatch.h.
extern uintptr_t mcg_stack_floor;

static struct {
  const uint8_t *bytes;
  size_t size;
  const struct mcg_manifest *manifest;
} loading;

static IM3Runtime runtime;
static IM3Function functions[MCG_EXPORT_COUNT];
static IM3Global meter;
static M3TaggedValue full_meter;

static const char bad_import[] = "bad import";

// Each page of compiled code wastes a few words, and one for each nested `else` stays part empty.
// So they get smaller near what the arena will hold at the least, once the module is compiled.
uint32_t mcg_code_page_size(void) {
  size_t least_needed = loading.manifest->memory + 5 * loading.size;
  size_t used = (size_t)(mcg_arena_top() - mcg_arena_bottom());
  uint32_t size = 4096;
  while (size > 512 && used + (size_t)8 * size > least_needed)
    size /= 2;
  return size;
}

static const void *call_import(IM3Runtime caller, IM3ImportContext context, uint64_t *slots,
                               void *memory) {
  (void)caller, (void)memory;
  return mcg_call_import((uint32_t)(uintptr_t)context->userdata, (uint32_t *)slots) ? m3Err_none
                                                                                    : bad_import;
}

static void require_success(M3Result error) {
  mcg_require(error != m3Err_functionStackOverflow, MCG_ERR_FRAME_LIMIT);
  mcg_require(!error, MCG_ERR_BAD_MODULE);
}

static void link_imports(IM3Module module) {
  for (uint32_t i = 0; i < module->numFuncImports; i++) {
    IM3Function function = &module->functions[i];
    enum mcg_import import = mcg_find_import(function);
    if (import != MCG_IMPORT_COUNT)
      require_success(m3_LinkRawFunctionEx(module, "host", function->import.fieldUtf8, NULL,
                                           call_import, (void *)(uintptr_t)import));
  }
}

static void prepare_call(void) {
  uintptr_t here = (uintptr_t)__builtin_frame_address(0);
  mcg_stack_floor = here > MCG_STOCK_STACK ? here - MCG_STOCK_STACK : 0;
  m3_SetGlobal(meter, &full_meter);
}

static void instantiate(void) {
  const struct mcg_manifest *manifest = loading.manifest;
  mcg_arena_end_with(mcg_arena_bottom(), 0);
  IM3Environment environment = m3_NewEnvironment();
  IM3Module module;
  runtime = m3_NewRuntime(environment, manifest->stack, NULL);
  runtime->memoryLimit = manifest->memory;
  require_success(m3_ParseModule(environment, &module, loading.bytes, (uint32_t)loading.size));
  require_success(m3_LoadModule(runtime, module));
  mcg_require(m3_GetMemorySize(runtime) >= manifest->memory, MCG_ERR_BAD_MODULE);
  link_imports(module);
  // All of it is compiled now, so that memory cannot run out in the middle of a packet.
  require_success(m3_CompileModule(module));
  for (unsigned i = 0; i < MCG_EXPORT_COUNT; i++)
    functions[i] = mcg_find_export(module, (enum mcg_export)i);

  full_meter = (M3TaggedValue){.type = c_m3Type_i32, .value.i32 = manifest->fuel};
  meter = m3_FindGlobal(module, "fuel");
  require_success(m3_SetGlobal(meter, &full_meter));
}

enum mcg_status mcg_engine_load(const uint8_t *module, size_t size,
                                const struct mcg_manifest *manifest) {
  loading.bytes = module;
  loading.size = size;
  loading.manifest = manifest;
  enum mcg_status status = mcg_attempt(instantiate);
  if (status != MCG_OK)
    return status;
  prepare_call();
  return m3_RunStart(runtime->modules) ? MCG_ERR_BAD_MODULE : MCG_OK;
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
  prepare_call();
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
