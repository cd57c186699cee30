// Arm's calls to the emulator, which RISC-V has taken over.

#include "processor.h"

enum operation { OPEN = 0x01, WRITE = 0x05, EXIT = 0x20 };
enum { MODE_WRITE = 4, APPLICATION_EXIT = 0x20026 };

uintptr_t semihosting_call(enum operation operation, const uintptr_t *arguments);

void emulator_write(const void *bytes, size_t count) {
  static const char console[] = ":tt";
  static uintptr_t output;
  if (!output)
    output =
        semihosting_call(OPEN, (uintptr_t[]){(uintptr_t)console, MODE_WRITE, sizeof console - 1});
  if (semihosting_call(WRITE, (uintptr_t[]){output, (uintptr_t)bytes, count}) != 0)
    emulator_exit(3);
}

_Noreturn void emulator_exit(uint32_t status) {
  for (;;)
    semihosting_call(EXIT, (uintptr_t[]){APPLICATION_EXIT, status});
}
