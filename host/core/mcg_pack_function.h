// Has wasm3 compile one function, and packs the result.
#ifndef MCG_PACK_FUNCTION_H
#define MCG_PACK_FUNCTION_H

#include "mcg_reader.h"
#include "mcg_wasm3_options.h"

// For an attempt. The bytes are in the arena, above all that the work has taken there, which the
// caller may then free. An import becomes a function that calls the host, for the table's sake.
struct mcg_reader mcg_pack_function(M3Module *module, uint32_t index);

// As in struct mcg_packed_element.
uint16_t mcg_type_number(const M3Module *module, const M3FuncType *type);

#endif
