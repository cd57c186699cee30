// wasm3's headers, with the options that it is built with. Its structs depend on these, so every
// file that sees them includes this one.
#ifndef MCG_WASM3_OPTIONS_H
#define MCG_WASM3_OPTIONS_H

// Their warnings are not ours.
#pragma GCC system_header

#include <stdint.h>

#include "mcg_options.h"

// Vendors' projects define this for their own ends.
#undef DEBUG

// Whoever has wasm3 compile says how large its pages are.
uint32_t mcg_code_page_size(void);

#define d_m3HasFloat 0
#define d_m3NoFloatDynamic 0
#define d_m3CodePageAlignSize mcg_code_page_size()
#define d_m3MaxFunctionStackHeight 128
#define d_m3MaxConstantTableSize 32
#define d_m3MaxDuplicateFunctionImpl 1
#define d_m3VerboseErrorMessages 0
// These are for wasm3 0.9. It must not compile calls that only a tail call can make.
#define d_m3CanTailCall 0
#define d_m3MaxNativeStack 0

#if MCG_PACKED
// The packer validates, and keeps its records off the C stack.
#define d_m3EnableValidation 0
#define d_m3HasRefTypes 0
// wasm3 0.5 marks the slots of a call's results unchecked, so it gets more than a function may use.
#define d_m3MaxFunctionSlots 384
#else
#define d_m3ValCtrlDepth 48
#endif

#include "m3_core.h"

// GCC 15 refuses this attribute where the processor has no such calls. mcg_wasm3.c sees to those.
#if MCG_PACKED || !MCG_TAIL_CALLS
#undef M3_MUSTTAIL
#define M3_MUSTTAIL
#endif

#include "m3_exec_defs.h"

// In the packer an operation is only a number. See mcg_wasm3_numbers.h.
#if MCG_PACKED
#define IM3Operation uint16_t
#endif

#include "m3_env.h"

#endif
