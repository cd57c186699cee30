// The part of CoAP's message format (RFC 7252, RFC 7959) that a small server needs.
#ifndef MCG_COAP_H
#define MCG_COAP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MCG_COAP_CODE(class, detail) ((class) << 5 | (detail))
#define MCG_COAP_ABSENT UINT32_MAX
// The header, the longest token, and every option of ours with the payload marker.
#define MCG_COAP_LONGEST_HEAD 40

enum mcg_coap_type {
  MCG_COAP_CONFIRMABLE,
  MCG_COAP_NON_CONFIRMABLE,
  MCG_COAP_ACKNOWLEDGEMENT,
  MCG_COAP_RESET
};

// Options that are not there are MCG_COAP_ABSENT.
struct mcg_coap_message {
  uint8_t type, code, token_size, token[8];
  uint16_t id;
  uint32_t tag, format, accept, max_age, block1, block2;
  // The segments, each after a slash. One that is too long is cut short, and so matches nothing.
  char path[32];
  // The query `from=N`; 0 without one.
  uint32_t from;
  // The code that answers an option which we must understand and do not.
  uint8_t option_fault;
  const uint8_t *payload;
  size_t payload_size;
};

enum mcg_coap_form { MCG_COAP_SOUND, MCG_COAP_MALFORMED, MCG_COAP_FOREIGN };

// A malformed message has its type and id read. A foreign one is not CoAP version 1.
enum mcg_coap_form mcg_coap_read(const uint8_t *bytes, size_t size,
                                 struct mcg_coap_message *message);

// An answer with no code and no options.
struct mcg_coap_message mcg_coap_answer(const struct mcg_coap_message *request);

// Writes all but the payload's own bytes, and returns the size.
size_t mcg_coap_write_head(const struct mcg_coap_message *message,
                           uint8_t head[MCG_COAP_LONGEST_HEAD]);

// The value of a Block option: | number | more | exponent, 3 bits |
#define MCG_COAP_MORE 8U
#define MCG_COAP_LARGEST_EXPONENT 6U
static inline uint32_t mcg_coap_block_size(uint32_t block) {
  return 16U << (block & 7);
}
static inline uint32_t mcg_coap_block_offset(uint32_t block) {
  return (block >> 4) * mcg_coap_block_size(block);
}

#endif
