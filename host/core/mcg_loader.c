#include "mcg_loader.h"

#include "mcg_arena.h"
#include "mcg_manifest.h"
#include "mcg_module.h"
#include "mcg_packed.h"
#include "mcg_port.h"

// lwIP runs a timeout of no time at once, before it looks for packets.
#define STEP_PAUSE 1U

static struct {
  enum { IDLE, PACKING, RESTORING } stage;
  enum mcg_status status;
  uint32_t last_step;
  struct mcg_bytes wanted;
  // The .wasm file of the module that ran last, if that was packed into the arena.
  struct mcg_bytes in_arena;
  void (*done)(void *context, enum mcg_status status);
  void *context;
} loader;

static bool needs_packing(struct mcg_bytes module) {
  return MCG_PACKED && module.start && !mcg_as_packed(module.start, module.size);
}

// The old module's instance is gone, and so is its packed form if that was in the arena.
static void fall_back(enum mcg_status status) {
  loader.status = status;
  loader.stage = IDLE;
  mcg_arena_forget_peak();
#if MCG_PACKS
  if (loader.in_arena.start) {
    loader.stage = RESTORING;
    mcg_packer_begin(loader.in_arena, NULL);
  }
#endif
  mcg_module_hold(loader.stage != IDLE);
}

static void start(struct mcg_bytes code) {
  loader.status = mcg_module_replace(code.start, code.size);
  if (loader.status != MCG_OK) {
    fall_back(loader.status);
    return;
  }
  bool is_in_arena = code.start != loader.wanted.start && code.start == mcg_arena_bottom();
  loader.in_arena = is_in_arena ? loader.wanted : (struct mcg_bytes){0};
  loader.stage = IDLE;
  mcg_module_hold(false);
}

void mcg_loader_step(void) {
#if MCG_PACKS
  struct mcg_bytes packed;
  enum mcg_status status = mcg_packer_step(&packed);
  loader.last_step = mcg_port_now();
  if (status == MCG_OK && !packed.start)
    return;
  if (loader.stage == RESTORING) {
    // It was packed in this arena before. Only bytes that have since changed can fail.
    if (status != MCG_OK)
      start(loader.wanted = (struct mcg_bytes){0});
    loader.status = status == MCG_OK ? loader.status : status;
    loader.stage = IDLE;
    mcg_module_hold(false);
  } else if (status == MCG_OK) {
    start(packed);
  } else {
    fall_back(status);
  }
#endif
}

// A wrong file costs no running instance.
static enum mcg_status check(struct mcg_bytes module) {
  struct mcg_manifest manifest;
  enum mcg_status status =
      module.start ? mcg_manifest_read(module.start, module.size, &manifest) : MCG_OK;
  return status == MCG_OK && needs_packing(module) && !MCG_PACKS ? MCG_ERR_UNSUPPORTED : status;
}

static void begin(struct mcg_bytes module, const struct mcg_packed_store *store) {
  loader.wanted = module;
  mcg_arena_forget_peak();
  if (!needs_packing(module)) {
    start(module);
    return;
  }
  (void)store;
#if MCG_PACKS
  mcg_module_hold(true);
  loader.stage = PACKING;
  mcg_packer_begin(module, store);
  mcg_loader_step();
#endif
}

static enum mcg_status take_all_steps(void) {
  while (loader.stage != IDLE)
    mcg_loader_step();
  return loader.status;
}

enum mcg_status mcg_loader_finish(struct mcg_bytes module, const struct mcg_packed_store *store) {
  enum mcg_status status = check(module);
  if (status != MCG_OK)
    return status;
  enum mcg_status earlier = take_all_steps();
  begin(module, store);
  status = take_all_steps();
  loader.status = earlier;
  return status;
}

enum mcg_status mcg_loader_begin(const struct mcg_load *load) {
  enum mcg_status status = loader.stage == IDLE ? check(load->module) : MCG_ERR_BUSY;
  if (status != MCG_OK)
    return status;
  loader.done = load->done;
  loader.context = load->context;
  begin(load->module, load->store);
  return MCG_OK;
}

int32_t mcg_loader_delay(void) {
  if (!MCG_PACKS || loader.stage == IDLE)
    return -1;
  uint32_t waited = mcg_port_now() - loader.last_step;
  return waited < STEP_PAUSE ? (int32_t)(STEP_PAUSE - waited) : 0;
}

void mcg_loader_notify(void) {
  void (*done)(void *context, enum mcg_status status) = loader.done;
  if (!done || loader.stage != IDLE)
    return;
  loader.done = NULL;
  done(loader.context, loader.status);
}
