// Decides what runs: the built-in image, the confirmed one, or one on trial. The flash never names
// an image on trial as the one to start, so a reset reverts it.

#include "mcg_updater.h"

#include <string.h>

#include "lwip/sys.h"
#include "psa/crypto.h"

#include "mcg_cache.h"
#include "mcg_journal.h"
#include "mcg_module.h"
#include "mcg_packed.h"
#include "mcg_port.h"
#include "mcg_routing.h"

#define DEFAULT_TRIAL 30000U
// A confirmed module gives way after this many traps in a row, and is tried again after a pause
// that doubles each time.
#define MOST_STRIKES 3U
#define FIRST_PAUSE 60000U
#define MOST_DOUBLINGS 10U
#define STAMPS_RESERVED 64U

struct mcg_update_options mcg_updater;
struct mcg_management mcg_management;
struct mcg_update_state mcg_offer;

// For each kind: the image in force, which is NULL for the built-in one, and why a confirmed one is
// not.
static const struct mcg_image *running[MCG_IMAGE_KIND_COUNT];
static enum mcg_update_reason faults[MCG_IMAGE_KIND_COUNT];
static unsigned fallbacks;
static const char *problem;

static struct {
  const struct mcg_image *previous;
  enum mcg_update_reason failure, reverted_for;
  uint32_t end;
  unsigned refusals_before;
  bool has_begun, needs_contact;
} trial;

// What to do once an image runs, or has failed to.
typedef void (*sequel_fn)(enum mcg_image_kind kind, enum mcg_update_reason reason);

// The sequel is NULL unless a module is being loaded.
static struct {
  const struct mcg_image *image;
  sequel_fn sequel;
} loading;
// mcg_update_start returns with the confirmed images in force, so it loads without a pause.
static bool is_starting;

// Of the running module: the requests that it refused at its start, and its last trap.
static unsigned refusals, refusals_so_far;
static enum mcg_update_reason last_trap;

// When the next step of a trial or a retry is due.
static struct {
  uint32_t time;
  bool is_set;
} step;

static void on_timeout(void *unused);

static uint32_t time_until(uint32_t time) {
  int32_t left = (int32_t)(time - sys_now());
  return left > 0 ? (uint32_t)left : 0;
}

void mcg_update_schedule(void) {
  sys_untimeout(on_timeout, NULL);
  if (mcg_presence_is_due())
    mcg_set_timeout(0, on_timeout);
  else if (step.is_set)
    mcg_set_timeout(time_until(step.time), on_timeout);
}

static void wake_after(uint32_t milliseconds) {
  step.time = sys_now() + milliseconds;
  step.is_set = true;
  mcg_update_schedule();
}

static void tell(enum mcg_event_kind kind, uint32_t value) {
  mcg_port_event(MCG_NO_LINK, kind, NULL, NULL, value);
}

static enum mcg_update_reason reason_for(enum mcg_status status) {
  switch (status) {
  case MCG_OK:
    return MCG_UPDATE_OK;
  case MCG_ERR_NO_MEMORY:
    return MCG_UPDATE_NO_MEMORY;
  case MCG_ERR_NEWER_ABI:
    return MCG_UPDATE_NEWER_ABI;
  case MCG_ERR_NESTING_LIMIT:
    return MCG_UPDATE_NESTING_LIMIT;
  case MCG_ERR_FRAME_LIMIT:
    return MCG_UPDATE_FRAME_LIMIT;
  case MCG_ERR_SIZE_LIMIT:
    return MCG_UPDATE_SIZE_LIMIT;
  default:
    return last_trap ? last_trap : MCG_UPDATE_BAD_MODULE;
  }
}

static void on_loaded(void *unused, enum mcg_status status) {
  (void)unused;
  sequel_fn sequel = loading.sequel;
  loading.sequel = NULL;
  if (status == MCG_OK)
    running[MCG_IMAGE_MODULE] = loading.image;
  sequel(MCG_IMAGE_MODULE, reason_for(status));
  if (mcg_offer.phase == MCG_PHASE_TRIAL && !trial.has_begun)
    wake_after(0);
}

