#ifndef MCG_SETTINGS_H
#define MCG_SETTINGS_H

#include "mcgate_types.h"

// The name of the first setting that is not allowed, or NULL.
const char *mcg_settings_fault(const struct mcg_settings *settings);

#endif
