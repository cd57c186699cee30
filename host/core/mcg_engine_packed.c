// The engine for packed modules. To load one is only to lay out an instance.

#include "mcg_options.h"

#if MCG_PACKED

#include "mcg_engine.h"

#include "mcg_arena.h"
#include "mcg_attempt.h"
#include "mcg_executor.h"
#include "mcg_words.h"

// An export's result and its three arguments.
#define EXPORT_SLOTS (4 * sizeof(uint64_t))

static struct mcg_instance instance;

static void fill_memory(void) {
  const struct mcg_packed *packed = instance.packed;
  const uint8_t *next = instance.image + packed->globals.offset;
  for (uint32_t i = 0; i < packed->globals.count; i++, next += sizeof(uint64_t))
    mcg_move(mcg_global(instance.memory, i), next, sizeof(uint64_t));

  next = instance.image + packed->segments.offset;
  for (uint32_t i = 0; i < packed->segments.count; i++) {
    const struct mcg_packed_segment *segment = (const void *)next;
    const uint8_t *bytes = next += sizeof *segment;
    if (segment->is_in_file)
      memcpy(&bytes, next, sizeof bytes);
    next += segment->is_in_file ? sizeof bytes : ((size_t)segment->size + 3) / 4 * 4;
    mcg_move(instance.memory + segment->address, bytes, segment->size);
  }
}

// The manifest sizes the slots. Each call takes two of them at least, and without recursion there
// are no more calls under way than functions. Recursion may use what else the arena has to spare.
static void lay_out_stack(void) {
  size_t slots = ((size_t)instance.packed->manifest.stack + 7) / 8 * 8 + EXPORT_SLOTS;
  size_t most_calls = slots / sizeof(uint64_t), functions = instance.packed->entries.count;
  size_t calls = functions < most_calls ? functions : most_calls;
  uint8_t *stack = mcg_arena_top();
  mcg_arena_end_with(stack, slots + calls * sizeof(struct mcg_frame));
  calls += mcg_arena_spare() / sizeof(struct mcg_frame);
  instance.slots = (void *)stack;
  instance.frames_end =
      (struct mcg_frame *)(void *)(stack + slots) + (calls < most_calls ? calls : most_calls);
}

static void lay_out(void) {
  const struct mcg_packed *packed = instance.packed;
  const uint8_t *bottom = mcg_arena_bottom();
  bool is_in_arena = instance.image == bottom;
  mcg_arena_end_with(bottom, is_in_arena ? (size_t)((const uint8_t *)(packed + 1) - bottom) : 0);
  mcg_arena_calloc(packed->globals.count, sizeof(uint64_t));
  instance.memory = mcg_arena_calloc(1, packed->manifest.memory);
  lay_out_stack();
  fill_memory();
}

static enum mcg_trap run(uint32_t entry) {
  mcg_word *meter = (mcg_word *)mcg_global(instance.memory, instance.packed->meter);
  *meter = instance.packed->manifest.fuel;
  enum mcg_trap trap = mcg_execute(&instance, entry);
  return trap == MCG_TRAP_FAULT && *meter == 0 ? MCG_TRAP_OUT_OF_FUEL : trap;
}

enum mcg_status mcg_engine_load(const uint8_t *module, size_t size,
                                const struct mcg_manifest *manifest) {
  (void)manifest;
  const struct mcg_packed *packed = mcg_as_packed(module, size);
  if (!packed)
    return MCG_ERR_BAD_MODULE;
  instance = (struct mcg_instance){.image = module,
                                   .packed = packed,
                                   .entries = (const void *)(module + packed->entries.offset)};
  enum mcg_status status = mcg_attempt(lay_out);
  if (status == MCG_OK && packed->start && run(packed->start) != MCG_TRAP_NONE)
    return MCG_ERR_BAD_MODULE;
  return status;
}

uint8_t *mcg_engine_memory(void) {
  return instance.memory;
}

bool mcg_engine_has(enum mcg_export function) {
  return instance.packed->exports[function] != 0;
}

enum mcg_trap mcg_engine_call(enum mcg_export function, const uint32_t arguments[3],
                              int32_t *result) {
  uint32_t *slots = instance.slots;
  slots[2] = arguments[0];
  slots[4] = arguments[1];
  slots[6] = arguments[2];
  enum mcg_trap trap = run(instance.packed->exports[function]);
  *result = (int32_t)slots[0];
  return trap;
}

#endif
