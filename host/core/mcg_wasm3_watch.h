// Looks over the compiler's shoulder. For mcg_wasm3.c, before it includes m3_compile.c, which reads
// each opcode with Read_opcode.
#ifndef MCG_WASM3_WATCH_H
#define MCG_WASM3_WATCH_H

#include "mcg_attempt.h"
#include "mcg_wasm3_options.h"

// When a local is set, the operands that still have its old value come to share a slot. For an i64
// wasm3 0.5 and 0.9 count those users in the first of its two slots only. The second would be freed
// too soon and then never, and a block's result would be looked for in the wrong place.
static void count_both_halves(M3Compilation *compilation) {
  unsigned end = compilation->stackIndex;
  for (const M3CompilationScope *block = &compilation->block; block; block = block->outer) {
    for (unsigned i = block->blockStackIndex; i < end; i++) {
      unsigned slot = compilation->wasmStack[i];
      if (compilation->typeStack[i] == c_m3Type_i64 && slot >= compilation->slotFirstDynamicIndex &&
          slot + 1 < d_m3MaxFunctionSlots)
        compilation->m3Slots[slot + 1] = compilation->m3Slots[slot];
    }
    end = block->exitStackIndex;
  }
}

__attribute__((noinline)) static void before_opcode(M3Compilation *compilation) {
  // It takes C stack for each block within a block.
  mcg_require(compilation->block.depth <= MCG_MAX_NESTING, MCG_ERR_NESTING_LIMIT);
  if (compilation->function && !compilation->block.isPolymorphic)
    count_both_halves(compilation);
}

// The compiler recurses through these. Inlined, a block costs one frame of C stack and not four.
#ifdef __OPTIMIZE__
#define ONE_FRAME inline __attribute__((always_inline)) M3Result
ONE_FRAME CompileBlock(IM3Compilation o, IM3FuncType type, m3opcode_t opcode);
ONE_FRAME CompileBlockStatements(IM3Compilation o);
static ONE_FRAME CompileElseBlock(IM3Compilation o, pc_t *start, IM3FuncType type);
#endif

#define Read_opcode(...) (before_opcode(o), Read_opcode(__VA_ARGS__))

#endif
