// lwIP's own mDNS responder, as an application that knows nothing of mcgate.
#ifndef RESPONDER_H
#define RESPONDER_H

#include "console.h"

// Carries out an `mdns` record.
enum mcg_status responder_start(const struct mcg_record *record);

#endif
