// The test board as a process, which takes its records on the standard streams.

#include <stdio.h>
#include <stdlib.h>

#include "board.h"
#include "hosted.h"

int main(int count, char **arguments) {
  if (count != 3)
    board_panic("usage: harness CLOCK SEED");
  harness_set((uint32_t)strtoul(arguments[1], NULL, 10), (uint32_t)strtoul(arguments[2], NULL, 10));
  hosted_init();
  while (hosted_read() && fflush(stdout) == 0)
    continue;
  return 0;
}
