#include "mcg_options.h"

#if MCG_PACKS

#include "mcg_sections.h"

#include "mcg_arena.h"
#include "mcg_validator.h"

#define PREAMBLE_SIZE 8

enum section { CUSTOM = 0, ELEMENTS = 9, CODE = 10, DATA = 11, DATA_COUNT = 12 };

// wasm3's parser, which its headers do not declare.
M3Result ParseModuleSection(M3Module *module, u8 section, bytes_t bytes, u32 size);

// One constant, or one of the first `known` globals. An imported global is zero.
static int64_t read_expression(struct mcg_reader *reader, const M3Module *module, uint32_t known) {
  uint8_t opcode = mcg_read_byte(reader);
  int64_t value;
  if (opcode == c_waOp_getGlobal) {
    value = module->globals[mcg_read_index(reader, known)].i64Value;
  } else {
    mcg_require_valid(opcode == c_waOp_i32_const || opcode == c_waOp_i64_const);
    value = mcg_read_signed(reader, opcode == c_waOp_i32_const ? 32 : 64);
  }
  mcg_require_valid(mcg_read_byte(reader) == c_waOp_end);
  return value;
}

uint32_t mcg_read_count(struct mcg_reader *section) {
  return section->next ? mcg_read_number(section) : 0;
}

uint32_t mcg_read_segment_start(struct mcg_reader *section, const M3Module *module) {
  mcg_read_index(section, 1);
  return (uint32_t)read_expression(section, module, module->numGlobals);
}

static void evaluate_globals(M3Module *module) {
  for (uint32_t i = 0; i < module->numGlobals; i++) {
    M3Global *global = &module->globals[i];
    if (global->initExpr)
      global->i64Value = read_expression(
          &(struct mcg_reader){global->initExpr, global->initExpr + global->initExprSize}, module,
          i);
  }
}

// With 32-bit pointers, a wild size would take wasm3 round the end of memory.
static void check_body_sizes(struct mcg_reader section) {
  for (uint32_t bodies = mcg_read_number(&section); bodies > 0; bodies--)
    mcg_read_part(&section);
}

// The count of data segments comes out of turn, before the code.
static unsigned rank_of(uint8_t id) {
  return id == DATA_COUNT ? 2 * CODE - 1 : 2U * id;
}

// wasm3 is given the sections one by one, so that it keeps no names and no segments.
static void parse(struct mcg_sections *sections, struct mcg_reader file) {
  for (unsigned rank = 0; mcg_has_more(&file);) {
    uint8_t id = mcg_read_byte(&file);
    struct mcg_reader section = mcg_read_part(&file);
    if (id == CUSTOM)
      continue;
    mcg_require_valid(id <= DATA_COUNT && rank_of(id) > rank);
    rank = rank_of(id);
    if (id == CODE)
      check_body_sizes(section);
    if (id == ELEMENTS)
      sections->elements = section;
    else if (id == DATA)
      sections->data = section;
    else
      mcg_require_valid(!ParseModuleSection(sections->module, id, section.next,
                                            (u32)(section.end - section.next)));
  }
}

struct mcg_sections *mcg_parse_sections(const uint8_t *bytes, size_t size) {
  struct mcg_sections *sections = mcg_arena_calloc(1, sizeof *sections);
  M3Module *module = sections->module = mcg_arena_calloc(1, sizeof *module);
  module->environment = m3_NewEnvironment();
  module->runtime = m3_NewRuntime(module->environment, 0, NULL);
  module->startFunction = -1;
  module->wasmStart = bytes;
  module->wasmEnd = bytes + size;
  mcg_require_valid(size >= PREAMBLE_SIZE);
  parse(sections, (struct mcg_reader){bytes + PREAMBLE_SIZE, bytes + size});
  mcg_require(module->numFunctions <= UINT16_MAX && module->numFuncTypes < UINT16_MAX,
              MCG_ERR_SIZE_LIMIT);
  evaluate_globals(module);
  // wasm3 compiles no call of an import that seems not to be linked.
  for (uint32_t i = 0; i < module->numFuncImports; i++)
    module->functions[i].module = module;
  return sections;
}

#endif
