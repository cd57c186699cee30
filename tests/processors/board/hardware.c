// As much of the mps2-an385's hardware.h as the benchmark's board uses. Nothing is timed.

#include "hardware.h"
#include "processor.h"

#define UNUSED_STACK 0xa5a5a5a5U

extern uint32_t stack_start[], stack_end[];

int main(void);

void hardware_init(void) {}

uint32_t clock_ticks(void) {
  return 0;
}

void uart_write(const void *bytes, size_t count) {
  emulator_write(bytes, count);
}

// Since the last call, so that each part of a script has a peak of its own.
uint32_t stack_peak(void) {
  volatile uint32_t *word = stack_start;
  while (*word == UNUSED_STACK)
    word++;
  uint32_t peak = (uint32_t)((uintptr_t)stack_end - (uintptr_t)word);
  for (const uint32_t *end = stack_pointer(); word < end; word++)
    *word = UNUSED_STACK;
  return peak;
}

// Only a panic asks for it.
_Noreturn void restart(void) {
  emulator_exit(2);
}

_Noreturn void run(void) {
  stack_peak();
  emulator_exit((uint32_t)main());
}
