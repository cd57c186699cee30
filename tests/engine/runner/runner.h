// The engine alone, without lwIP: it loads modules, calls them and tells what came of it.
// tests/engine/runner.ts is its other half.
#ifndef RUNNER_H
#define RUNNER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The module follows, up to a multiple of four bytes, and then the calls. Size 0 ends the input.
struct job {
  uint32_t size, arena_size, call_count;
};

struct call {
  uint32_t function, arguments[3];
};

void run_job(const struct job *job, const uint8_t *module, const struct call *calls,
             uint8_t *arena);
void run_jobs(const struct job *job, uint8_t *(*arena_of)(size_t size));

// --- What the machine supplies

void runner_write(uint32_t word);
// Bytes of C stack that were used since the last call; 0 where that is not known.
uint32_t runner_stack(void);

// Stands for flash: it is written piece by piece, and then can only be read. NULL if there is none.
const struct mcg_packed_store *runner_store(void);

#endif
