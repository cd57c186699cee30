// What the imports share to check their arguments.
#ifndef MCG_IMPORTS_H
#define MCG_IMPORTS_H

#include "mcg_address.h"
#include "mcg_module.h"

// The result that stands for a trap.
#define MCG_BAD_ARGUMENT (-1)

static inline bool mcg_is_link(uint32_t link) {
  return link < MCG_MAX_LINKS && !mcg_is_left_out(link) && mcg_module_serves(link);
}

// A module serves both families whatever the host has. What it asks of an IPv6 link that this build
// leaves out has no effect, and is no fault.
static inline bool mcg_is_ignored(uint32_t link) {
  return mcg_is_left_out(link) && mcg_is_link(link - 1);
}

// Pointer 0 gives the unspecified address.
bool mcg_read_address(uint32_t link, uint32_t pointer, struct mcg_address *address);

// Returns the payload, or NULL if any of it is out of bounds.
const uint8_t *mcg_read_packet(uint32_t link, uint32_t pointer, struct mcg_packet *packet);

#endif
