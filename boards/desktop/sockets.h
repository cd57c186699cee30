// Linux's side of the links. It stands apart as its headers and lwIP's define the same names.
#ifndef SOCKETS_H
#define SOCKETS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Linux's IFNAMSIZ.
#define WIRE_NAME_SIZE 16

struct wire {
  // -1 while its device is gone.
  int descriptor;
  enum { WIRE_NONE, WIRE_TAP, WIRE_RAW, WIRE_UDP } kind;
  uint16_t peer_port;
  // A tap's or raw wire's device, and that device's index.
  char name[WIRE_NAME_SIZE];
  unsigned device;
};

// `link` is tap:NAME, raw:NAME or udp:LOCALPORT,PEERPORT. On failure errno says why.
bool wire_open(struct wire *wire, const char *link);
void wire_close(struct wire *wire);
// Opens a closed wire on the device that has its name now. If that fails, it stays closed.
void wire_reopen(struct wire *wire);
bool wire_send(const struct wire *wire, const uint8_t *frame, size_t size);
// The frame's size, or 0 if none is waiting.
size_t wire_receive(const struct wire *wire, uint8_t *frame, size_t room);

#endif
