// How wasm3 is built. Its structs depend on these, so every file that sees them includes this
// first.
#ifndef MCG_WASM3_OPTIONS_H
#define MCG_WASM3_OPTIONS_H

#include <stdint.h>

uint32_t mcg_code_page_size(void);

#define d_m3HasFloat 0
#define d_m3NoFloatDynamic 0
#define d_m3CodePageAlignSize mcg_code_page_size()
#define d_m3MaxFunctionStackHeight 128
// Of blocks within blocks, for releases that validate.
#define d_m3ValCtrlDepth 48
#define d_m3MaxConstantTableSize 32
#define d_m3MaxDuplicateFunctionImpl 1
#define d_m3VerboseErrorMessages 0

#endif
