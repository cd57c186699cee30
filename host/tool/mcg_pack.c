// The packer on the build machine: a .wasm file from the standard input, and the packed module to
// the standard output. A refusal prints its name and exits with 2.

#include <stdio.h>
#include <stdlib.h>

#include "mcg_arena.h"
#include "mcg_packer.h"
#include "mcgate_names.h"

#define LARGEST_FILE (16U << 20)
#define ARENA_SIZE (16 * (size_t)LARGEST_FILE)

static uint8_t file[LARGEST_FILE + 1], arena[ARENA_SIZE];

static bool write_out(const void *bytes, size_t size) {
  if (fwrite(bytes, 1, size, stdout) != size)
    exit(EXIT_FAILURE);
  return true;
}

// Nobody reads the result here, so any address will do.
static const uint8_t *flush(void) {
  if (fflush(stdout) != 0)
    exit(EXIT_FAILURE);
  return file;
}

int main(void) {
  size_t size = fread(file, 1, sizeof file, stdin);
  const struct mcg_packed_store output = {write_out, flush};
  mcg_arena_use(arena, sizeof arena);
  mcg_packer_begin((struct mcg_bytes){file, size}, &output);
  struct mcg_bytes packed = {0};
  enum mcg_status status = size > LARGEST_FILE ? MCG_ERR_SIZE_LIMIT : MCG_OK;
  while (status == MCG_OK && !packed.start)
    status = mcg_packer_step(&packed);
  if (status == MCG_OK)
    return EXIT_SUCCESS;
  (void)fputs(mcg_status_name(status), stderr);
  return 2;
}
