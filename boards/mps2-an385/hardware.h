// The peripherals of Arm's MPS2 with the AN385 image. No interrupt has a handler: they stay masked,
// and only end the processor's sleep.
#ifndef HARDWARE_H
#define HARDWARE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define TICKS_PER_MILLISECOND 25000U

enum interrupt { UART_INTERRUPT = 0, ALARM_INTERRUPT = 9, ETHERNET_INTERRUPT = 13 };

// From link.ld.
extern uint8_t arena_start[], arena_end[], storage_start[], storage_end[];

// Starts the clock and the UART.
void hardware_init(void);
void interrupt_enable(enum interrupt number);

// It wraps after 171 s.
uint32_t clock_ticks(void);

// Until an interrupt, or for this long. `has_work` gets a last look once interrupts can no longer
// be missed.
void sleep_for(uint32_t milliseconds, bool (*has_work)(void));

void watchdog_start(void);
void watchdog_feed(void);

void uart_write(const void *bytes, size_t count);
bool uart_has_byte(void);
uint8_t uart_read(void);

// Bytes of the stack that have ever been used.
uint32_t stack_peak(void);

_Noreturn void restart(void);

#endif
