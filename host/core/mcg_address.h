// Links and addresses. A link is one interface in one address family.
#ifndef MCG_ADDRESS_H
#define MCG_ADDRESS_H

#include <stdbool.h>
#include <stddef.h>

#include "mcgate_types.h"

static inline unsigned mcg_link_of(unsigned interface, bool ipv6) {
  return 2 * interface + ipv6;
}

static inline unsigned mcg_interface_of(unsigned link) {
  return link / 2;
}

static inline bool mcg_is_ipv6(unsigned link) {
  return link & 1;
}

static inline size_t mcg_address_size(unsigned link) {
  return mcg_is_ipv6(link) ? 16 : 4;
}

static inline const uint8_t *mcg_bytes(const struct mcg_address *address) {
  return (const uint8_t *)address->words;
}

static inline bool mcg_equal(const struct mcg_address *a, const struct mcg_address *b) {
  return a->words[0] == b->words[0] && a->words[3] == b->words[3] && a->words[2] == b->words[2] &&
         a->words[1] == b->words[1];
}

static inline bool mcg_is_unspecified(const struct mcg_address *address) {
  return (address->words[0] | address->words[1] | address->words[2] | address->words[3]) == 0;
}

static inline bool mcg_is_multicast(unsigned link, const struct mcg_address *address) {
  uint8_t first = mcg_bytes(address)[0];
  return mcg_is_ipv6(link) ? first == 0xff : (first & 0xf0) == 0xe0;
}

static inline bool mcg_is_source(unsigned link, const struct mcg_address *address) {
  return !mcg_is_multicast(link, address) && !mcg_is_unspecified(address);
}

// The top `bits` of a Fibonacci hash. Folding first lets the last byte reach all of them.
static inline unsigned mcg_hash(uint32_t word, unsigned bits) {
  return ((word ^ (word >> 16)) * 0x9e3779b1U) >> (32 - bits);
}

// Enough bits to give `count` entries about a bucket each.
#define MCG_HASH_BITS(count) \
  ((count) <= 16    ? 4 \
   : (count) <= 48  ? 5 \
   : (count) <= 96  ? 6 \
   : (count) <= 192 ? 7 \
   : (count) <= 512 ? 8 \
                    : 12)

// Whether the first `length` bits are the same.
bool mcg_prefix_covers(const uint8_t *prefix, unsigned length, const struct mcg_address *address);

extern const struct mcg_address mcg_unspecified;

#endif
