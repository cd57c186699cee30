#include "mcg_coap.h"

#include <string.h>

#define VERSION 1U
#define HEADER_SIZE 4U
#define PAYLOAD_MARKER 0xff

enum option {
  URI_HOST = 3,
  ETAG = 4,
  URI_PORT = 7,
  URI_PATH = 11,
  CONTENT_FORMAT = 12,
  MAX_AGE = 14,
  URI_QUERY = 15,
  ACCEPT = 17,
  BLOCK2 = 23,
  BLOCK1 = 27,
  PROXY_URI = 35,
  PROXY_SCHEME = 39
};

static const struct mcg_coap_message blank = {.tag = MCG_COAP_ABSENT,
                                              .format = MCG_COAP_ABSENT,
                                              .accept = MCG_COAP_ABSENT,
                                              .max_age = MCG_COAP_ABSENT,
                                              .block1 = MCG_COAP_ABSENT,
                                              .block2 = MCG_COAP_ABSENT};

// An option's delta or length, from its nibble and the bytes that extend it (section 3.1).
static bool extend(uint32_t *value, const uint8_t **cursor, const uint8_t *end) {
  if (*value < 13)
    return true;
  if (*value == 15 || end - *cursor < (ptrdiff_t)*value - 12)
    return false;
  uint32_t first = *(*cursor)++;
  *value = *value == 13 ? 13 + first : 269 + (first << 8 | *(*cursor)++);
  return true;
}

// False if it is repeated or too long.
static bool read_number(uint32_t *number, const uint8_t *value, size_t size) {
  if (*number != MCG_COAP_ABSENT || size > 3)
    return false;
  for (*number = 0; size > 0; size--)
    *number = *number << 8 | *value++;
  return true;
}

static void add_segment(struct mcg_coap_message *message, const uint8_t *value, size_t size) {
  size_t length = strlen(message->path);
  for (size_t i = 0; i <= size && length < sizeof message->path - 1; i++)
    message->path[length++] = (char)(i == 0                                     ? '/'
                                     : value[i - 1] == 0 || value[i - 1] == '/' ? '?'
                                                                                : value[i - 1]);
}

static bool read_query(struct mcg_coap_message *message, const uint8_t *value, size_t size) {
  const size_t key = sizeof "from=" - 1;
  if (size <= key || memcmp(value, "from=", key) != 0)
    return false;
  message->from = 0;
  for (size_t i = key; i < size; i++) {
    uint32_t digit = value[i] - (uint32_t)'0';
    if (digit > 9 || message->from > (UINT32_MAX - digit) / 10)
      return false;
    message->from = message->from * 10 + digit;
  }
  return true;
}

// Section 5.4.1: odd options are critical.
static bool read_option(struct mcg_coap_message *message, uint32_t number, const uint8_t *value,
                        size_t size) {
  switch (number) {
  case URI_HOST:
  case URI_PORT:
    return true;
  case URI_PATH:
    add_segment(message, value, size);
    return true;
  case URI_QUERY:
    return read_query(message, value, size);
  case ACCEPT:
    return read_number(&message->accept, value, size);
  case BLOCK2:
    return read_number(&message->block2, value, size);
  case BLOCK1:
    return read_number(&message->block1, value, size);
  default:
    return number % 2 == 0;
  }
}

enum mcg_coap_form mcg_coap_read(const uint8_t *bytes, size_t size,
                                 struct mcg_coap_message *message) {
  *message = blank;
  if (size < HEADER_SIZE || bytes[0] >> 6 != VERSION)
    return MCG_COAP_FOREIGN;
  message->type = bytes[0] >> 4 & 3;
  message->code = bytes[1];
  message->id = (uint16_t)(bytes[2] << 8 | bytes[3]);
  uint8_t token_size = bytes[0] & 15;
  if (token_size > sizeof message->token || token_size > size - HEADER_SIZE)
    return MCG_COAP_MALFORMED;
  memcpy(message->token, bytes + HEADER_SIZE, message->token_size = token_size);

  const uint8_t *cursor = bytes + HEADER_SIZE + token_size, *end = bytes + size;
  for (uint32_t number = 0; cursor < end && *cursor != PAYLOAD_MARKER;) {
    uint32_t delta = *cursor >> 4, length = *cursor & 15U;
    cursor++;
    if (!extend(&delta, &cursor, end) || !extend(&length, &cursor, end) ||
        length > (size_t)(end - cursor))
      return MCG_COAP_MALFORMED;
    number += delta;
    if (!read_option(message, number, cursor, length))
      message->option_fault =
          number == PROXY_URI || number == PROXY_SCHEME ? MCG_COAP_CODE(5, 5) : MCG_COAP_CODE(4, 2);
    cursor += length;
  }
  if (end - cursor == 1)
    return MCG_COAP_MALFORMED;
  message->payload = cursor < end ? cursor + 1 : end;
  message->payload_size = (size_t)(end - message->payload);
  return MCG_COAP_SOUND;
}

struct mcg_coap_message mcg_coap_answer(const struct mcg_coap_message *request) {
  struct mcg_coap_message answer = blank;
  answer.type =
      request->type == MCG_COAP_CONFIRMABLE ? MCG_COAP_ACKNOWLEDGEMENT : MCG_COAP_NON_CONFIRMABLE;
  answer.id = request->id;
  memcpy(answer.token, request->token, answer.token_size = request->token_size);
  return answer;
}

size_t mcg_coap_write_head(const struct mcg_coap_message *message,
                           uint8_t head[MCG_COAP_LONGEST_HEAD]) {
  const uint32_t options[][2] = {{ETAG, message->tag},
                                 {CONTENT_FORMAT, message->format},
                                 {MAX_AGE, message->max_age},
                                 {BLOCK2, message->block2},
                                 {BLOCK1, message->block1}};
  uint8_t *cursor = head;
  *cursor++ = (uint8_t)(VERSION << 6 | (unsigned)message->type << 4 | message->token_size);
  *cursor++ = message->code;
  *cursor++ = (uint8_t)(message->id >> 8);
  *cursor++ = (uint8_t)message->id;
  memcpy(cursor, message->token, message->token_size);
  cursor += message->token_size;
  uint32_t number = 0;
  for (size_t i = 0; i < sizeof options / sizeof *options; i++) {
    uint32_t delta = options[i][0] - number, value = options[i][1], size = 0;
    if (value == MCG_COAP_ABSENT)
      continue;
    while (size < 4 && value >> 8 * size != 0)
      size++;
    *cursor++ = (uint8_t)((delta < 13 ? delta : 13) << 4 | size);
    if (delta >= 13)
      *cursor++ = (uint8_t)(delta - 13);
    while (size-- > 0)
      *cursor++ = (uint8_t)(value >> 8 * size);
    number = options[i][0];
  }
  if (message->payload_size > 0)
    *cursor++ = PAYLOAD_MARKER;
  return (size_t)(cursor - head);
}
