#ifndef PICO_STDLIB_H
#define PICO_STDLIB_H

#include <stdbool.h>
#include <stdint.h>

typedef uint64_t absolute_time_t;

void stdio_init_all(void);
void sleep_ms(uint32_t duration);
absolute_time_t make_timeout_time_ms(uint32_t duration);
bool time_reached(absolute_time_t time);

#endif
