#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

// Before lwIP starts.
void harness_set(uint32_t clock, uint32_t seed);

#endif
