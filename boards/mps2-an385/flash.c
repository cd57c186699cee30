// The updater's flash. On this board the code memory is RAM, so erasing and writing are stores.
// Under QEMU, semihosting keeps a copy in a file.

#include <string.h>

#include "console.h"
#include "hardware.h"

#define SECTOR_SIZE 2048U
// The size fixes the layout, so a file from a board with less flash keeps its own.
#define SMALL_STORAGE_SIZE (80 * 1024)

enum semihosting { OPEN = 0x01, WRITE = 0x05, READ = 0x06, SEEK = 0x0a, LENGTH = 0x0c };
enum { MODE_UPDATE = 3, MODE_CREATE = 7 };

static int32_t file = -1;

static int32_t call_host(enum semihosting operation, uintptr_t first, uintptr_t second,
                         uintptr_t third) {
  const uintptr_t arguments[] = {first, second, third};
  register int32_t result __asm("r0") = (int32_t)operation;
  register const uintptr_t *block __asm("r1") = arguments;
  __asm volatile("bkpt 0xab" : "+r"(result) : "r"(block) : "memory");
  return result;
}

static bool save(uint32_t offset, uint32_t size) {
  return file < 0 ||
         (call_host(SEEK, (uintptr_t)file, offset, 0) == 0 &&
          call_host(WRITE, (uintptr_t)file, (uintptr_t)(storage_start + offset), size) == 0);
}

static bool erase(void *unused, uint32_t offset) {
  (void)unused;
  memset(storage_start + offset, 0xff, SECTOR_SIZE);
  return save(offset, SECTOR_SIZE);
}

static bool program(void *unused, uint32_t offset, const void *unit) {
  (void)unused;
  memcpy(storage_start + offset, unit, MCG_FLASH_UNIT);
  return save(offset, MCG_FLASH_UNIT);
}

const char *board_open_flash(const char *path, struct mcg_update_options *options) {
  uint32_t size = (uint32_t)((uintptr_t)storage_end - (uintptr_t)storage_start);
  options->flash = (struct mcg_flash){storage_start, size, SECTOR_SIZE, erase, program, NULL};
  if (!path)
    return NULL;
  file = call_host(OPEN, (uintptr_t)path, MODE_UPDATE, strlen(path));
  if (file < 0)
    file = call_host(OPEN, (uintptr_t)path, MODE_CREATE, strlen(path));
  int32_t length = file < 0 ? -1 : call_host(LENGTH, (uintptr_t)file, 0, 0);
  if (length == SMALL_STORAGE_SIZE)
    options->flash.size = size = SMALL_STORAGE_SIZE;
  if (length == 0)
    memset(storage_start, 0xff, size);
  else if (length != (int32_t)size)
    return file < 0 ? "the file cannot be opened"
                    : "the file is not this board's flash, and is left as it is";
  bool is_done = length ? call_host(READ, (uintptr_t)file, (uintptr_t)storage_start, size) == 0
                        : save(0, size);
  return is_done ? NULL : "the file cannot be read or written";
}
