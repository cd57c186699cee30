// What the boards that run as a process share: standard streams for the console, and a heap.
#ifndef HOSTED_H
#define HOSTED_H

#include "console.h"

void hosted_init(void);

// Reads what is waiting on standard input. False at its end.
bool hosted_read(void);

// Carries out a `module` record. Its value is the arena's size, or 0 for plenty.
enum mcg_status hosted_run(const struct mcg_record *record);

// Copies a frame into a chain of pieces, and gives it to lwIP.
void hosted_input(struct netif *netif, const uint8_t *frame, size_t size, size_t piece);

#endif
