// wasm3 leaves a function as words in several pages: one for each operation, and one for each
// operand. We follow its control flow from the entry, so pages, dead code and most of its
// unconditional jumps fall away.

#include "mcg_options.h"

#if MCG_PACKS

#include "mcg_pack_function.h"

#include "mcg_arena.h"
#include "mcg_assembler.h"
#include "mcg_linkage.h"
#include "mcg_validator.h"
#include "mcg_wasm3_numbers.h"

// Pages grow with the function. Each loses a few words, and each nested `else` holds one.
#define SMALLEST_PAGE 256U
#define LARGEST_PAGE 2048U
#define POSITION_BITS 21
// Of an import: a result and five arguments.
#define LAST_IMPORT_SLOT 10U

// An operation's word is only a small number, so the rest of it can be its label.
union __attribute__((may_alias)) word {
  struct {
    uint32_t operation : 9;
    // A jump may lead here, so it must begin an instruction.
    uint32_t is_target : 1;
    uint32_t is_bound : 1;
    uint32_t position : POSITION_BITS;
  };
  uint32_t number;
  void *pointer;
};

_Static_assert(MCG_WASM3_OPERATIONS <= 1 << 9 && sizeof(union word) == sizeof(code_t),
               "a label fits beside an operation");

struct packer {
  struct mcg_assembler out;
  const M3Module *module;
  // Targets that may not be bound yet.
  union word **pending;
  uint32_t pending_count, most_pending;
};

static uint32_t page_size = SMALLEST_PAGE;

uint32_t mcg_code_page_size(void) {
  return page_size;
}

uint16_t mcg_type_number(const M3Module *module, const M3FuncType *type) {
  uint16_t index = 0;
  while (module->funcTypes[index] != type)
    index++;
  return (uint16_t)(index + 1);
}

// --- Jumps

static struct mcg_label label_of(const union word *word) {
  return (struct mcg_label){word->position, word->is_bound};
}

static void set_label(union word *word, struct mcg_label label) {
  mcg_require(label.position < 1U << POSITION_BITS, MCG_ERR_SIZE_LIMIT);
  word->position = label.position & ((1U << POSITION_BITS) - 1);
  word->is_bound = label.is_bound;
}

// The first operation from here on that does something. `Branch` never leads back.
static union word *first_work(union word *word) {
  bool begins_loop = false;
  while (word->operation == op_Branch || word->operation == op_Loop) {
    begins_loop |= word->operation == op_Loop;
    word = word->operation == op_Loop ? word + 1 : word[1].pointer;
    mcg_require_valid(word != NULL);
  }
  word->is_target |= begins_loop;
  return word;
}

static void pack_jump(struct packer *packer, unsigned operation, const uint32_t *operands,
                      union word *target) {
  mcg_require_valid(target != NULL);
  target = first_work(target);
  target->is_target = true;
  struct mcg_label label = label_of(target);
  if (!label.is_bound && label.position == 0) {
    mcg_require_valid(packer->pending_count < packer->most_pending);
    packer->pending[packer->pending_count++] = target;
  }
  mcg_assemble(&packer->out, operation, operands, &label);
  set_label(target, label);
}

static void pack_branch(struct packer *packer, union word *target) {
  pack_jump(packer, op_Branch, (uint32_t[MCG_MOST_OPERANDS]){0}, target);
}

// Its words: the index's slot, the last index, and the targets.
static void pack_table(struct packer *packer, const union word *operands) {
  struct mcg_assembler *out = &packer->out;
  mcg_assemble_input(out, operands[0].number);
  mcg_assemble_opcode(out, MCG_OP_BranchTable);
  mcg_assemble_slot(out, operands[0].number);
  mcg_assemble_number(out, operands[1].number, 4);
  mcg_assemble_number(out, mcg_jump_size(out), 1);
  for (uint32_t i = 0; i <= operands[1].number; i++)
    pack_branch(packer, operands[2 + i].pointer);
}

// --- Calls

// The global that the function pays from, if it is the one that `mcgate build` adds, or else -1.
static int meter_paid_by(const M3Module *module, const M3Function *function) {
  // Its size and no locals; if (!meter) unreachable; meter = meter - 1.
  enum { SIZE = 17, FIRST_MENTION = 3 };
  if (function->wasmEnd - function->wasm != SIZE || function->funcType->numArgs != 0 ||
      function->funcType->numRets != 0)
    return -1;
  uint8_t meter = function->wasm[FIRST_MENTION];
  const uint8_t body[SIZE] = {SIZE - 1, 0,     0x23, meter, 0x45, 0x04, 0x40,  0x00, 0x0b,
                              0x23,     meter, 0x41, 1,     0x6b, 0x24, meter, 0x0b};
  bool is_global = meter < 0x80 && meter < module->numGlobals;
  return is_global && memcmp(function->wasm, body, SIZE) == 0 ? meter : -1;
}

