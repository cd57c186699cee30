// Follows the Linux device under a tap or raw wire: its carrier, its removal and its return.
#ifndef CARRIER_H
#define CARRIER_H

#include "sockets.h"

struct carrier {
  // Readable when a device has changed. -1 for a wire that has no device.
  int news;
  bool is_present;
};

// For a wire that has just been opened. On failure errno says why.
bool carrier_watch(struct carrier *carrier, const struct wire *wire);

// Call when there is news, or an error on the wire. It closes a wire whose device is gone, and
// opens it again once a device of that name is up. Returns whether the carrier was lost since the
// last call, however briefly.
bool carrier_follow(struct carrier *carrier, struct wire *wire);

#endif
