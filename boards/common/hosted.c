#include "hosted.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lwip/init.h"

#define LARGEST_RECORD (1U << 20)
#define PLENTY (16U << 20)

_Noreturn void board_panic(const char *message) {
  (void)fprintf(stderr, "mcgate: %s\n", message);
  abort();
}

void board_write(const void *bytes, size_t count) {
  // The command has gone.
  if (fwrite(bytes, 1, count, stdout) != count)
    exit(EXIT_FAILURE);
}

void hosted_init(void) {
  static uint32_t buffer[LARGEST_RECORD / sizeof(uint32_t)];
  console_init(buffer, sizeof buffer);
  lwip_init();
}

bool hosted_read(void) {
  static uint8_t bytes[1 << 16];
  ssize_t count = read(STDIN_FILENO, bytes, sizeof bytes);
  if (count > 0)
    console_receive(bytes, (size_t)count);
  return count > 0;
}

enum mcg_status hosted_run(const struct mcg_record *record) {
  static void *arena, *running;
  size_t arena_size = record->value != 0 ? record->value : PLENTY;
  if (!running) {
    free(arena);
    arena = malloc(arena_size);
  }
  void *module = arena ? malloc(record->size + 1U) : NULL;
  if (!module)
    return MCG_ERR_NO_MEMORY;
  memcpy(module, mcg_record_data(record), record->size);
  enum mcg_status status = console_run(module, record->size, arena, arena_size);
  free(status == MCG_OK ? running : module);
  if (status == MCG_OK)
    running = module;
  return status;
}

void hosted_input(struct netif *netif, const uint8_t *frame, size_t size, size_t piece) {
  // lwIP wants the link and IP headers in the first piece.
  const size_t headers = 14 + 60 + 8;
  // It reads an IP header before it looks at the length, and there is no MAC here to drop a runt.
  if (size < (netif->flags & NETIF_FLAG_ETHERNET ? 14U : 0U) + 20)
    return;
  struct pbuf *chain = NULL;
  for (size_t offset = 0, length; offset < size; offset += length) {
    length = LWIP_MIN(size - offset, chain ? piece : LWIP_MAX(piece, headers));
    struct pbuf *p = pbuf_alloc(PBUF_RAW, (uint16_t)length, PBUF_RAM);
    if (!p) {
      if (chain)
        pbuf_free(chain);
      return;
    }
    memcpy(p->payload, frame + offset, length);
    if (chain)
      pbuf_cat(chain, p);
    else
      chain = p;
  }
  if (chain && netif->input(chain, netif) != ERR_OK)
    pbuf_free(chain);
}