static struct mcg_load load_for(const struct mcg_image *image) {
  const struct mcg_options *built_in = mcg_started_with();
  return image ? mcg_cached_load(image)
               : (struct mcg_load){.module = {built_in->module, built_in->module_size}};
}

static void run_module(const struct mcg_image *image, sequel_fn sequel) {
  last_trap = MCG_UPDATE_OK;
  refusals_so_far = 0;
  loading.image = image;
  loading.sequel = sequel;
  // What is signed must be WebAssembly. A module that came packed would go unchecked.
  if (image && mcg_as_packed((const uint8_t *)(image + 1), image->size)) {
    on_loaded(NULL, MCG_ERR_BAD_MODULE);
    return;
  }
  struct mcg_load load = load_for(image);
  load.done = is_starting ? NULL : on_loaded;
  enum mcg_status status = mcg_load_as(&load);
  if (status != MCG_OK || !load.done)
    on_loaded(NULL, status);
}

static struct mcg_configuration records_of(const struct mcg_image *image) {
  return image ? (struct mcg_configuration){(const uint8_t *)(image + 1), image->size}
               : (struct mcg_configuration){mcg_updater.configuration,
                                            mcg_updater.configuration_size};
}

struct mcg_configuration mcg_configuration_in_force(void) {
  return records_of(running[MCG_IMAGE_CONFIGURATION]);
}

// True if there is one.
static bool note_problem(const char *text) {
  if (text) {
    problem = text;
    LWIP_DEBUGF(LWIP_DBG_ON | LWIP_DBG_LEVEL_SERIOUS, ("mcgate: updater: %s\n", text));
  }
  return text != NULL;
}

const char *mcg_update_problem(void) {
  return problem;
}

static bool serve(const struct mcg_image *image) {
  struct mcg_configuration records = records_of(image);
  return !note_problem(mcg_server_move(mcg_configuration_management(records).netif,
                                       mcg_configuration_port(records)));
}

static void manage(const struct mcg_image *image) {
  mcg_management = mcg_configuration_management(records_of(image));
  if (!mcg_management.device_class[0])
    memcpy(mcg_management.device_class, "generic", sizeof "generic");
  if (mcg_management.trial == 0)
    mcg_management.trial = DEFAULT_TRIAL;
}

static enum mcg_update_reason run_configuration(const struct mcg_image *image) {
  const struct mcg_image *present = running[MCG_IMAGE_CONFIGURATION];
  // A revert goes ahead even if its port has been taken meanwhile, and CoAP stays where it is.
  bool is_revert = mcg_offer.phase == MCG_PHASE_TRIAL && image != mcg_spare_image(mcg_offer.kind);
  if (!mcg_configuration_is_sound(records_of(image)) || (!serve(image) && !is_revert))
    return MCG_UPDATE_BAD_CONFIGURATION;
  if (!mcg_configuration_switch(records_of(present), records_of(image))) {
    serve(present);
    return MCG_UPDATE_BAD_CONFIGURATION;
  }
  manage(image);
  return MCG_UPDATE_OK;
}

// On failure, what ran before runs on. The sequel may come later, as a module takes steps to pack.
static void run(enum mcg_image_kind kind, const struct mcg_image *image, sequel_fn sequel) {
  if (kind == MCG_IMAGE_MODULE) {
    run_module(image, sequel);
    return;
  }
  enum mcg_update_reason reason = run_configuration(image);
  if (!reason)
    running[kind] = image;
  sequel(kind, reason);
}

static void carry_on(enum mcg_image_kind kind, enum mcg_update_reason reason) {
  (void)kind, (void)reason;
}

static void schedule_retry(void) {
  if (faults[MCG_IMAGE_MODULE])
    wake_after(FIRST_PAUSE << LWIP_MIN(fallbacks - 1, MOST_DOUBLINGS));
}

static void after_falling_back(enum mcg_image_kind kind, enum mcg_update_reason unused) {
  (void)unused;
  tell(MCG_EVENT_FELL_BACK, faults[kind]);
  schedule_retry();
}

