// Linux's side of the links. It stands apart as its headers and lwIP's define the same names.
#ifndef SOCKETS_H
#define SOCKETS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct wire {
  int descriptor;
  enum { WIRE_NONE, WIRE_TAP, WIRE_RAW, WIRE_UDP } kind;
  uint16_t peer_port;
};

// `link` is tap:NAME, raw:NAME or udp:LOCALPORT,PEERPORT. On failure errno says why.
bool wire_open(struct wire *wire, const char *link);
bool wire_send(const struct wire *wire, const uint8_t *frame, size_t size);
// The frame's size, or 0 if none is waiting. A wire whose device is gone is closed.
size_t wire_receive(struct wire *wire, uint8_t *frame, size_t room);

#endif
