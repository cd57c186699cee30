// The loop that dispatches packed instructions. Each has a `run_` function that unpacks its
// operands and does its work, and all of those are inlined into mcg_execute.

// Where it saves space, GCC sends every instruction through one shared jump.
#if defined(__OPTIMIZE__) && !defined(__clang__)
#pragma GCC optimize("O2", "no-gcse", "no-crossjumping", "wrapv")
#endif

#include "mcg_options.h"

#if MCG_PACKED

// Half of wasm3's register is enough for the common operations, and much cheaper on our processors.
#define MCG_REGISTER uint32_t
#include "mcg_wasm3_operations.h"

#include "mcg_linkage.h"
#include "mcg_packed_operations.h"

struct executor {
  struct mcg_machine machine;
  const struct mcg_instance *instance;
  struct mcg_frame *frame;
};

enum outcome { GO_ON, FINISHED, FAULT, BAD_IMPORT };

// --- wasm3's operations

// A constant has no slot. So an operation that takes one is shown a frame of just its own inputs.
// The form is known when this is compiled, and none of these arrays is ever in memory.
struct unpacked {
  union mcg_operand operands[MCG_MOST_OPERANDS];
  uint32_t inputs[MCG_MOST_OPERANDS];
};

MCG_OPERATION bool has_constant(const mcg_form form) {
  return form[0] == 'k' || form[1] == 'k' || form[2] == 'k';
}

MCG_OPERATION void unpack(struct mcg_machine *machine, const mcg_form form, int at,
                          struct unpacked *into) {
  char letter = form[at];
  if (!letter)
    return;
  uint32_t value = mcg_fetch(machine, mcg_operand_size(letter, false));
  if (letter == 'g') {
    into->operands[at].global = mcg_global(machine->memory, value);
  } else if (letter == 'j') {
    into->operands[at].word = (code_t)(machine->pc + (int16_t)value);
  } else if (letter == 'k' || (letter == 's' && has_constant(form))) {
    into->inputs[at] = letter == 'k' ? value : machine->sp[value];
    into->operands[at].slot = at;
  } else {
    into->operands[at].number = value;
  }
}

// A test uses up the register. If the compiler knows that, a fused comparison need not fill it.
MCG_OPERATION void drop_condition(struct mcg_machine *machine, enum mcg_opcode opcode) {
  if (opcode == MCG_OP_If_r || opcode == MCG_OP_BranchIf_r)
    __asm__ volatile("" : "=r"(machine->r0));
}

#define DEFINE_RUN(instruction, operation, letters) \
  MCG_OPERATION enum outcome run_##instruction(struct executor *executor) { \
    static const mcg_form form = letters; \
    struct mcg_machine *machine = &executor->machine; \
    struct unpacked unpacked; \
    unpack(machine, form, 0, &unpacked); \
    unpack(machine, form, 1, &unpacked); \
    unpack(machine, form, 2, &unpacked); \
    uint32_t *slots = has_constant(form) ? unpacked.inputs : machine->sp; \
    if (M3_UNLIKELY(MCG_OPERATE(operation, machine, unpacked.operands, slots))) \
      return FAULT; \
    drop_condition(machine, MCG_OP_##instruction); \
    return GO_ON; \
  }
#define DEFINE_COMMON(name, form) DEFINE_RUN(name, name, form)
#define DEFINE_VARIANT(name, form) DEFINE_RUN(name##_##form, name, #form)

// NOLINTBEGIN(bugprone-macro-parentheses, clang-analyzer-*)
MCG_COMMON_OPERATIONS(DEFINE_COMMON)
MCG_VARIANTS(DEFINE_VARIANT)
// NOLINTEND(bugprone-macro-parentheses, clang-analyzer-*)

// --- Ours

MCG_OPERATION uint32_t fetch(struct executor *executor, unsigned size) {
  return mcg_fetch(&executor->machine, size);
}

MCG_OPERATION const void *table_of(const struct executor *executor, struct mcg_packed_table table) {
  return executor->instance->image + table.offset;
}

// The packer has made instructions of all else that wasm3 does at a function's entry.
MCG_OPERATION enum outcome enter(struct executor *executor, uint32_t entry) {
  struct mcg_machine *machine = &executor->machine;
  const uint8_t *function = executor->instance->image + entry;
  struct mcg_frame *frame = --executor->frame;
  if (M3_UNLIKELY((uintptr_t)machine->sp + function[0] * sizeof(uint64_t) > (uintptr_t)frame))
    return FAULT;
  frame->pc = machine->pc;
  frame->r0 = machine->r0;
  machine->pc = function + 1;
  return GO_ON;
}

MCG_OPERATION enum outcome call(struct executor *executor, uint32_t function) {
  executor->machine.sp += fetch(executor, 1);
  return enter(executor, executor->instance->entries[function]);
}

MCG_OPERATION enum outcome run_Call(struct executor *executor) {
  return call(executor, fetch(executor, 2));
}