static void fall_back(enum mcg_image_kind kind, enum mcg_update_reason reason) {
  faults[kind] = reason;
  fallbacks += kind == MCG_IMAGE_MODULE;
  if (running[kind])
    run(kind, NULL, after_falling_back);
  else
    after_falling_back(kind, reason);
}

static void after_running_confirmed(enum mcg_image_kind kind, enum mcg_update_reason reason) {
  faults[kind] = MCG_UPDATE_OK;
  if (reason)
    fall_back(kind, reason);
}

static void run_confirmed(enum mcg_image_kind kind) {
  if (mcg_state.confirmed[kind].counter == 0)
    return;
  const struct mcg_image *image = mcg_store_confirmed(kind);
  if (image)
    run(kind, image, after_running_confirmed);
  else
    fall_back(kind, MCG_UPDATE_BAD_DIGEST);
}

static struct mcg_state with_outcome(enum mcg_update_phase phase, enum mcg_update_reason reason) {
  struct mcg_state next = mcg_state;
  next.kind = (uint8_t)mcg_offer.kind;
  next.counter = mcg_offer.counter;
  next.phase = (uint8_t)phase;
  next.reason = (uint8_t)reason;
  return next;
}

static void after_reverting(enum mcg_image_kind kind, enum mcg_update_reason failure) {
  enum mcg_update_reason reason = trial.reverted_for;
  mcg_offer.phase = MCG_PHASE_REVERTED;
  mcg_offer.reason = reason;
  if (failure)
    fall_back(kind, reason);
  // If this is lost, the state says that a reset reverted it.
  mcg_store_commit(with_outcome(MCG_PHASE_REVERTED, reason));
  tell(MCG_EVENT_UPDATE_REVERTED, reason);
  schedule_retry();
}

// The trial lasts until nothing runs from the spare slot, which the next upload will erase.
static void revert(enum mcg_update_reason reason) {
  enum mcg_image_kind kind = mcg_offer.kind;
  trial.reverted_for = reason;
  if (running[kind] != trial.previous)
    run(kind, trial.previous, after_reverting);
  else
    after_reverting(kind, MCG_UPDATE_OK);
}

static void after_starting_trial(enum mcg_image_kind kind, enum mcg_update_reason reason) {
  (void)kind;
  if (!reason)
    reason = refusals > trial.refusals_before ? MCG_UPDATE_REQUESTS_REFUSED : trial.failure;
  if (reason) {
    revert(reason);
    return;
  }
  trial.end = sys_now() + mcg_management.trial;
  wake_after(mcg_management.trial);
  tell(MCG_EVENT_UPDATE_ON_TRIAL, mcg_offer.counter);
}

static void begin_trial(void) {
  enum mcg_image_kind kind = mcg_offer.kind;
  const struct mcg_image *image = mcg_spare_image(kind);
  trial.has_begun = true;
  trial.previous = running[kind];
  trial.refusals_before = refusals;
  trial.needs_contact = kind == MCG_IMAGE_CONFIGURATION && mcg_management.netif &&
                        mcg_configuration_moves_us(records_of(trial.previous), records_of(image));
  if (mcg_store_commit(with_outcome(MCG_PHASE_REVERTED, MCG_UPDATE_RESET)))
    run(kind, image, after_starting_trial);
  else
    revert(MCG_UPDATE_FLASH_FAILED);
}

static enum mcg_update_reason confirm(void) {
  if (trial.failure)
    return trial.failure;
  if (trial.needs_contact)
    return MCG_UPDATE_UNREACHABLE;
  if (mcg_updater.is_healthy && !mcg_updater.is_healthy(mcg_updater.context))
    return MCG_UPDATE_UNHEALTHY;
  enum mcg_image_kind kind = mcg_offer.kind;
  struct mcg_state next = with_outcome(MCG_PHASE_CONFIRMED, MCG_UPDATE_OK);
  struct mcg_stored_image *stored = &next.confirmed[kind];
  *stored = (struct mcg_stored_image){.counter = mcg_offer.counter, .slot = mcg_spare_slot(kind)};
  if (!mcg_digest(running[kind], sizeof *running[kind], stored->id, sizeof stored->id) ||
      !mcg_store_commit(next))
    return MCG_UPDATE_FLASH_FAILED;
  faults[kind] = MCG_UPDATE_OK;
  if (kind == MCG_IMAGE_MODULE)
    fallbacks = 0;
  mcg_offer.phase = MCG_PHASE_CONFIRMED;
  tell(MCG_EVENT_UPDATE_CONFIRMED, mcg_offer.counter);
  schedule_retry();
  return MCG_UPDATE_OK;
}

