#include "hardware.h"

// Longer than the longest sleep, and than any one step of work.
#define WATCHDOG_MILLISECONDS 8000U
#define LONGEST_SLEEP 1000U
#define BAUD 115200U

struct timer {
  uint32_t control, value, reload, interrupt;
};
enum { TIMER_ENABLE = 1, TIMER_INTERRUPT_ENABLE = 8 };

struct uart {
  uint32_t data, state, control, interrupt, divider;
};
enum { UART_TX = 1, UART_RX = 2, UART_RX_INTERRUPT_ENABLE = 8 };

struct watchdog {
  uint32_t load, value, control, interrupt;
};
enum { WATCHDOG_INTERRUPT_ENABLE = 1, WATCHDOG_RESET_ENABLE = 2 };

#define CLOCK ((volatile struct timer *)0x40000000)
#define ALARM ((volatile struct timer *)0x40001000)
#define UART ((volatile struct uart *)0x40004000)
#define WATCHDOG ((volatile struct watchdog *)0x40008000)
#define INTERRUPT_SET_ENABLE (*(volatile uint32_t *)0xe000e100)
#define INTERRUPT_CLEAR_PENDING (*(volatile uint32_t *)0xe000e280)

void interrupt_enable(enum interrupt number) {
  INTERRUPT_SET_ENABLE = 1U << number;
}

void hardware_init(void) {
  CLOCK->reload = CLOCK->value = UINT32_MAX;
  CLOCK->control = TIMER_ENABLE;
  UART->divider = TICKS_PER_MILLISECOND * 1000 / BAUD;
  // The read empties the receiver.
  (void)UART->data;
  UART->control = UART_TX | UART_RX | UART_RX_INTERRUPT_ENABLE;
  interrupt_enable(UART_INTERRUPT);
  interrupt_enable(ALARM_INTERRUPT);
}

uint32_t clock_ticks(void) {
  return ~CLOCK->value;
}

void sleep_for(uint32_t milliseconds, bool (*has_work)(void)) {
  ALARM->control = 0;
  ALARM->interrupt = 1;
  UART->interrupt = UART_RX;
  INTERRUPT_CLEAR_PENDING = UINT32_MAX;
  if (milliseconds == 0 || has_work())
    return;
  ALARM->reload = ALARM->value =
      (milliseconds < LONGEST_SLEEP ? milliseconds : LONGEST_SLEEP) * TICKS_PER_MILLISECOND;
  ALARM->control = TIMER_ENABLE | TIMER_INTERRUPT_ENABLE;
  __asm volatile("dsb\n wfi");
}

void watchdog_start(void) {
  WATCHDOG->load = WATCHDOG_MILLISECONDS * TICKS_PER_MILLISECOND;
  WATCHDOG->control = WATCHDOG_INTERRUPT_ENABLE | WATCHDOG_RESET_ENABLE;
}

void watchdog_feed(void) {
  WATCHDOG->interrupt = 1;
}

void uart_write(const void *bytes, size_t count) {
  for (const uint8_t *byte = bytes; count > 0; count--) {
    UART->data = *byte++;
    // A reset may follow the last byte. Under QEMU a slow reader holds it up, which is no hang.
    while (UART->state & UART_TX)
      watchdog_feed();
  }
}

bool uart_has_byte(void) {
  return UART->state & UART_RX;
}

uint8_t uart_read(void) {
  return (uint8_t)UART->data;
}
