#ifndef MCGATE_CHANNEL_H
#define MCGATE_CHANNEL_H

#include <stdbool.h>

#include "mcgate_types.h"

// Told whether to transmit, each time that changes. It may call any mcg_ function.
typedef void (*mcg_channel_fn)(void *context, bool started);

// One MSNIP registration. The application supplies the storage; the fields are the host's own.
struct mcg_channel {
  struct mcg_channel *next;
  mcg_channel_fn callback;
  void *context;
  struct mcg_address group, source;
  uint8_t link;
  // The source follows the interface's address.
  bool automatic;
  // The running module has taken it.
  bool offered;
  bool started, told_started;
};

#endif
