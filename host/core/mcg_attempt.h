// A way out of deep work. wasm3 does not check every allocation, and the packer can refuse a module
// anywhere. All that they hold is in the arena, so nothing needs to be undone.
#ifndef MCG_ATTEMPT_H
#define MCG_ATTEMPT_H

#include <stdbool.h>

#include "mcgate_types.h"

// MCG_OK if `work` returns, and else what it gave up with. Attempts do not nest.
enum mcg_status mcg_attempt(void (*work)(void));

bool mcg_is_attempting(void);
_Noreturn void mcg_give_up(enum mcg_status status);

// A macro, so that an analyser sees what holds after it at any depth of calls.
#define mcg_require(condition, otherwise) ((condition) ? (void)0 : mcg_give_up(otherwise))

#endif
