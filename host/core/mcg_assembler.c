#include "mcg_options.h"

#if MCG_PACKS

#include "mcg_assembler.h"

#include "mcg_arena.h"
#include "mcg_attempt.h"
#include "mcg_wasm3_numbers.h"

// `Rare`, its operation and three operands.
#define LONGEST_INSTRUCTION (2 + MCG_MOST_OPERANDS * 4)

// NOLINTBEGIN(bugprone-macro-parentheses)
#define COMMON_OPCODE(name, form) [op_##name].common = MCG_OP_##name,
#define RARE_OPCODE(name, form) [op_##name].rare = MCG_RARE_##name,
static const struct {
  uint8_t common, rare;
} opcodes[MCG_WASM3_OPERATIONS] = {MCG_COMMON_OPERATIONS(COMMON_OPCODE)
                                       MCG_RARE_OPERATIONS(RARE_OPCODE)};

#define COMMON_FORM(name, form) [MCG_OP_##name] = form,
#define VARIANT_FORM(name, form) [MCG_OP_##name##_##form] = #form,
static const mcg_form forms[] = {MCG_COMMON_OPERATIONS(COMMON_FORM) MCG_VARIANTS(VARIANT_FORM)};

#define VARIANT(name, form) {MCG_OP_##name, MCG_OP_##name##_##form},
static const struct { uint8_t plain, variant; } variants[] = {MCG_VARIANTS(VARIANT)};
// NOLINTEND(bugprone-macro-parentheses)

static enum mcg_opcode fusion_of(unsigned first, unsigned second) {
  switch (first << 8 | second) {
#define FUSION(first, second) \
  case MCG_OP_##first << 8 | MCG_OP_##second: \
    return MCG_OP_##first##_then_##second;
    MCG_FUSIONS(FUSION)
  default:
    return MCG_NO_OPCODE;
  }
}

// --- Bytes

void mcg_assembler_begin(struct mcg_assembler *assembler, const M3Compilation *compilation,
                         bool is_far) {
  // The first byte is the size of the frame.
  *assembler = (struct mcg_assembler){mcg_arena_calloc(1, 1), 1, is_far, compilation, 0};
}

bool mcg_assembler_is_void(const struct mcg_assembler *assembler) {
  return !assembler->is_far && assembler->size > INT16_MAX;
}

static void put_at(uint8_t *place, uint32_t number, unsigned size) {
  for (; size > 0; size--, number >>= 8)
    *place++ = (uint8_t)number;
}

void mcg_assemble_number(struct mcg_assembler *assembler, uint32_t number, unsigned size) {
  put_at(assembler->code + assembler->size, number, size);
  assembler->size += size;
}

void mcg_assemble_opcode(struct mcg_assembler *assembler, enum mcg_opcode opcode) {
  mcg_arena_end_with(assembler->code, assembler->size + LONGEST_INSTRUCTION);
  uint8_t *previous = &assembler->code[assembler->fusible];
  enum mcg_opcode fused = assembler->fusible ? fusion_of(*previous, opcode) : MCG_NO_OPCODE;
  if (fused) {
    *previous = (uint8_t)fused;
    return;
  }
  assembler->fusible = assembler->size;
  mcg_assemble_number(assembler, opcode, 1);
}

// The frame covers every slot that an instruction names, and the next, as the value may be an i64.
// So the module's confinement does not rest on wasm3's count.
void mcg_assembler_reserve(struct mcg_assembler *assembler, uint32_t slot) {
  uint32_t pairs = (slot + 1) / 2 + 1;
  if (pairs > assembler->code[0])
    assembler->code[0] = (uint8_t)pairs;
}

void mcg_assemble_slot(struct mcg_assembler *assembler, uint32_t slot) {
  mcg_require(slot <= UINT8_MAX, MCG_ERR_FRAME_LIMIT);
  mcg_assembler_reserve(assembler, slot);
  mcg_assemble_number(assembler, slot, 1);
}

// --- Jumps

static unsigned distance_size(const struct mcg_assembler *assembler) {
  return mcg_operand_size('j', assembler->is_far);
}

unsigned mcg_jump_size(const struct mcg_assembler *assembler) {
  return (assembler->is_far ? 2 : 1) + distance_size(assembler);
}

static void put_jump(struct mcg_assembler *assembler, struct mcg_label *label) {
  mcg_require(label != NULL, MCG_ERR_BAD_MODULE);
  uint32_t end = assembler->size + distance_size(assembler);
  mcg_assemble_number(assembler, label->position - (label->is_bound ? end : 0),
                      distance_size(assembler));
  if (!label->is_bound)
    label->position = end;
}