static bool keeps_trapping(void) {
  return running[MCG_IMAGE_MODULE] && mcg_module_strikes() >= MOST_STRIKES;
}

static void take_step(void) {
  if (loading.sequel)
    return;
  // The application is loading a module of its own, and the loader takes one at a time.
  if (mcg_loader_delay() >= 0) {
    wake_after(1);
  } else if (mcg_offer.phase == MCG_PHASE_TRIAL && !trial.has_begun) {
    begin_trial();
  } else if (mcg_offer.phase == MCG_PHASE_TRIAL) {
    enum mcg_update_reason reason = confirm();
    if (reason)
      revert(reason);
  } else if (keeps_trapping()) {
    fall_back(MCG_IMAGE_MODULE, last_trap);
  } else if (faults[MCG_IMAGE_MODULE]) {
    run_confirmed(MCG_IMAGE_MODULE);
  }
}

static void on_timeout(void *unused) {
  (void)unused;
  mcg_presence_restore();
  if (step.is_set && time_until(step.time) == 0) {
    step.is_set = false;
    take_step();
  }
  mcg_update_schedule();
}

void mcg_trial_request(void) {
  mcg_offer.phase = MCG_PHASE_TRIAL;
  trial.failure = MCG_UPDATE_OK;
  trial.has_begun = false;
  // Whoever brought the image gets an answer before the addresses can change.
  wake_after(0);
}

void mcg_trial_note_contact(void) {
  trial.needs_contact = false;
}

static void on_trap(uint32_t trap) {
  last_trap = trap == MCG_TRAP_OUT_OF_FUEL  ? MCG_UPDATE_OUT_OF_FUEL
              : trap == MCG_TRAP_BAD_IMPORT ? MCG_UPDATE_BAD_IMPORT
                                            : MCG_UPDATE_TRAPPED;
  bool fails_trial = mcg_offer.phase == MCG_PHASE_TRIAL && trial.has_begun;
  if (fails_trial)
    trial.failure = last_trap;
  if (fails_trial || keeps_trapping())
    wake_after(0);
}

static void on_event(unsigned link, enum mcg_event_kind kind, const struct mcg_address *group,
                     const struct mcg_address *address, uint32_t value) {
  mcg_journal_event(link, kind, group, address, value);
  refusals_so_far += kind == MCG_EVENT_REQUEST_REFUSED;
  if (kind == MCG_EVENT_MODULE_STARTED) {
    refusals = refusals_so_far;
    refusals_so_far = 0;
  }
  if (kind == MCG_EVENT_MODULE_TRAPPED)
    on_trap(value);
}

// The old copy of the configuration stays whole until the next upload, so a caller may be reading
// it.
static void move_log(unsigned share) {
  const struct mcg_image *moved = mcg_store_move_log(share);
  if (moved && running[MCG_IMAGE_CONFIGURATION]) {
    running[MCG_IMAGE_CONFIGURATION] = moved;
    manage(moved);
  }
}

void mcg_update_make_room(void) {
  move_log(2);
}

// A block at a time, to spare the flash.
static void keep_stamp(uint32_t stamp) {
  if (stamp <= mcg_state.boot_stamp)
    return;
  // Not while the spare may be running. Later than an upload would, so as not to lose one.
  if (mcg_offer.phase != MCG_PHASE_TRIAL && !loading.sequel && !is_starting)
    move_log(4);
  struct mcg_state next = mcg_state;
  next.boot_stamp = stamp + STAMPS_RESERVED;
  mcg_store_commit(next);
}

