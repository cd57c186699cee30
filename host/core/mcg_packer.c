// Between steps the arena holds wasm3's records of the module, and then what has been packed if
// there is no store. Each function is compiled and packed above those.

#include "mcg_options.h"

#if MCG_PACKS

#include "mcg_packer.h"

#include "mcg_arena.h"
#include "mcg_linkage.h"
#include "mcg_manifest.h"
#include "mcg_pack_function.h"
#include "mcg_packed.h"
#include "mcg_sections.h"

// Bytes of the file for each step.
#define STEP_SIZE 1024U
// Parsing is this many times quicker than packing, and a function costs this much besides its
// bytes.
#define PARSING_SPEED 16U
#define FUNCTION_COST 16U

// Never leaves this file.
#define STORE_FAILED MCG_STATUS_COUNT

static struct {
  struct mcg_bytes wasm;
  const struct mcg_packed_store *store;
  // NULL before the first step.
  struct mcg_sections *sections;
  // Of the functions that are packed.
  uint32_t *entries, function_count;
  // Where the result is built if there is no store, and its size so far.
  uint8_t *draft;
  uint32_t size;
  const uint8_t *result;
} packer;

// It also frees the scratch memory, which is where the bytes may be.
static void append(const void *bytes, size_t size) {
  mcg_require(size <= INT32_MAX - packer.size, MCG_ERR_SIZE_LIMIT);
  mcg_arena_end_with(packer.draft, packer.store ? 0 : packer.size + size);
  if (packer.store)
    mcg_require(packer.store->append(bytes, size), STORE_FAILED);
  else
    memmove(packer.draft + packer.size, bytes, size);
  packer.size += (uint32_t)size;
}

static void align(void) {
  append(&(uint32_t){0}, (0U - packer.size) % 4);
}

static struct mcg_packed_table append_table(const void *rows, uint32_t count, size_t row_size) {
  struct mcg_packed_table table = {packer.size, count};
  append(rows, count * row_size);
  return table;
}

// --- What follows the functions

static struct mcg_packed_table append_elements(const struct mcg_sections *sections) {
  const M3Module *module = sections->module;
  struct mcg_packed_element *elements = (void *)mcg_arena_top();
  uint32_t size = 0;
  struct mcg_reader section = sections->elements;
  for (uint32_t segments = mcg_read_count(&section); segments > 0; segments--) {
    uint32_t index = mcg_read_segment_start(&section, module), count = mcg_read_number(&section);
    mcg_require(index <= UINT16_MAX && count <= UINT16_MAX - index, MCG_ERR_SIZE_LIMIT);
    if (index + count > size) {
      mcg_arena_end_with(elements, (index + count) * sizeof *elements);
      memset(elements + size, 0, (index + count - size) * sizeof *elements);
      size = index + count;
    }
    for (; count > 0; count--) {
      uint32_t function = mcg_read_index(&section, module->numFunctions);
      elements[index++] = (struct mcg_packed_element){
          (uint16_t)function, mcg_type_number(module, module->functions[function].funcType)};
    }
  }
  return append_table(elements, size, sizeof *elements);
}

static struct mcg_packed_table append_globals(const M3Module *module) {
  struct mcg_packed_table table = {packer.size, module->numGlobals};
  for (uint32_t i = 0; i < module->numGlobals; i++)
    append(&module->globals[i].i64Value, sizeof(uint64_t));
  return table;
}

static struct mcg_packed_table append_segments(const struct mcg_sections *sections,
                                               uint32_t memory) {
  struct mcg_reader section = sections->data;
  bool is_in_file = !packer.store && (size_t)(section.end - section.next) > packer.wasm.size / 2;
  struct mcg_packed_table table = {packer.size, mcg_read_count(&section)};
  for (uint32_t i = 0; i < table.count; i++) {
    uint32_t address = mcg_read_segment_start(&section, sections->module);
    struct mcg_reader bytes = mcg_read_part(&section);
    size_t size = (size_t)(bytes.end - bytes.next);
    mcg_require_valid(address <= memory && size <= memory - address && size <= INT32_MAX);
    append(&(struct mcg_packed_segment){address, size & INT32_MAX, is_in_file},
           sizeof(struct mcg_packed_segment));
    if (is_in_file)
      append(&bytes.next, sizeof bytes.next);
    else
      append(bytes.next, size);
    align();
  }
  return table;
}

