// What differs between the processors. Each starts with the stack empty, and calls `run`.
#ifndef PROCESSOR_H
#define PROCESSOR_H

#include <stddef.h>
#include <stdint.h>

_Noreturn void run(void);

// Everything below it is free.
uint32_t *stack_pointer(void);

// To QEMU's standard output.
void emulator_write(const void *bytes, size_t count);
// Any fault of the processor ends here too, with a status of 1.
_Noreturn void emulator_exit(uint32_t status);

#endif
