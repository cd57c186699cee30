#include "mcg_json.h"

#include <string.h>

#include "mcg_lwip.h"

static void put_char(struct mcg_json *json, char letter) {
  if (json->size < json->room)
    json->text[json->size++] = letter;
  else
    json->is_full = true;
}

void mcg_json_put(struct mcg_json *json, const char *text) {
  while (*text)
    put_char(json, *text++);
}

void mcg_json_raw(struct mcg_json *json, const char *key, const char *value) {
  if (json->size > 0 && !strchr("[{", json->text[json->size - 1]))
    put_char(json, ',');
  if (key) {
    put_char(json, '"');
    mcg_json_put(json, key);
    mcg_json_put(json, "\":");
  }
  mcg_json_put(json, value);
}

void mcg_json_number(struct mcg_json *json, const char *key, uint32_t value) {
  char digits[sizeof "4294967295"] = {0}, *first = digits + sizeof digits - 1;
  do
    *--first = (char)('0' + value % 10);
  while ((value /= 10) != 0);
  mcg_json_raw(json, key, first);
}

void mcg_json_text(struct mcg_json *json, const char *key, const char *value) {
  mcg_json_raw(json, key, "\"");
  for (; *value; value++) {
    if (*value == '"' || *value == '\\')
      put_char(json, '\\');
    put_char(json, (char)((uint8_t)*value < ' ' ? '?' : *value));
  }
  put_char(json, '"');
}

void mcg_json_address(struct mcg_json *json, const char *key, unsigned link,
                      const struct mcg_address *address) {
  char text[IPADDR_STRLEN_MAX];
  ip_addr_t ip;
  mcg_address_to_ip(&ip, address, link);
  if (mcg_is_unspecified(address) || !ipaddr_ntoa_r(&ip, text, sizeof text))
    return;
  for (char *letter = text; *letter; letter++)
    *letter = (char)(*letter >= 'A' && *letter <= 'F' ? *letter + 'a' - 'A' : *letter);
  mcg_json_text(json, key, text);
}
