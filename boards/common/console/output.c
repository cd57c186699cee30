// Writes records to the command, each padded to a whole number of words.

#include "parts.h"

static bool captures;

static void pad(uint32_t size) {
  board_write("\0\0", -size % 4);
}

void console_write(struct mcg_record record, const void *data) {
  board_write(&record, sizeof record);
  if (record.size > 0)
    board_write(data, record.size);
  pad(record.size);
}

void console_write_pbuf(struct mcg_record record, const struct pbuf *p) {
  record.size = p->tot_len;
  board_write(&record, sizeof record);
  for (; p; p = p->next)
    board_write(p->payload, p->len);
  pad(record.size);
}

void console_capture(bool on) {
  captures = on;
}

void console_frame(const struct netif *netif, const struct pbuf *p, bool is_sent) {
  if (captures)
    console_write_pbuf((struct mcg_record){.kind = MCG_CONSOLE_FRAME,
                                           .link = console_link_of(netif, false),
                                           .value = is_sent},
                       p);
}