static uint32_t entry_of(const M3Module *module, const M3Function *function) {
  return function ? packer.entries[function - module->functions] : 0;
}

static void describe(struct mcg_packed *packed, M3Module *module) {
  const M3Global *meter = m3_FindGlobal(module, "fuel");
  mcg_require_valid(meter && meter->type == c_m3Type_i32);
  packed->meter = (uint32_t)(meter - module->globals);
  packed->pages = module->memoryInfo.initPages;
  mcg_require_valid(!module->memoryImported && packed->manifest.memory <= (uint64_t)packed->pages
                                                                              << 16);
  if (module->startFunction >= 0) {
    const M3Function *start = &module->functions[module->startFunction];
    mcg_require_valid(start->funcType->numArgs == 0 && start->funcType->numRets == 0);
    packed->start = entry_of(module, start);
  }
  for (unsigned i = 0; i < MCG_EXPORT_COUNT; i++)
    packed->exports[i] = entry_of(module, mcg_find_export(module, (enum mcg_export)i));
}

// Apart from the step, so that its frame is not on the stack while wasm3 compiles.
__attribute__((noinline)) static void finish(void) {
  M3Module *module = packer.sections->module;
  struct mcg_packed packed = {.format = MCG_PACKED_FORMAT};
  enum mcg_status status = mcg_manifest_read(packer.wasm.start, packer.wasm.size, &packed.manifest);
  mcg_require(status == MCG_OK, status);
  describe(&packed, module);
  align();
  packed.entries = append_table(packer.entries, module->numFunctions, sizeof *packer.entries);
  packed.elements = append_elements(packer.sections);
  packed.globals = append_globals(module);
  packed.segments = append_segments(packer.sections, packed.manifest.memory);
  append(&packed, sizeof packed);
  packer.result =
      packer.store ? packer.store->close() : memmove(mcg_arena_bottom(), packer.draft, packer.size);
  mcg_require(packer.result != NULL, STORE_FAILED);
}

// --- Steps

static void begin(void) {
  mcg_arena_end_with(mcg_arena_bottom(), 0);
  packer.sections = mcg_parse_sections(packer.wasm.start, packer.wasm.size);
  packer.entries = mcg_arena_calloc(packer.sections->module->numFunctions, sizeof *packer.entries);
  packer.draft = mcg_arena_top();
  append(MCG_PACKED_MAGIC, MCG_PACKED_MAGIC_SIZE);
}

static size_t cost_of(const M3Function *function) {
  return FUNCTION_COST + (size_t)(function->wasmEnd - function->wasm);
}

static void step(void) {
  size_t done = 0;
  if (!packer.sections) {
    begin();
    done = packer.wasm.size / PARSING_SPEED;
  }
  M3Module *module = packer.sections->module;
  for (; packer.function_count < module->numFunctions; packer.function_count++) {
    size_t cost = cost_of(&module->functions[packer.function_count]);
    if (done > 0 && done + cost > STEP_SIZE)
      return;
    done += cost;
    packer.entries[packer.function_count] = packer.size;
    struct mcg_reader code = mcg_pack_function(module, packer.function_count);
    append(code.next, (size_t)(code.end - code.next));
  }
  // The module is started in the step that finishes it, so a large one gets a step for that.
  if (done == 0 || done + packer.wasm.size / PARSING_SPEED <= STEP_SIZE)
    finish();
}

void mcg_packer_begin(struct mcg_bytes wasm, const struct mcg_packed_store *store) {
  memset(&packer, 0, sizeof packer);
  packer.wasm = wasm;
  packer.store = store;
}

enum mcg_status mcg_packer_step(struct mcg_bytes *packed) {
  enum mcg_status status = mcg_attempt(step);
  if (status == STORE_FAILED) {
    mcg_packer_begin(packer.wasm, NULL);
    status = MCG_OK;
  }
  *packed = (struct mcg_bytes){packer.result, packer.size};
  return status;
}

#endif