void mcg_bind(struct mcg_assembler *assembler, struct mcg_label *label) {
  unsigned size = distance_size(assembler);
  for (uint32_t end = label->position; end != 0 && !mcg_assembler_is_void(assembler);) {
    uint8_t *operand = assembler->code + end - size;
    uint32_t earlier = 0;
    memcpy(&earlier, operand, size);
    put_at(operand, assembler->size - end, size);
    end = earlier;
  }
  *label = (struct mcg_label){assembler->size, true};
  assembler->fusible = 0;
}

// --- Constants. wasm3 copies all of a function's into slots at each call. We put one into the
// instruction that reads it, or failing that into its slot just before.

static bool is_constant(const struct mcg_assembler *assembler, uint32_t slot) {
  const M3Compilation *compilation = assembler->compilation;
  return compilation && slot >= compilation->slotFirstConstIndex &&
         slot < compilation->slotMaxConstIndex;
}

static uint32_t constant_in(const struct mcg_assembler *assembler, uint32_t slot) {
  return assembler->compilation->constants[slot - assembler->compilation->slotFirstConstIndex];
}

void mcg_assemble_input(struct mcg_assembler *assembler, uint32_t slot) {
  if (is_constant(assembler, slot))
    mcg_assemble(assembler, op_Const32,
                 (uint32_t[MCG_MOST_OPERANDS]){constant_in(assembler, slot), slot}, NULL);
}

// --- Instructions

#define EACH_OPERAND(at, form) \
  for (unsigned(at) = 0; (at) < MCG_MOST_OPERANDS && (form)[at]; (at)++)

const char *mcg_form_of(unsigned operation) {
  if (opcodes[operation].common)
    return forms[opcodes[operation].common];
  return opcodes[operation].rare ? mcg_rare_forms[opcodes[operation].rare] : NULL;
}

static bool operand_fits(const struct mcg_assembler *assembler, char letter, uint32_t operand) {
  switch (letter) {
  case 'k':
    return is_constant(assembler, operand) && constant_in(assembler, operand) <= UINT16_MAX;
  case 'n':
    return operand <= UINT16_MAX;
  case 'g':
    return operand <= UINT8_MAX;
  case 'j':
    return !assembler->is_far;
  default:
    return true;
  }
}

static bool fits(const struct mcg_assembler *assembler, const char *form,
                 const uint32_t *operands) {
  EACH_OPERAND(at, form) {
    if (!operand_fits(assembler, form[at], operands[at]))
      return false;
  }
  return true;
}

// MCG_NO_OPCODE if it takes a rare one.
static enum mcg_opcode choose(const struct mcg_assembler *assembler, unsigned operation,
                              const uint32_t *operands) {
  uint8_t plain = opcodes[operation].common;
  if (!plain || !fits(assembler, forms[plain], operands))
    return MCG_NO_OPCODE;
  bool has_constant = operation == op_Const32;
  EACH_OPERAND(at, forms[plain]) {
    has_constant |= forms[plain][at] == 's' && is_constant(assembler, operands[at]);
  }
  for (size_t i = 0; has_constant && i < sizeof variants / sizeof *variants; i++) {
    if (variants[i].plain == plain && fits(assembler, forms[variants[i].variant], operands))
      return (enum mcg_opcode)variants[i].variant;
  }
  return (enum mcg_opcode)plain;
}

void mcg_assemble(struct mcg_assembler *assembler, unsigned operation, const uint32_t *operands,
                  struct mcg_label *label) {
  uint32_t as_constant[MCG_MOST_OPERANDS] = {0};
  if (operation == op_CopySlot_32 && is_constant(assembler, operands[1])) {
    as_constant[0] = constant_in(assembler, operands[1]);
    as_constant[1] = operands[0];
    operation = op_Const32;
    operands = as_constant;
  }
  enum mcg_opcode opcode = choose(assembler, operation, operands);
  bool is_rare = opcode == MCG_NO_OPCODE;
  const char *form = is_rare ? mcg_rare_forms[opcodes[operation].rare] : forms[opcode];

  EACH_OPERAND(at, form) {
    if (form[at] != 's')
      continue;
    mcg_assemble_input(assembler, operands[at]);
    // It may be an i64.
    if (is_rare && operands[at] % 2 == 0 && is_constant(assembler, operands[at]))
      mcg_assemble_input(assembler, operands[at] + 1);
  }

  mcg_assemble_opcode(assembler, is_rare ? MCG_OP_Rare : opcode);
  if (is_rare)
    mcg_assemble_number(assembler, opcodes[operation].rare, 1);
  EACH_OPERAND(at, form) {
    uint32_t operand = form[at] == 'k' ? constant_in(assembler, operands[at]) : operands[at];
    if (form[at] == 's' || form[at] == 'd')
      mcg_assemble_slot(assembler, operand);
    else if (form[at] == 'j')
      put_jump(assembler, label);
    else
      mcg_assemble_number(assembler, operand, mcg_operand_size(form[at], is_rare));
  }
}

#endif