static void pack_host_call(struct mcg_assembler *out, enum mcg_import import, uint32_t slot) {
  mcg_assemble_opcode(out, MCG_OP_CallHost);
  mcg_assemble_number(out, import, 1);
  mcg_assemble_slot(out, slot);
  mcg_assembler_reserve(out, slot + LAST_IMPORT_SLOT);
}

static void pack_call(struct packer *packer, const M3Function *callee, uint32_t slot) {
  struct mcg_assembler *out = &packer->out;
  uint32_t index = (uint32_t)(callee - packer->module->functions);
  if (index < packer->module->numFuncImports) {
    enum mcg_import import = mcg_find_import(callee);
    mcg_require_valid(import != MCG_IMPORT_COUNT);
    pack_host_call(out, import, slot);
    return;
  }
  int meter = meter_paid_by(packer->module, callee);
  if (meter >= 0) {
    mcg_assemble_opcode(out, MCG_OP_Pay);
    mcg_assemble_number(out, (uint32_t)meter, 1);
    return;
  }
  mcg_assemble_opcode(out, MCG_OP_Call);
  mcg_assemble_number(out, index, 2);
  mcg_assemble_slot(out, slot);
}

// Its words: the index's slot, the table, the type, and the slot of the callee's frame.
static void pack_indirect_call(struct packer *packer, const union word *operands) {
  struct mcg_assembler *out = &packer->out;
  mcg_assemble_input(out, operands[0].number);
  mcg_assemble_opcode(out, MCG_OP_CallIndirect);
  mcg_assemble_slot(out, operands[0].number);
  mcg_assemble_number(out, mcg_type_number(packer->module, operands[2].pointer), 2);
  mcg_assemble_slot(out, operands[3].number);
}

// --- Operations. Each of these returns the word that follows, or NULL if control does not go on.

static void pack_constant(struct mcg_assembler *out, uint32_t value, uint32_t slot) {
  mcg_assemble(out, op_Const32, (uint32_t[MCG_MOST_OPERANDS]){value, slot}, NULL);
}

static union word *pack_wide_constant(struct packer *packer, union word *operands) {
  uint32_t halves[2];
  memcpy(halves, operands, sizeof halves);
  union word *slot = operands + sizeof(uint64_t) / sizeof(union word);
  pack_constant(&packer->out, halves[0], slot->number);
  pack_constant(&packer->out, halves[1], slot->number + 1);
  return slot + 1;
}

static union word *pack_by_form(struct packer *packer, unsigned operation, union word *words) {
  const char *form = mcg_form_of(operation);
  mcg_require_valid(form != NULL);
  uint32_t operands[MCG_MOST_OPERANDS] = {0};
  union word *jump = NULL;
  for (unsigned at = 0; form[at]; at++, words++) {
    operands[at] = words->number;
    if (form[at] == 'j')
      jump = words;
    if (form[at] == 'g')
      operands[at] = (uint32_t)(((uintptr_t)words->pointer - (uintptr_t)packer->module->globals) /
                                sizeof(M3Global));
  }
  if (jump)
    pack_jump(packer, operation, operands, jump->pointer);
  else
    mcg_assemble(&packer->out, operation, operands, NULL);
  return operation == op_Unreachable ? NULL : words;
}

static union word *pack_operation(struct packer *packer, union word *word) {
  union word *operands = word + 1;
  switch (word->operation) {
  // No function counts as compiled for long, so wasm3 takes every callee to be still to compile.
  case op_Compile:
    pack_call(packer, operands[0].pointer, operands[1].number);
    return operands + 2;
  case op_CallIndirect:
    pack_indirect_call(packer, operands);
    return operands + 4;
  case op_Return:
    mcg_assemble_opcode(&packer->out, MCG_OP_Return);
    return NULL;
  case op_BranchTable:
    pack_table(packer, operands);
    return NULL;
  // wasm3 goes round a loop by returning to its `Loop`. For us these are jumps like any other.
  case op_ContinueLoop:
    pack_branch(packer, operands[0].pointer);
    return NULL;
  case op_ContinueLoopIf:
    return pack_by_form(packer, op_BranchIf_r, operands);
  case op_BranchIfPrologue_r:
    return pack_by_form(packer, op_If_r, operands);
  case op_BranchIfPrologue_s:
    return pack_by_form(packer, op_If_s, operands);
  case op_Const64:
    return pack_wide_constant(packer, operands);
  case op_MemSize:
    mcg_assemble_opcode(&packer->out, MCG_OP_MemSize);
    return operands;
  case op_MemGrow:
    mcg_assemble_opcode(&packer->out, MCG_OP_MemGrow);
    return operands;
  default:
    return pack_by_form(packer, word->operation, operands);
  }
}

