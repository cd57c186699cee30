#ifndef MCGATE_NAMES_H
#define MCGATE_NAMES_H

#include "mcgate_types.h"

// As the command prints them: "groups-full", "bad-checksum", "source-start".
const char *mcg_status_name(enum mcg_status value);
const char *mcg_drop_name(enum mcg_drop value);
const char *mcg_event_name(enum mcg_event_kind value);

#endif
