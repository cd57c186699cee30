// The runner as a process. Modules and their packed forms are in pages that cannot be written.

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "mcg_packer.h"
#include "runner.h"

#define STORE_SIZE (16U << 20)

static uint8_t *flash;
static size_t used;

static void need(bool condition) {
  if (!condition)
    abort();
}

void runner_write(uint32_t word) {
  need(fwrite(&word, sizeof word, 1, stdout) == 1);
}

uint32_t runner_stack(void) {
  return 0;
}

static bool append(const void *bytes, size_t size) {
  need(size <= STORE_SIZE - used);
  memcpy(flash + used, bytes, size);
  used += size;
  return true;
}

static const uint8_t *protect(void) {
  need(mprotect(flash, STORE_SIZE, PROT_READ) == 0);
  return flash;
}

const struct mcg_packed_store *runner_store(void) {
  static const struct mcg_packed_store store = {append, protect};
  need(mprotect(flash, STORE_SIZE, PROT_READ | PROT_WRITE) == 0);
  used = 0;
  return &store;
}

// Of just that size, for the sanitizer to guard its end, and never as clean as fresh memory is.
static uint8_t *arena_of(size_t size) {
  static uint8_t *arena;
  free(arena);
  need((arena = malloc(size)) != NULL);
  return memset(arena, 0xa5, size);
}

int main(int count, char **arguments) {
  need(count == 2);
  int file = open(arguments[1], O_RDONLY);
  const void *jobs = mmap(NULL, (size_t)lseek(file, 0, SEEK_END), PROT_READ, MAP_PRIVATE, file, 0);
  flash = mmap(NULL, STORE_SIZE, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  need(jobs != MAP_FAILED && flash != MAP_FAILED);
  run_jobs(jobs, arena_of);
  return 0;
}
