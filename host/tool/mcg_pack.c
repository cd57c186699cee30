// The packer on the build machine: a .wasm file from the standard input, and the packed module to
// the standard output. A refusal prints its name and exits with 2.

#include <stdio.h>
#include <stdlib.h>

#include "mcg_arena.h"
#include "mcg_packer.h"
#include "mcgate_names.h"

#define LARGEST_FILE (16U << 20)
#define ARENA_SIZE (16 * (size_t)LARGEST_FILE)

int main(void) {
  static uint8_t file[LARGEST_FILE + 1], arena[ARENA_SIZE];
  size_t size = fread(file, 1, sizeof file, stdin);
  mcg_arena_use(arena, sizeof arena);
  mcg_packer_begin((struct mcg_bytes){file, size}, NULL);
  struct mcg_bytes packed = {0};
  enum mcg_status status = size > LARGEST_FILE ? MCG_ERR_SIZE_LIMIT : MCG_OK;
  while (status == MCG_OK && !packed.start)
    status = mcg_packer_step(&packed);
  if (status != MCG_OK) {
    (void)fputs(mcg_status_name(status), stderr);
    return 2;
  }
  return fwrite(packed.start, 1, packed.size, stdout) != packed.size || fflush(stdout) != 0;
}
