// Bounds the C stack of wasm3's own dispatch. For mcg_wasm3.c, before it includes the compiler.
#ifndef MCG_WASM3_DISPATCH_H
#define MCG_WASM3_DISPATCH_H

#include "mcg_wasm3_options.h"

#if MCG_TAIL_CALLS
#define dispatch RunCode
#else
// Each operation would call the next, and the stack grow with every one. So it returns to a loop.
static struct {
  pc_t pc;
  m3reg_t r0;
} next;

static m3ret_t dispatch(d_m3OpSig) {
  m3ret_t result;
  for (; (result = nextOpImpl()) == &next; _r0 = next.r0)
    _pc = next.pc;
  return result;
}

#undef nextOpImpl
#undef nextOpDirect
#undef jumpOpDirect
#define nextOpImpl() dispatch(d_m3OpAllArgs)
#define jumpOpDirect(target) return (next.pc = (pc_t)(target), next.r0 = _r0, &next)
#define nextOpDirect() jumpOpDirect(_pc)
#define RunCode dispatch
#endif

uintptr_t mcg_stack_floor;

static m3ret_t call_within_stack(d_m3OpSig) {
  if ((uintptr_t)__builtin_frame_address(0) < mcg_stack_floor)
    return m3Err_trapStackOverflow;
  return dispatch(d_m3OpAllArgs);
}

// wasm3 makes every call through one function, which begins with `possible_trap = m3_Yield();`.
#define m3_Yield() \
  NULL; \
  return call_within_stack(d_m3OpAllArgs)

#endif
