#include "runner.h"

#include "mcg_arena.h"
#include "mcg_engine.h"
#include "mcg_linkage.h"
#include "mcg_manifest.h"
#include "mcg_options.h"
#include "mcg_packer.h"

// Of the imports that were called, and their arguments.
static uint32_t trail;

static uint32_t mixed(uint32_t hash, uint32_t word) {
  return (hash ^ word) * 0x01000193U;
}

// An import gives the sum of its arguments, and traps where that is negative.
bool mcg_call_import(uint32_t import, uint32_t *slots) {
#define SIGNATURE(name, count, results) {count, results},
  static const struct { size_t count, results; } signatures[] = {MCG_IMPORTS(SIGNATURE)};
  size_t results = signatures[import].results;
  uint32_t sum = 0;
  trail = mixed(trail, import);
  for (size_t i = 0; i < signatures[import].count; i++) {
    trail = mixed(trail, slots[2 * (results + i)]);
    sum += slots[2 * (results + i)];
  }
  if (results)
    slots[0] = sum;
  return (int32_t)sum >= 0;
}

static uint32_t hash_of(const void *bytes, size_t size) {
  uint32_t hash = 0;
  for (const uint32_t *word = bytes; size >= sizeof *word; size -= sizeof *word)
    hash = mixed(hash, *word++);
  return hash;
}

static enum mcg_status load(struct mcg_bytes *code, struct mcg_manifest *manifest) {
  enum mcg_status status = mcg_manifest_read(code->start, code->size, manifest);
#if MCG_PACKS
  mcg_packer_begin(*code, runner_store());
  for (code->start = NULL; status == MCG_OK && !code->start;)
    status = mcg_packer_step(code);
#endif
  return status == MCG_OK ? mcg_engine_load(code->start, code->size, manifest) : status;
}

static void make_call(const struct call *call, const struct mcg_manifest *manifest) {
  int32_t result = 0;
  enum mcg_export function = (enum mcg_export)call->function;
  enum mcg_trap trap = mcg_engine_has(function)
                           ? mcg_engine_call(function, call->arguments, &result)
                           : MCG_TRAP_BAD_RESULT;
  runner_write(trap);
  runner_write(trap == MCG_TRAP_NONE ? (uint32_t)result : 0);
  runner_write(hash_of(mcg_engine_memory(), manifest->memory));
  runner_write(trail);
}

void run_job(const struct job *job, const uint8_t *module, const struct call *calls,
             uint8_t *arena) {
  struct mcg_bytes code = {module, job->size};
  struct mcg_manifest manifest;
  trail = 0;
  mcg_arena_use(arena, job->arena_size);
  mcg_arena_forget_peak();
  runner_stack();
  enum mcg_status status = load(&code, &manifest);
  runner_write(runner_stack());
  runner_write(status);
  runner_write((uint32_t)mcg_arena_peak());
  runner_write(status == MCG_OK ? hash_of(code.start, code.size) : 0);
  for (uint32_t i = 0; i < job->call_count && status == MCG_OK; i++)
    make_call(&calls[i], &manifest);
  runner_write(runner_stack());
}

void run_jobs(const struct job *job, uint8_t *(*arena_of)(size_t size)) {
  while (job->size != 0) {
    const uint8_t *module = (const uint8_t *)(job + 1);
    const struct call *calls = (const void *)(module + (size_t)(job->size + 3) / 4 * 4);
    run_job(job, module, calls, arena_of(job->arena_size));
    job = (const struct job *)(calls + job->call_count);
  }
}
