// A board that carries out a script and counts instructions. tests/support/bench/script.ts is its
// other half.
#ifndef BENCH_H
#define BENCH_H

#include <stdbool.h>

#include "lwip/netif.h"

enum operation {
  END,
  INTERFACE,
  JOIN,
  INJECT,
  ADVANCE,
  REPORT,
  ON_DEMAND,
  MODULE,
  CONFIGURE,
  FILTER,
  PUBLISH,
  MANAGE,
  NEIGHBOUR,
  RESTART
};

// Its data follows, up to a multiple of four bytes.
struct step {
  uint32_t operation, interface, value, size;
};

#define BENCH_INTERFACES 4
extern struct netif bench_netifs[BENCH_INTERFACES];

// Counts the instructions between them.
void meter_start(void);
void meter_stop(void);

// --- What differs between stock lwIP and mcgate

bool stack_step(const struct step *step);
// After each request, packet and timeout, while the meter runs.
void stack_after_work(void);
uint32_t stack_arena(void);

#endif
