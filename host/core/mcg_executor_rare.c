// The operations on i64, those that modules seldom use, and those with long operands. They are
// built for size, and have the whole of wasm3's register.

#if defined(__OPTIMIZE__) && !defined(__clang__)
#pragma GCC optimize("Os", "wrapv")
#endif

#include "mcg_options.h"

#if MCG_PACKED

#define MCG_REGISTER int64_t
#include "mcg_wasm3_operations.h"

#include "mcg_packed_operations.h"

static union mcg_operand unpack(struct mcg_machine *machine, char letter) {
  uint32_t value = mcg_fetch(machine, mcg_operand_size(letter, true));
  if (letter == 'g')
    return (union mcg_operand){.global = mcg_global(machine->memory, value)};
  if (letter == 'j')
    return (union mcg_operand){.word = (code_t)(machine->pc + (int32_t)value)};
  return (union mcg_operand){.number = value};
}

bool mcg_execute_rare(const struct mcg_instance *instance, struct mcg_rare_call *call) {
  struct mcg_machine machine = {call->pc, call->sp, instance->memory,
                                instance->packed->manifest.memory, (int64_t)call->r0};
  uint32_t opcode = mcg_fetch(&machine, 1);
  union mcg_operand operands[MCG_MOST_OPERANDS];
  for (unsigned at = 0; mcg_rare_forms[opcode][at]; at++)
    operands[at] = unpack(&machine, mcg_rare_forms[opcode][at]);

  m3ret_t trap = NULL;
  switch (opcode) {
#define CASE(name, form) \
  case MCG_RARE_##name: \
    trap = MCG_OPERATE(name, &machine, operands, machine.sp); \
    break;
    MCG_RARE_OPERATIONS(CASE) // NOLINT(clang-analyzer-*)
  default:
    return false;
  }
  call->pc = machine.pc;
  call->r0 = (uint64_t)machine.r0;
  return !trap;
}

#endif
