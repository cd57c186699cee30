// What lwIP asks of a board: time, chance and a way to give up.

#include "lwip/sys.h"

#include "hardware.h"

// It must be called at least once in each turn of the clock, which the main loop sees to.
uint32_t sys_now(void) {
  static uint32_t milliseconds, counted;
  uint32_t passed = (clock_ticks() - counted) / TICKS_PER_MILLISECOND;
  counted += passed * TICKS_PER_MILLISECOND;
  return milliseconds += passed;
}

// The board has no generator, so this is only good for timers and ports.
uint32_t board_random(void) {
  static uint32_t state;
  state = (state + clock_ticks()) * 0x9e3779b1U + 1;
  return state ^ state >> 15;
}

_Noreturn void board_panic(const char *message) {
  (void)message;
  restart();
}
