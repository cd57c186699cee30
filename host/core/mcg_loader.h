// Replaces the module, and has it packed first if the engine needs that. While it is packed no
// module runs, and the host delivers and forwards from its tables as it does after a trap.
#ifndef MCG_LOADER_H
#define MCG_LOADER_H

#include "mcg_packer.h"

struct mcg_load {
  // With a NULL start, the module stops.
  struct mcg_bytes module;
  // Each of these may be NULL. `done` is called once, when the core has been left.
  const struct mcg_packed_store *store;
  void (*done)(void *context, enum mcg_status status);
  void *context;
};

// These two are for a caller that has entered the core. If the new module cannot start, the old one
// comes back.

// Takes every step at once. A load that is under way is finished first.
enum mcg_status mcg_loader_finish(struct mcg_bytes module, const struct mcg_packed_store *store);
// Takes the first, and leaves the others to the timer. MCG_ERR_BUSY while another is under way.
enum mcg_status mcg_loader_begin(const struct mcg_load *load);

// Milliseconds until the next step is due, or -1 if nothing is being loaded.
int32_t mcg_loader_delay(void);
void mcg_loader_step(void);
// Tells the caller of a load that has ended.
void mcg_loader_notify(void);

#endif
