#include <string.h>

#include "hardware.h"

#define RESET_CONTROL (*(volatile uint32_t *)0xe000ed0c)
#define RESET_REQUEST 0x05fa0004U
#define UNUSED_STACK 0xa5a5a5a5U

extern uint32_t stack_start[], stack_end[];
extern uint8_t data_start[], data_end[], data_image[], bss_start[], bss_end[];

int main(void);

_Noreturn void restart(void) {
  RESET_CONTROL = RESET_REQUEST;
  for (;;)
    continue;
}

uint32_t stack_peak(void) {
  const uint32_t *word = stack_start;
  while (*word == UNUSED_STACK)
    word++;
  return (uint32_t)((uintptr_t)stack_end - (uintptr_t)word);
}

_Noreturn void reset(void) {
  volatile uint32_t *top;
  __asm volatile("cpsid i\n mov %0, sp" : "=r"(top));
  while ((uintptr_t)top > (uintptr_t)stack_start)
    *--top = UNUSED_STACK;
  memcpy(data_start, data_image, (uintptr_t)data_end - (uintptr_t)data_start);
  memset(bss_start, 0, (uintptr_t)bss_end - (uintptr_t)bss_start);
  main();
  restart();
}

// The watchdog raises NMI, and every fault becomes a hard fault. Both start afresh.
__attribute__((section(".vectors"), used)) static const struct {
  void *stack;
  void (*handlers[3])(void);
} vectors = {stack_end, {reset, restart, restart}};
