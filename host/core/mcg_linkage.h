// The ABI's imports and exports in wasm3's terms, for both ways of running its code.
#ifndef MCG_LINKAGE_H
#define MCG_LINKAGE_H

#include "mcg_abi.h"

enum mcg_import {
#define MCG_IMPORT_NUMBER(name, count, results) MCG_IMPORT_##name,
  MCG_IMPORTS(MCG_IMPORT_NUMBER) MCG_IMPORT_COUNT
};

// `slots` has the result, if there is one, and then the arguments, in two slots each. False for a
// trap.
bool mcg_call_import(uint32_t import, uint32_t *slots);

// These are for an attempt, which they give up if a signature is wrong or an export is missing.
struct M3Function;
struct M3Module;

// MCG_IMPORT_COUNT for a function that the host does not have.
enum mcg_import mcg_find_import(const struct M3Function *function);
// NULL for an optional one that the module leaves out.
struct M3Function *mcg_find_export(struct M3Module *module, enum mcg_export function);

#endif
