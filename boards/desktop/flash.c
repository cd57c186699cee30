// The desktop's flash is a file, mapped into memory.

#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "console.h"

#define SECTOR_SIZE 4096U
// Two module slots of 120 KiB.
#define FLASH_SIZE (64 * SECTOR_SIZE)

static uint8_t *bytes;

static bool erase(void *unused, uint32_t offset) {
  (void)unused;
  memset(bytes + offset, 0xff, SECTOR_SIZE);
  return true;
}

static bool program(void *unused, uint32_t offset, const void *unit) {
  (void)unused;
  memcpy(bytes + offset, unit, MCG_FLASH_UNIT);
  // What a state in the first two sectors says must be on the disk before it is.
  return offset >= 2 * SECTOR_SIZE || msync(bytes, (size_t)FLASH_SIZE, MS_SYNC) == 0;
}

const char *board_open_flash(const char *path, struct mcg_update_options *options) {
  struct stat found = {0};
  int file = path ? open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0644) : -1;
  if (path && (file < 0 || fstat(file, &found) != 0))
    return strerror(errno);
  if (found.st_size != 0 && found.st_size != (off_t)FLASH_SIZE)
    return "the file is not this board's flash, and is left as it is";
  if (path && flock(file, LOCK_EX | LOCK_NB) != 0)
    return "another node is using the file";
  if (path && ftruncate(file, (off_t)FLASH_SIZE) != 0)
    return strerror(errno);
  bytes = mmap(NULL, (size_t)FLASH_SIZE, PROT_READ | PROT_WRITE,
               path ? MAP_SHARED : MAP_SHARED | MAP_ANONYMOUS, file, 0);
  if (bytes == MAP_FAILED)
    return strerror(errno);
  if (found.st_size == 0)
    memset(bytes, 0xff, (size_t)FLASH_SIZE);
  options->flash = (struct mcg_flash){bytes, FLASH_SIZE, SECTOR_SIZE, erase, program, NULL};
  return NULL;
}