// Packs until control ends, or comes to code that is packed already.
static void pack_run(struct packer *packer, union word *word) {
  struct mcg_assembler *out = &packer->out;
  while (word) {
    word = first_work(word);
    if (word->is_bound && word->operation != op_Return) {
      pack_branch(packer, word);
      return;
    }
    if (word->is_target && !word->is_bound) {
      struct mcg_label label = label_of(word);
      mcg_bind(out, &label);
      set_label(word, label);
    }
    uint32_t start = out->size, earlier = out->fusible;
    uint8_t earlier_opcode = out->code[earlier];
    union word *next = pack_operation(packer, word);
    bool was_fused = earlier != 0 && out->code[earlier] != earlier_opcode;
    // One that was fused with the instruction before has no place of its own. Should a jump to it
    // turn up, it is packed once more.
    if (!word->is_bound && !was_fused)
      set_label(word, (struct mcg_label){start, true});
    word = next;
  }
}

// --- Functions

static void clear_locals(struct mcg_assembler *out, const struct mcg_survey *survey) {
  const M3Compilation *compilation = out->compilation;
  for (unsigned local = 0; local < compilation->stackFirstDynamicIndex; local++) {
    if (!(survey->read_first[local / 8] >> local % 8 & 1))
      continue;
    pack_constant(out, 0, compilation->wasmStack[local]);
    if (compilation->typeStack[local] == c_m3Type_i64)
      pack_constant(out, 0, compilation->wasmStack[local] + 1U);
  }
}

// Returns the first word after wasm3's `Entry`. Its pages are the caller's to free.
static union word *compile(M3Function *function) {
  size_t size = (size_t)(function->wasmEnd - function->wasm);
  page_size = SMALLEST_PAGE;
  while (page_size < LARGEST_PAGE && page_size < size / 8)
    page_size *= 2;
  M3Runtime *runtime = function->module->runtime;
  runtime->pagesOpen = runtime->pagesFull = NULL;
  M3Result error = CompileFunction(function);
  mcg_require(error != m3Err_functionStackOverflow, MCG_ERR_FRAME_LIMIT);
  mcg_require_valid(!error);
  union word *entry = (union word *)function->compiled;
  function->compiled = NULL;
  return entry + 2;
}

static void pack_body(struct packer *packer, union word *first, const struct mcg_survey *survey,
                      bool is_far) {
  packer->most_pending = survey->targets;
  packer->pending = mcg_arena_calloc(survey->targets, sizeof(union word *));
  mcg_assembler_begin(&packer->out, &packer->module->runtime->compilation, is_far);
  clear_locals(&packer->out, survey);
  pack_run(packer, first);
  while (packer->pending_count > 0) {
    union word *target = packer->pending[--packer->pending_count];
    if (!target->is_bound)
      pack_run(packer, target);
  }
}

static void pack_import(struct mcg_assembler *out, const M3Function *function) {
  enum mcg_import import = mcg_find_import(function);
  mcg_assembler_begin(out, NULL, false);
  if (import == MCG_IMPORT_COUNT) {
    mcg_assemble(out, op_Unreachable, (uint32_t[MCG_MOST_OPERANDS]){0}, NULL);
    return;
  }
  pack_host_call(out, import, 0);
  mcg_assemble_opcode(out, MCG_OP_Return);
}

struct mcg_reader mcg_pack_function(M3Module *module, uint32_t index) {
  M3Function *function = &module->functions[index];
  struct packer packer = {.module = module};
  if (index < module->numFuncImports) {
    pack_import(&packer.out, function);
  } else {
    struct mcg_survey survey;
    mcg_validate(function, &survey);
    const uint8_t *scratch = mcg_arena_top();
    bool is_far = false;
    do {
      mcg_arena_end_with(scratch, 0);
      pack_body(&packer, compile(function), &survey, is_far);
      is_far = true;
    } while (mcg_assembler_is_void(&packer.out));
  }
  return (struct mcg_reader){packer.out.code, packer.out.code + packer.out.size};
}

#endif
