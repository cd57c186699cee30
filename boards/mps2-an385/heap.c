// Mbed TLS is the C library's only customer for memory, and borrows lwIP's heap.

#include <stdlib.h>

#include "lwip/mem.h"

void *calloc(size_t count, size_t size) {
  return count <= MEM_SIZE && size <= MEM_SIZE && count * size <= MEM_SIZE
             ? mem_calloc(1, (mem_size_t)(count * size))
             : NULL;
}

void free(void *block) {
  if (block)
    mem_free(block);
}
