// Keeps a module running: loads it, calls it, and restarts it with every request replayed.
#ifndef MCG_MODULE_H
#define MCG_MODULE_H

#include <stddef.h>

#include "mcg_abi.h"
#include "mcg_layout.h"

// Everything that changes the core's state runs between these two. Entering fails from inside an
// event handler or a driver that the core has called. Leaving runs what is due and arms the timer.
bool mcg_enter(void);
void mcg_leave(void);
// For a caller that has changed nothing: the module is not run, so a flood costs it no time.
void mcg_leave_unchanged(void);

// False where the caller may be another thread, with a stack too small for the module. What lwIP
// calls there only notes its change, and the timer has the module told.
#define mcg_may_run() MCG_IN_LWIP_THREAD()
// mcg_leave where the module may run. Elsewhere it arms the timer to do that at once.
void mcg_leave_lazily(void);

// Has what is due run in that way, unless a call that will do so is under way.
void mcg_module_wake(void);
// Frees the slots of what is gone and waits for the module to be told. Where that may not run, it
// is restarted in its turn.
void mcg_module_make_room(void);
// Runs what is due, from the timer. Only that packs a module, as it has the most stack to spare.
void mcg_module_time_out(void);

// For mcg_loader.c. Replaces the module with one that the engine can run. If that cannot start, the
// old one comes back. NULL stops it.
enum mcg_status mcg_module_replace(const uint8_t *bytes, size_t size);
// Ends the instance, and starts none while the arena is needed for packing.
void mcg_module_hold(bool holds);
bool mcg_module_is_held(void);

// Whether one runs, or is about to: it is being packed, or waits to be restarted.
bool mcg_module_exists(void);
// NULL while no module runs.
const struct mcg_manifest *mcg_module_manifest(void);

// Traps with no healthy run between them.
unsigned mcg_module_strikes(void);

// Whether a module runs and has room for the link.
bool mcg_module_serves(unsigned link);

// These need a running module.
void *mcg_module_inbox(void);
// NULL unless all of the bytes are in linear memory.
uint8_t *mcg_module_bytes(uint32_t pointer, uint32_t size);

// False if the module trapped, or returned more than `most`. It is then stopped until we leave.
bool mcg_module_call(enum mcg_export function, uint32_t first, uint32_t second, int32_t most,
                     int32_t *result);

// For a function that returns a Status.
enum mcg_status mcg_module_request(enum mcg_export function, unsigned link, int32_t argument);

// Copies the row at `*cursor`, which starts at 0, and moves on. MCG_ERR_NOT_FOUND ends the table.
enum mcg_status mcg_module_list(enum mcg_table table, uint32_t *cursor, void *row, size_t size);

#endif
