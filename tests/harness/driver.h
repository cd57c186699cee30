// The test board's driver. A link is "ethernet", or "ip" for bare packets with no neighbours to
// find.
#ifndef DRIVER_H
#define DRIVER_H

#include "console.h"

// The data of a `fault` record.
struct driver_faults {
  // Addresses that the filter takes before it refuses.
  uint32_t slots;
  // lwIP's two callbacks are installed; ours is; ours fails.
  uint32_t has_filter, has_pass_all, refuses_pass_all;
  // The filter is emptied, and the driver asks for it to be loaded again.
  uint32_t restarts;
  uint32_t refuses_output;
  // Counts down to the one allocation that fails.
  uint32_t failing_allocation;
  // The flash refuses everything; the application's check fails.
  uint32_t flash_fails, is_unhealthy;
  // The driver calls back into the stack as it sends: see `meddle`.
  uint32_t meddles;
  // New "ip" links have no flags at all, as PPP's have none.
  uint32_t is_point_to_point;
};

extern struct driver_faults driver_faults;

void driver_inject(const struct mcg_record *record);
enum mcg_status driver_misbehave(const struct mcg_record *record);

#endif
