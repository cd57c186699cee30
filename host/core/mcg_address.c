#include "mcg_address.h"

#include <string.h>

const struct mcg_address mcg_unspecified = {{0}};

bool mcg_prefix_covers(const uint8_t *prefix, unsigned length, const struct mcg_address *address) {
  const uint8_t *bytes = mcg_bytes(address);
  unsigned whole = length / 8;
  unsigned spare = length % 8;
  return memcmp(prefix, bytes, whole) == 0 &&
         (spare == 0 || (prefix[whole] ^ bytes[whole]) >> (8 - spare) == 0);
}
