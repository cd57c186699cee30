// Links and addresses. A link is one interface in one address family.
#ifndef MCG_ADDRESS_H
#define MCG_ADDRESS_H

#include <stdbool.h>
#include <stddef.h>

#include "mcg_layout.h"

// For the path of every datagram, where a compiler that saves space would rather call.
#define MCG_INLINE inline __attribute__((always_inline))

// A bit for each interface.
#if MCG_MAX_INTERFACES <= 8
typedef uint8_t mcg_mask;
#else
typedef uint32_t mcg_mask;
#endif
#define MCG_ALL_INTERFACES (UINT32_MAX >> (32 - MCG_MAX_INTERFACES))

static inline unsigned mcg_link_of(unsigned interface, bool ipv6) {
  return 2 * interface + ipv6;
}

static inline unsigned mcg_interface_of(unsigned link) {
  return link / 2;
}

// Also the index of the link's family, which is therefore never out of bounds.
static inline bool mcg_is_ipv6(unsigned link) {
  return MCG_IPV6 && (link & 1);
}

// Links keep their numbers in a build without IPv6, but the odd ones do not exist. A link that
// comes from a module or a configuration must be checked, or it would pass for its IPv4 twin.
static inline bool mcg_is_left_out(unsigned link) {
  return !MCG_IPV6 && (link & 1);
}

#define MCG_EACH_LINK(link) \
  for (unsigned(link) = 0; (link) < MCG_MAX_LINKS; (link) += 2 / MCG_FAMILIES)

static inline mcg_mask mcg_bit_of(unsigned link) {
  return (mcg_mask)(1U << mcg_interface_of(link));
}

static inline size_t mcg_address_size(unsigned link) {
  return mcg_is_ipv6(link) ? 16 : 4;
}

static inline const uint8_t *mcg_bytes(const struct mcg_address *address) {
  return (const uint8_t *)address->words;
}

static inline bool mcg_equal(const struct mcg_address *a, const struct mcg_address *b) {
  return a->words[0] == b->words[0] &&
         (!MCG_IPV6 ||
          (a->words[3] == b->words[3] && a->words[2] == b->words[2] && a->words[1] == b->words[1]));
}

// Word by word, as an initialiser would become a call of memset.
static MCG_INLINE void mcg_set_ipv4(struct mcg_address *address, uint32_t word) {
  address->words[0] = word;
  address->words[1] = address->words[2] = address->words[3] = 0;
}

static inline bool mcg_is_unspecified(const struct mcg_address *address) {
  return (address->words[0] |
          (MCG_IPV6 ? address->words[1] | address->words[2] | address->words[3] : 0)) == 0;
}

static inline bool mcg_is_multicast(unsigned link, const struct mcg_address *address) {
  uint8_t first = mcg_bytes(address)[0];
  return mcg_is_ipv6(link) ? first == 0xff : (first & 0xf0) == 0xe0;
}

static inline bool mcg_is_source(unsigned link, const struct mcg_address *address) {
  return !mcg_is_multicast(link, address) && !mcg_is_unspecified(address);
}

// ff02::1:ff00:0/104 (RFC 4291 section 2.7.1).
static inline bool mcg_is_solicited_node(unsigned link, const struct mcg_address *group) {
  const uint32_t *words = group->words;
  return mcg_is_ipv6(link) && words[0] == 0x02ff && words[1] == 0 && words[2] == 1U << 24 &&
         (uint8_t)words[3] == 0xff;
}

// RFC 4291 section 2.7. For IPv4 only 224.0.0.0/24 has a scope of its own.
#define MCG_LINK_SCOPE 2U
#define MCG_GLOBAL_SCOPE 14U
static inline unsigned mcg_scope_of(unsigned link, const struct mcg_address *group) {
  if (mcg_is_ipv6(link))
    return mcg_bytes(group)[1] & 0xfU;
  return (group->words[0] & 0xffffff) == 224 ? MCG_LINK_SCOPE : MCG_GLOBAL_SCOPE;
}

// False for what must stay on its link (RFC 1812 section 5.3.7, RFC 3927 section 7, RFC 4291).
static MCG_INLINE bool mcg_is_routable(unsigned link, const struct mcg_address *source) {
  const uint8_t *bytes = mcg_bytes(source);
  if (mcg_is_ipv6(link))
    return bytes[0] != 0 && bytes[0] != 0xff && !(bytes[0] == 0xfe && bytes[1] >> 6 == 2);
  return bytes[0] != 0 && bytes[0] != 127 && bytes[0] < 224 &&
         !(bytes[0] == 169 && bytes[1] == 254);
}

// One word of an address, for a hash.
static MCG_INLINE uint32_t mcg_key_of(const struct mcg_address *address) {
  return address->words[0] ^ (MCG_IPV6 ? address->words[3] : 0);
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
