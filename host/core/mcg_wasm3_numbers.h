// wasm3's operations as its compiler sees them in the packer. Where it would emit the address of
// `op_NAME` it emits a number, and the operation's body is never compiled.
#ifndef MCG_WASM3_NUMBERS_H
#define MCG_WASM3_NUMBERS_H

#pragma GCC system_header

#include "mcg_wasm3_options.h"

// Zero stands for no operation, as NULL does in the compiler's tables.
enum { MCG_WASM3_BASE = __COUNTER__ };

#undef d_m3Op
#undef nextOpImpl
#undef jumpOpImpl
#define d_m3Op(name) \
  enum { op_##name = __COUNTER__ - MCG_WASM3_BASE }; \
  static inline m3ret_t unused_##name(d_m3OpSig)
#define nextOpImpl() NULL
#define jumpOpImpl(target) NULL

#define M3_COMPILE_OPCODES
#include "m3_exec.h"

enum { MCG_WASM3_OPERATIONS = __COUNTER__ - MCG_WASM3_BASE };

#endif
