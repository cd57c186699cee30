// Names for logs. Firmware that never asks for them does not link them.

#include "mcgate_names.h"

#define NAME_FUNCTION(function, type, list) \
  const char *function(type value) { \
    static const char *const names[] = {list}; \
    return (unsigned)value < sizeof names / sizeof *names ? names[value] : "unknown"; \
  }

NAME_FUNCTION(mcg_status_name, enum mcg_status, MCG_STATUS_NAMES)
NAME_FUNCTION(mcg_drop_name, enum mcg_drop, MCG_DROP_NAMES)
NAME_FUNCTION(mcg_event_name, enum mcg_event_kind, MCG_EVENT_KIND_NAMES)
