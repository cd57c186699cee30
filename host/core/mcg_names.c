// Names for logs. Firmware that never asks for them does not link them.

#include "mcgate_names.h"

#include <string.h>

const char *mcg_name_in(const char *names, unsigned value) {
  for (; *names && value > 0; value--)
    names += strlen(names) + 1;
  return *names ? names : "unknown";
}

#define NAME_FUNCTION(function, type, list) \
  const char *function(type value) { \
    static const char names[] = {list}; \
    return mcg_name_in(names, (unsigned)value); \
  }

NAME_FUNCTION(mcg_status_name, enum mcg_status, MCG_STATUS_NAMES)
NAME_FUNCTION(mcg_drop_name, enum mcg_drop, MCG_DROP_NAMES)
NAME_FUNCTION(mcg_event_name, enum mcg_event_kind, MCG_EVENT_KIND_NAMES)
NAME_FUNCTION(mcg_update_reason_name, enum mcg_update_reason, MCG_UPDATE_REASON_NAMES)
