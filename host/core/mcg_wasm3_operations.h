// wasm3's operations as the executor runs them: each is an inline function that returns to its
// caller, where wasm3 would have it call the next. It gives NULL, or something else for a trap.
//
// Define MCG_REGISTER first, as the type of wasm3's one register.
#ifndef MCG_WASM3_OPERATIONS_H
#define MCG_WASM3_OPERATIONS_H

#pragma GCC system_header

#include "mcg_executor.h"
#include "mcg_wasm3_options.h"
#include "mcg_words.h"

// Without optimisation, inlining would give each operation's variables their own piece of stack.
#ifdef __OPTIMIZE__
#define MCG_OPERATION static inline __attribute__((always_inline))
#else
#define MCG_OPERATION static inline
#endif

// What an operation can see and change.
struct mcg_machine {
  const uint8_t *pc;
  // The running function's slots.
  uint32_t *sp;
  uint8_t *memory;
  uint32_t memory_size;
  MCG_REGISTER r0;
};

// An operand as wasm3 would have stored it.
union mcg_operand {
  code_t word;
  int32_t slot;
  uint32_t number;
  uint32_t *narrow_global;
  uint64_t *global;
};

// Through these a compiler reads any address inline. For memcpy it may call the library.
typedef uint16_t __attribute__((aligned(1), may_alias)) mcg_loose_16;
typedef uint32_t __attribute__((aligned(1), may_alias)) mcg_loose_32;
typedef uint64_t __attribute__((aligned(1), may_alias)) mcg_loose_64;

#if defined(__ARM_FEATURE_UNALIGNED) || defined(__x86_64__) || defined(__i386__)
#define MCG_IS_WORTH_TESTING_ALIGNMENT 0
#else
// A module's words are nearly always aligned, but the compiler cannot know that.
#define MCG_IS_WORTH_TESTING_ALIGNMENT 1
#endif

// For wasm3's loads and stores.
MCG_OPERATION void mcg_copy_value(void *to, const void *from, size_t size) {
  if (size == 1)
    *(uint8_t *)to = *(const uint8_t *)from;
  else if (size == 2)
    *(mcg_loose_16 *)to = *(const mcg_loose_16 *)from;
  else if (size == 8)
    *(mcg_loose_64 *)to = *(const mcg_loose_64 *)from;
  else if (MCG_IS_WORTH_TESTING_ALIGNMENT && M3_LIKELY(((uintptr_t)to | (uintptr_t)from) % 4 == 0))
    *(mcg_word *)to = *(const mcg_word *)from;
  else
    *(mcg_loose_32 *)to = *(const mcg_loose_32 *)from;
}

#undef d_m3OpSig
#undef d_m3Op
#undef nextOpImpl
#undef jumpOpImpl
#undef m3MemData
#define d_m3OpSig pc_t _pc, m3stack_t _sp, M3MemoryHeader *_mem, struct mcg_machine *machine
// wasm3 0.5 lets signed sums overflow.
#define d_m3Op(name) \
  __attribute__((no_sanitize("signed-integer-overflow", "shift"))) \
  MCG_OPERATION m3ret_t op_##name(d_m3OpSig)
#define nextOpImpl() NULL
#define jumpOpImpl(target) (machine->pc = (const uint8_t *)(target), NULL)
#define m3MemData(header) machine->memory
#define _r0 machine->r0

// wasm3's own are variables, which only firmware with its compiler has.
#define m3Err_trapOutOfBoundsMemoryAccess "trap"
#define m3Err_trapDivisionByZero "trap"
#define m3Err_trapIntegerOverflow "trap"
#define m3Err_trapUnreachable "trap"

#pragma push_macro("memcpy")
#pragma push_macro("memmove")
#pragma push_macro("memset")
#undef memcpy
#undef memmove
#undef memset
#define memcpy mcg_copy_value
#define memmove mcg_move
#define memset mcg_fill
#define M3_COMPILE_OPCODES
#include "m3_exec.h"
#pragma pop_macro("memcpy")
#pragma pop_macro("memmove")
#pragma pop_macro("memset")

// Calls one with its operands, and with `slots` as what their numbers refer to.
#define MCG_OPERATE(name, machine, operands, slots) \
  op_##name(&(operands)->word, slots, &(M3MemoryHeader){.length = (machine)->memory_size}, machine)

// Operands are little-endian and unaligned.
MCG_OPERATION uint32_t mcg_fetch(struct mcg_machine *machine, unsigned size) {
  const uint8_t *operand = machine->pc;
  machine->pc += size;
  if (size == 1)
    return *operand;
  return size == 2 ? *(const mcg_loose_16 *)operand : *(const mcg_loose_32 *)operand;
}

#endif
