// Checks a function by WebAssembly's typing rules and against our limits before wasm3 compiles it.
// wasm3 0.5 trusts its input, and its compiler takes C stack for each block within a block.
#ifndef MCG_VALIDATOR_H
#define MCG_VALIDATOR_H

#include "mcg_wasm3_options.h"

// What the packer wants to know of a valid function.
struct mcg_survey {
  // How many places its branches can have as their targets, at the most.
  uint32_t targets;
  // A bit for each local that may be read before it is written. Only those need to be cleared.
  uint8_t read_first[d_m3MaxFunctionStackHeight / 8];
};

// For an attempt, which it gives up unless the function is valid and within the limits.
void mcg_validate(const M3Function *function, struct mcg_survey *survey);

// Reads the immediate of `i32.const` or `i64.const`.
struct mcg_reader;
int64_t mcg_read_signed(struct mcg_reader *reader, unsigned bits);

#endif
