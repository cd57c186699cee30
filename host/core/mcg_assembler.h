// Writes one packed function at the top of the arena. It chooses each instruction's form, fuses
// neighbours, and gives constants to the instructions that read them.
#ifndef MCG_ASSEMBLER_H
#define MCG_ASSEMBLER_H

#include "mcg_packed_operations.h"
#include "mcg_wasm3_options.h"

// A place that jumps lead to. Until it is bound, they are a list that runs through their operands.
struct mcg_label {
  // Where it is, or else where the newest of those operands ends; 0 if there is none.
  uint32_t position;
  bool is_bound;
};

struct mcg_assembler {
  uint8_t *code;
  uint32_t size;
  // Jumps have four bytes. Without this, a function is void if it comes out longer than they reach.
  bool is_far;
  // wasm3's record of the function, for its constants; NULL if it has none.
  const M3Compilation *compilation;
  // Where the opcode is that the next may be fused with; 0 for none.
  uint32_t fusible;
};

void mcg_assembler_begin(struct mcg_assembler *assembler, const M3Compilation *compilation,
                         bool is_far);
bool mcg_assembler_is_void(const struct mcg_assembler *assembler);

// The form of one of wasm3's operations, which is also that of its words. NULL if we lack it.
const char *mcg_form_of(unsigned operation);

// One of wasm3's operations, with MCG_MOST_OPERANDS values. `label` is for its `j`, if it has one.
void mcg_assemble(struct mcg_assembler *assembler, unsigned operation, const uint32_t *operands,
                  struct mcg_label *label);

// One of our own, piece by piece. A slot that it reads must first go through mcg_assemble_input.
void mcg_assemble_input(struct mcg_assembler *assembler, uint32_t slot);
void mcg_assemble_opcode(struct mcg_assembler *assembler, enum mcg_opcode opcode);
void mcg_assemble_slot(struct mcg_assembler *assembler, uint32_t slot);
void mcg_assemble_number(struct mcg_assembler *assembler, uint32_t number, unsigned size);

// Makes the frame reach this far.
void mcg_assembler_reserve(struct mcg_assembler *assembler, uint32_t slot);

// Bytes in an unconditional jump.
unsigned mcg_jump_size(const struct mcg_assembler *assembler);

// Puts the label before the next instruction.
void mcg_bind(struct mcg_assembler *assembler, struct mcg_label *label);

#endif