static void resume_stamps(void) {
  bool were_given = mcg_last_stamp != mcg_started_with()->least_stamp;
  mcg_last_stamp = LWIP_MAX(mcg_last_stamp, mcg_state.boot_stamp);
  mcg_keep_stamp = keep_stamp;
  // Those that the module has had so far may have been used before.
  if (were_given)
    run_module(NULL, carry_on);
}

static const char *fault_of(const struct mcg_update_options *options) {
  if (!options)
    return "options is NULL";
  if (mcg_updater.flash.bytes)
    return "the updater has been started already";
  if (!mcg_started_with()->module)
    return "mcg_start must come first";
  if (options->interface_count > MCG_MAX_INTERFACES)
    return "interface_count must be at most MCG_MAX_INTERFACES";
  for (size_t i = 0; i < options->interface_count; i++) {
    if (!options->interfaces || !options->interfaces[i].name || !options->interfaces[i].netif)
      return "each of interfaces must have a name and a netif";
  }
  if (options->configuration_size != 0 && !options->configuration)
    return "configuration is NULL, and configuration_size is not 0";
  return NULL;
}

static bool take_options(const struct mcg_update_options *options) {
  mcg_updater = *options;
  if (!mcg_configuration_is_sound(records_of(NULL)))
    note_problem("configuration has a damaged record, or a name that is not in interfaces");
  else if (serve(NULL))
    return true;
  mcg_updater = (struct mcg_update_options){0};
  return false;
}

enum mcg_status mcg_update_start(const struct mcg_update_options *options) {
  static const struct mcg_observer observer = {
    on_event,
    mcg_journal_message,
#if MCG_FORWARDING
    mcg_journal_datagram,
#endif
  };
  LWIP_ASSERT_CORE_LOCKED();
  problem = NULL;
  if (note_problem(fault_of(options)))
    return MCG_ERR_INVALID;
  if (psa_crypto_init() != PSA_SUCCESS) {
    note_problem("psa_crypto_init failed: it needs memory, and a source of entropy");
    return MCG_ERR_NO_MEMORY;
  }
  if (note_problem(mcg_store_open(&options->flash, &options->flash_care)) || !take_options(options))
    return MCG_ERR_INVALID;
  manage(NULL);
  mcg_offer = (struct mcg_update_state){
      .phase = (enum mcg_update_phase)mcg_state.phase,
      .reason = (enum mcg_update_reason)mcg_state.reason,
      .kind = (enum mcg_image_kind)(mcg_state.kind % MCG_IMAGE_KIND_COUNT),
      .counter = mcg_state.counter};
  // Only an outcome is ever stored. Anything else would block all further updates.
  if (mcg_offer.phase == MCG_PHASE_TRIAL)
    mcg_offer.phase = MCG_PHASE_REVERTED;
  mcg_observer = &observer;
  mcg_presence_start();
  mcg_update_make_room();
  is_starting = true;
  resume_stamps();
  run_confirmed(MCG_IMAGE_MODULE);
  run_confirmed(MCG_IMAGE_CONFIGURATION);
  is_starting = false;
  return MCG_OK;
}

void mcg_update_state(struct mcg_update_state *state) {
  *state = mcg_offer;
  if (state->phase == MCG_PHASE_TRIAL)
    state->trial_left =
        trial.has_begun && !loading.sequel ? time_until(trial.end) : mcg_management.trial;
  for (unsigned kind = 0; kind < MCG_IMAGE_KIND_COUNT; kind++) {
    state->confirmed[kind].counter = mcg_state.confirmed[kind].counter;
    memcpy(state->confirmed[kind].id, mcg_state.confirmed[kind].id, MCG_IMAGE_ID_SIZE);
    state->confirmed[kind].fault = faults[kind];
  }
}

const char *mcg_update_origin(enum mcg_image_kind kind) {
  if (!running[kind])
    return "built-in";
  return running[kind] == mcg_spare_image(kind) ? "trial" : "confirmed";
}
