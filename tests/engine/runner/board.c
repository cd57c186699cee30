// The runner on an emulated processor. It packs into the arena.

#include "hardware.h"
#include "runner.h"

// QEMU loads the jobs here.
#ifndef BENCH_SCRIPT
#define BENCH_SCRIPT 0x21000000
#endif

void runner_write(uint32_t word) {
  uart_write(&word, sizeof word);
}

uint32_t runner_stack(void) {
  return stack_peak();
}

const struct mcg_packed_store *runner_store(void) {
  return NULL;
}

static uint8_t *arena_of(size_t size) {
  if (size > (uintptr_t)arena_end - (uintptr_t)arena_start)
    restart();
  return arena_start;
}

int main(void) {
  run_jobs((const struct job *)BENCH_SCRIPT, arena_of);
  return 0;
}
