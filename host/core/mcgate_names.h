#ifndef MCGATE_NAMES_H
#define MCGATE_NAMES_H

#include "mcgate_types.h"

// As the command prints them: "groups-full", "bad-checksum", "source-start".
const char *mcg_status_name(enum mcg_status value);
const char *mcg_drop_name(enum mcg_drop value);
const char *mcg_event_name(enum mcg_event_kind value);
const char *mcg_update_reason_name(enum mcg_update_reason value);

// For any other of the MCG_..._NAMES lists.
const char *mcg_name_in(const char *names, unsigned value);

#endif
