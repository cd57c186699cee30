#include "mcg_module.h"

#include <string.h>

#include "mcg_channels.h"
#include "mcg_engine.h"
#include "mcg_handover.h"
#include "mcg_interfaces.h"
#include "mcg_loader.h"
#include "mcg_manifest.h"
#include "mcg_port.h"
#include "mcg_requests.h"

// The first restart is immediate. A module that keeps trapping waits twice as long each time.
#define FIRST_BACK_OFF 1000U
#define MOST_DOUBLINGS 6U
#define HEALTHY_RUN 60000U
// lwIP takes no timeout beyond a quarter of its clock's range.
#define LONGEST_SLEEP 0x3fffffff

static struct module {
  const uint8_t *bytes;
  size_t size;
  struct mcg_manifest manifest;
  // NULL while no instance runs.
  uint8_t *memory;
  // When the instance started, or when it stopped.
  uint32_t since;
  // Traps with no healthy run between them.
  unsigned strikes;
} module;

static bool busy, is_held;
// The module has changed, and may have left none.
static bool may_be_gone;

const struct mcg_manifest *mcg_module_manifest(void) {
  return module.memory ? &module.manifest : NULL;
}

bool mcg_module_exists(void) {
  return module.bytes || is_held;
}

unsigned mcg_module_strikes(void) {
  return module.strikes;
}

bool mcg_module_serves(unsigned link) {
  return module.memory && mcg_interface_of(link) < module.manifest.interfaces;
}

void *mcg_module_inbox(void) {
  return module.memory + module.manifest.inbox;
}

uint8_t *mcg_module_bytes(uint32_t pointer, uint32_t size) {
  uint32_t limit = module.manifest.memory;
  return module.memory && pointer <= limit && size <= limit - pointer ? module.memory + pointer
                                                                      : NULL;
}

static void fail(enum mcg_trap trap) {
  uint32_t now = mcg_port_now();
  if (now - module.since >= HEALTHY_RUN)
    module.strikes = 0;
  if (module.strikes < 2 + MOST_DOUBLINGS)
    module.strikes++;
  module.memory = NULL;
  module.since = now;
  mcg_port_event(MCG_NO_LINK, MCG_EVENT_MODULE_TRAPPED, NULL, NULL, trap);
}

static uint32_t time_to_restart(void) {
  uint32_t pause = module.strikes < 2 ? 0 : FIRST_BACK_OFF << (module.strikes - 2);
  uint32_t waited = mcg_port_now() - module.since;
  return waited < pause ? pause - waited : 0;
}

bool mcg_module_call(enum mcg_export function, uint32_t first, uint32_t second, int32_t most,
                     int32_t *result) {
  if (!module.memory)
    return false;
  const uint32_t arguments[] = {mcg_port_now(), first, second};
  enum mcg_trap trap = mcg_engine_call(function, arguments, result);
  int32_t least = function == MCG_EXPORT_POLL ? -1 : 0;
  if (trap == MCG_TRAP_NONE && (*result < least || *result > most))
    trap = MCG_TRAP_BAD_RESULT;
  if (trap != MCG_TRAP_NONE)
    fail(trap);
  return trap == MCG_TRAP_NONE;
}

enum mcg_status mcg_module_request(enum mcg_export function, unsigned link, int32_t argument) {
  int32_t status;
  if (!mcg_engine_has(function))
    return MCG_ERR_UNSUPPORTED;
  if (!mcg_module_call(function, link, (uint32_t)argument, MCG_STATUS_COUNT - 1, &status))
    return MCG_ERR_BAD_MODULE;
  return (enum mcg_status)status;
}

enum mcg_status mcg_module_list(enum mcg_table table, uint32_t *cursor, void *row, size_t size) {
  int32_t next;
  if (!module.memory || !mcg_engine_has(MCG_EXPORT_LIST))
    return MCG_ERR_NOT_FOUND;
  if (!mcg_module_call(MCG_EXPORT_LIST, table, *cursor, INT32_MAX, &next))
    return MCG_ERR_BAD_MODULE;
  if (next == 0)
    return MCG_ERR_NOT_FOUND;
  *cursor = (uint32_t)next;
  memcpy(row, mcg_module_inbox(), size);
  return MCG_OK;
}

