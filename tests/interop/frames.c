// Writes frames to a link, which Node cannot do.
//
//     frames LINK HEX...

#include <stdio.h>
#include <stdlib.h>

#include "sockets.h"

int main(int count, char **arguments) {
  struct wire wire = {0};
  bool is_well = count > 1 && wire_open(&wire, arguments[1]);
  for (int index = 2; is_well && index < count; index++) {
    uint8_t frame[1522];
    size_t size = 0;
    for (const char *hex = arguments[index]; hex[0] && hex[1] && size < sizeof frame; hex += 2)
      frame[size++] = (uint8_t)strtoul((char[]){hex[0], hex[1], 0}, NULL, 16);
    is_well = wire_send(&wire, frame, size);
  }
  if (!is_well)
    perror("frames");
  return !is_well;
}
