#include <string.h>

#include "fuzz.h"

enum { TCP = 6, UDP = 17, PIM = 103, SYN = 2, TCP_HEADER = 20 };

// What an answer to each link's last TCP segment begins with: ports, sequence and acknowledgement.
static uint8_t answers[MCG_MAX_LINKS][12];

static void put(uint8_t *at, size_t width, size_t value) {
  for (; width > 0; value >>= 8)
    at[--width] = (uint8_t)value;
}

static size_t add_up(const uint8_t *bytes, size_t size) {
  size_t sum = 0;
  for (size_t i = 0; i < size; i++)
    sum += i % 2 ? bytes[i] : bytes[i] * 256U;
  return sum;
}

static void seal(uint8_t *bytes, size_t size, size_t field, size_t pseudo_header) {
  if (field + 2 > size)
    return;
  put(bytes + field, 2, 0);
  put(bytes + field, 2, 0xffff - (add_up(bytes, size) + pseudo_header) % 0xffff);
}

void __wrap_console_frame(const struct netif *netif, const struct pbuf *p, bool is_sent) {
  static uint8_t sent[UINT16_MAX];
  size_t size = pbuf_copy_partial(p, sent, p->tot_len, 0);
  bool ipv6 = sent[0] >> 4 == 6;
  size_t start = ipv6 ? 40 : 20;
  const uint8_t *tcp = sent + start;
  if (!is_sent || size < start + TCP_HEADER || sent[ipv6 ? 6 : 9] != TCP)
    return;
  uint8_t *answer = answers[mcg_link_of((unsigned)(netif - console_netifs), ipv6)];
  size_t taken = size - start - tcp[12] / 16U * 4UL + (tcp[13] & SYN) / SYN;
  memcpy(answer, tcp + 2, 2);
  memcpy(answer + 2, tcp, 2);
  memcpy(answer + 4, tcp + 8, 4);
  put(answer + 8, 4, (add_up(tcp + 4, 2) << 16) + add_up(tcp + 6, 2) + taken);
}

void fuzz_repair(unsigned interface, uint8_t *packet, size_t size) {
  bool ipv6 = size > 48 && packet[0] >> 4 == 6;
  size_t start = !ipv6 ? packet[0] % 16U * 4UL : packet[6] == 0 ? 48 + 8UL * packet[41] : 40;
  if (start < 20 || start >= size)
    return;
  uint8_t protocol = packet[!ipv6 ? 9 : packet[6] == 0 ? 40 : 6], *payload = packet + start;
  put(packet + (ipv6 ? 4 : 2), 2, ipv6 ? size - 40 : size);
  if (!ipv6)
    seal(packet, start, 10, 0);
  size -= start;
  size_t pseudo = protocol + size + (ipv6 ? add_up(packet + 8, 32) : add_up(packet + 12, 8));
  if (protocol == TCP && size >= TCP_HEADER && payload[13] != SYN)
    memcpy(payload, answers[mcg_link_of(interface, ipv6)], sizeof *answers);
  if (protocol == UDP && size >= 8)
    put(payload + 4, 2, size);
  if (protocol == TCP || protocol == UDP)
    seal(payload, size, protocol == TCP ? 16 : 6, pseudo);
  // HPIM-DM has no checksum, and its first byte is hardly ever PIM's.
  else if (protocol != PIM || payload[0] >> 4 == 2)
    seal(payload, size, 2, ipv6 ? pseudo : 0);
}
