#include "mcg_packed_operations.h"

#define FORM(name, form) [MCG_RARE_##name] = form, // NOLINT(bugprone-macro-parentheses)
const mcg_form mcg_rare_forms[] = {MCG_RARE_OPERATIONS(FORM)};