MCG_OPERATION enum outcome run_CallIndirect(struct executor *executor) {
  struct mcg_packed_table table = executor->instance->packed->elements;
  const struct mcg_packed_element *elements = table_of(executor, table);
  uint32_t index = executor->machine.sp[fetch(executor, 1)];
  uint32_t type = fetch(executor, 2);
  if (index >= table.count || elements[index].type != type)
    return FAULT;
  return call(executor, elements[index].function);
}

MCG_OPERATION enum outcome run_CallHost(struct executor *executor) {
  uint32_t import = fetch(executor, 1);
  uint32_t *slots = executor->machine.sp + fetch(executor, 1);
  return mcg_call_import(import, slots) ? GO_ON : BAD_IMPORT;
}

MCG_OPERATION enum outcome run_Return(struct executor *executor) {
  struct mcg_machine *machine = &executor->machine;
  const struct mcg_frame *frame = executor->frame++;
  machine->pc = frame->pc;
  machine->r0 = frame->r0;
  // The call's last operand.
  machine->sp -= machine->pc[-1];
  return GO_ON;
}

MCG_OPERATION enum outcome run_Exit(struct executor *executor) {
  (void)executor;
  return FINISHED;
}

MCG_OPERATION enum outcome run_BranchTable(struct executor *executor) {
  uint32_t index = executor->machine.sp[fetch(executor, 1)];
  uint32_t last = fetch(executor, 4);
  size_t stride = fetch(executor, 1);
  executor->machine.pc += stride * (index < last ? index : last);
  return GO_ON;
}

MCG_OPERATION enum outcome run_Pay(struct executor *executor) {
  mcg_word *meter = (mcg_word *)mcg_global(executor->machine.memory, fetch(executor, 1));
  if (M3_UNLIKELY(*meter == 0))
    return FAULT;
  --*meter;
  return GO_ON;
}

MCG_OPERATION enum outcome run_MemSize(struct executor *executor) {
  executor->machine.r0 = executor->instance->packed->pages;
  return GO_ON;
}

// Memory never grows.
MCG_OPERATION enum outcome run_MemGrow(struct executor *executor) {
  struct mcg_machine *machine = &executor->machine;
  machine->r0 = machine->r0 == 0 ? executor->instance->packed->pages : UINT32_MAX;
  return GO_ON;
}

// It gets a copy, so that the machine itself can stay in the processor's registers.
MCG_OPERATION enum outcome run_Rare(struct executor *executor) {
  struct mcg_machine *machine = &executor->machine;
  struct mcg_rare_call copy = {machine->pc, machine->sp,
                               (uint64_t)executor->frame->high << 32 | machine->r0};
  if (!mcg_execute_rare(executor->instance, &copy))
    return FAULT;
  machine->pc = copy.pc;
  machine->r0 = (uint32_t)copy.r0;
  executor->frame->high = (uint32_t)(copy.r0 >> 32);
  return GO_ON;
}

#define DEFINE_FUSED(first, second) \
  MCG_OPERATION enum outcome run_##first##_then_##second(struct executor *executor) { \
    enum outcome outcome = run_##first(executor); \
    return M3_UNLIKELY(outcome != GO_ON) ? outcome : run_##second(executor); \
  }
MCG_FUSIONS(DEFINE_FUSED)

// --- The loop

// Applies EACH, which is defined twice below, to the name of every instruction.
#define EACH_COMMON(name, form) EACH(name)
#define EACH_VARIANT(name, form) EACH(name##_##form)
#define EACH_FUSED(first, second) EACH(first##_then_##second)
#define EVERY_INSTRUCTION \
  MCG_COMMON_OPERATIONS(EACH_COMMON) \
  MCG_VARIANTS(EACH_VARIANT) MCG_OWN_OPERATIONS(EACH) MCG_FUSIONS(EACH_FUSED)

// Labels as values are an extension that GCC and Clang share.
#pragma GCC diagnostic ignored "-Wpedantic"

enum mcg_trap mcg_execute(const struct mcg_instance *instance, uint32_t entry) {
#define EACH(name) [MCG_OP_##name] = &&do_##name,
  static const void *const table[] = {EVERY_INSTRUCTION};
#undef EACH
  const void *const *labels = table;
  // Hidden from the compiler, the address stays in a register and is not loaded for each jump.
  __asm__("" : "+r"(labels));

  // As if a call with its frame at slot 0 had just been made.
  static const uint8_t outermost[] = {0, MCG_OP_Exit};
  struct executor executor = {
      .machine = {outermost + 1, instance->slots, instance->memory,
                  instance->packed->manifest.memory, 0},
      .instance = instance,
      .frame = instance->frames_end,
  };
  enum outcome outcome = enter(&executor, entry);

#define GO_ON_OR_STOP \
  if (M3_UNLIKELY(outcome != GO_ON)) \
    goto stop; \
  goto *labels[fetch(&executor, 1)];
#define EACH(name) \
  do_##name : outcome = run_##name(&executor); \
  GO_ON_OR_STOP

  GO_ON_OR_STOP
  EVERY_INSTRUCTION

stop:
  if (outcome == FINISHED)
    return MCG_TRAP_NONE;
  return outcome == BAD_IMPORT ? MCG_TRAP_BAD_IMPORT : MCG_TRAP_FAULT;
}

#endif