static enum mcg_status start(void) {
  module.memory = NULL;
  enum mcg_status status = mcg_engine_load(module.bytes, module.size, &module.manifest);
  if (status != MCG_OK)
    return status;
  module.memory = mcg_engine_memory();
  module.since = mcg_port_now();
  int32_t ignored;
  mcg_module_call(MCG_EXPORT_SEED, mcg_port_random(), 0, 0, &ignored);
  mcg_handover_begin();
  mcg_interfaces_replay();
  mcg_requests_replay();
  mcg_handover_replay();
  mcg_channels_replay();
  if (!module.memory)
    return MCG_ERR_BAD_MODULE;
  mcg_port_event(MCG_NO_LINK, MCG_EVENT_MODULE_STARTED, NULL, NULL, 0);
  return MCG_OK;
}

enum mcg_status mcg_module_replace(const uint8_t *bytes, size_t size) {
  struct mcg_manifest manifest = {0};
  enum mcg_status status = bytes ? mcg_manifest_read(bytes, size, &manifest) : MCG_OK;
  if (status != MCG_OK)
    return status;
  struct module previous = module;
  previous.memory = NULL;
  may_be_gone = true;
  module = (struct module){.bytes = bytes, .size = size, .manifest = manifest};
  if (bytes)
    status = start();
  else
    mcg_port_review_streams(true);
  for (unsigned link = 0; link < MCG_MAX_LINKS && !bytes; link++)
    mcg_handover_close(link);
  if (status != MCG_OK)
    module = previous;
  return status;
}

void mcg_module_hold(bool holds) {
  is_held = holds;
  may_be_gone = true;
  if (holds)
    module.memory = NULL;
}

bool mcg_module_is_held(void) {
  return is_held;
}

static bool has_news(void) {
  return mcg_interfaces_changed() || mcg_requests_changed();
}

// Returns the milliseconds until there is more to do, or -1.
static int32_t step(void) {
  // These bytes have loaded before, so only a trap can fail the start, and that sets the pause.
  if (module.bytes && !module.memory && !is_held && time_to_restart() == 0)
    start();
  mcg_interfaces_update();
  if (may_be_gone && !mcg_module_exists())
    mcg_requests_replay();
  may_be_gone = false;
  mcg_requests_update();
  mcg_channels_update();
  mcg_port_poll_streams();
  int32_t delay;
  if (mcg_module_call(MCG_EXPORT_POLL, 0, 0, LONGEST_SLEEP, &delay)) {
    bool has_caught_up = delay < 0 || delay > 1;
    if (has_caught_up && mcg_requests_end_left())
      delay = 0;
    return mcg_handover_update() || has_news() ? 0 : delay;
  }
  if (has_news())
    return 0;
  if (is_held)
    return mcg_loader_delay();
  return module.bytes ? (int32_t)time_to_restart() : -1;
}

bool mcg_enter(void) {
  if (busy)
    return false;
  busy = true;
  return true;
}

void mcg_leave(void) {
  int32_t delay = step();
  // Once only: the timer takes over from here, so that no module can hold up the stack.
  if (delay == 0)
    delay = step();
  mcg_port_wake_after(delay == 0 && !is_held ? 1 : delay);
  busy = false;
  mcg_loader_notify();
  mcg_channels_notify();
}

void mcg_leave_unchanged(void) {
  // An event handler may have called lwIP.
  if (has_news())
    mcg_port_wake_after(0);
  busy = false;
}

void mcg_leave_lazily(void) {
  if (mcg_may_run()) {
    mcg_leave();
    return;
  }
  mcg_port_wake_after(0);
  busy = false;
}

void mcg_module_make_room(void) {
  if (!mcg_enter())
    return;
  if (!mcg_may_run())
    module.memory = NULL;
  mcg_interfaces_update();
  mcg_requests_update();
  mcg_leave_lazily();
}

void mcg_module_wake(void) {
  if (mcg_enter())
    mcg_leave_lazily();
}

void mcg_module_time_out(void) {
  if (!mcg_enter())
    return;
  if (is_held)
    mcg_loader_step();
  mcg_leave();
}
