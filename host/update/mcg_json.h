// Writes JSON into a buffer. What does not fit sets `is_full`.
#ifndef MCG_JSON_H
#define MCG_JSON_H

#include "mcg_address.h"

struct mcg_json {
  char *text;
  size_t size, room;
  bool is_full;
};

void mcg_json_put(struct mcg_json *json, const char *text);
// A value or a bracket, after a comma if one is due, and after its key if that is not NULL.
void mcg_json_raw(struct mcg_json *json, const char *key, const char *value);
void mcg_json_number(struct mcg_json *json, const char *key, uint32_t value);
void mcg_json_text(struct mcg_json *json, const char *key, const char *value);
// Left out if it is unspecified.
void mcg_json_address(struct mcg_json *json, const char *key, unsigned link,
                      const struct mcg_address *address);

#endif
