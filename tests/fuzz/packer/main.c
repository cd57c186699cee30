// Packs an input, and runs what is accepted. An input that begins as a .wasm file does is taken as
// one. Any other is the body of the last function in a fixed module, so that changes of its length
// get past the parser.

#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>

#include "mcg_arena.h"
#include "mcg_engine.h"
#include "mcg_linkage.h"
#include "mcg_manifest.h"
#include "mcg_packer.h"

#define ARENA_SIZE ((size_t)256 * 1024)
#define CODE_SECTION 10
#define PADDED_NUMBER ((size_t)4)
// A loop that does not pay the meter is for `mcgate sign` to refuse.
#define MOST_MICROSECONDS 5000

// The sections before the code, and the code section's content without its last function.
extern const unsigned char fuzz_head[], fuzz_bodies[];
extern const size_t fuzz_head_size, fuzz_bodies_size;

// One bit for each status that any input has led to.
static uint64_t statuses;
static sigjmp_buf too_long;

bool mcg_call_import(uint32_t import, uint32_t *slots) {
  // An import may use this many slots.
  memset(slots, (int)import, 12 * sizeof *slots);
  return true;
}

static void print_statuses(void) {
  (void)fprintf(stderr, "statuses: %llu\n", (unsigned long long)statuses);
}

static void on_timer(int number) {
  siglongjmp(too_long, number); // NOLINT(bugprone-signal-handler, cert-sig30-c, cert-msc54-cpp)
}

static uint8_t *put_number(uint8_t *place, size_t number) {
  for (size_t i = 1; i <= PADDED_NUMBER; i++, number >>= 7)
    *place++ = (uint8_t)(number % 128 + (i < PADDED_NUMBER ? 128 : 0));
  return place;
}

static uint8_t *put(uint8_t *place, const uint8_t *bytes, size_t size) {
  return (uint8_t *)memcpy(place, bytes, size) + size;
}

static uint8_t *around_body(const uint8_t *body, size_t *size) {
  size_t code_size = fuzz_bodies_size + PADDED_NUMBER + *size;
  uint8_t *file = malloc(fuzz_head_size + 1 + PADDED_NUMBER + code_size);
  uint8_t *place = put(file, fuzz_head, fuzz_head_size);
  *place++ = CODE_SECTION;
  place = put(put_number(place, code_size), fuzz_bodies, fuzz_bodies_size);
  *size = (size_t)(put(put_number(place, *size), body, *size) - file);
  return file;
}

static void run(struct mcg_bytes packed, const struct mcg_manifest *manifest) {
  setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value.tv_usec = MOST_MICROSECONDS}, NULL);
  if (mcg_engine_load(packed.start, packed.size, manifest) != MCG_OK)
    return;
  for (uint32_t i = 0; i < 2 * MCG_EXPORT_COUNT; i++) {
    int32_t result;
    enum mcg_export function = (enum mcg_export)(i / 2);
    if (mcg_engine_has(function))
      mcg_engine_call(function, (uint32_t[]){i % 2, i % 2 * 7, -(i % 2)}, &result);
  }
}

static enum mcg_status try_file(struct mcg_bytes file) {
  struct mcg_manifest manifest;
  struct mcg_bytes packed = {0};
  enum mcg_status status = mcg_manifest_read(file.start, file.size, &manifest);
  mcg_packer_begin(file, NULL);
  while (status == MCG_OK && !packed.start)
    status = mcg_packer_step(&packed);
  if (status != MCG_OK)
    return status;
  if (sigsetjmp(too_long, true) == 0)
    run(packed, &manifest);
  setitimer(ITIMER_VIRTUAL, &(struct itimerval){0}, NULL);
  return MCG_OK;
}

int LLVMFuzzerInitialize(const int *count, char ***arguments) {
  (void)count, (void)arguments;
  mcg_arena_use(malloc(ARENA_SIZE), ARENA_SIZE);
  sigaction(SIGVTALRM, &(struct sigaction){.sa_handler = on_timer}, NULL);
  return atexit(print_statuses);
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t size) {
  uint8_t *made = size >= 4 && memcmp(input, "\0asm", 4) == 0 ? NULL : around_body(input, &size);
  statuses |= 1ULL << try_file((struct mcg_bytes){made ? made : input, size});
  free(made);
  return 0;
}
