// Gathers the command's bytes into records, and answers each with its result.

#include "parts.h"

#include <string.h>

static struct {
  uint32_t *buffer;
  size_t size, filled;
} input;

void console_init(uint32_t *buffer, size_t size) {
  input.buffer = buffer;
  input.size = size;
}

void console_receive(const uint8_t *bytes, size_t count) {
  struct mcg_record *record = (struct mcg_record *)input.buffer;
  for (size_t i = 0; i < count; i++) {
    if (input.filled < input.size)
      ((uint8_t *)input.buffer)[input.filled] = bytes[i];
    if (++input.filled < sizeof *record || input.filled < mcg_record_span(record->size))
      continue;
    const char *explanation = NULL;
    enum mcg_status status =
        input.filled <= input.size ? console_execute(record, &explanation) : MCG_ERR_NO_MEMORY;
    uint32_t size = explanation ? (uint32_t)strlen(explanation) : 0;
    console_write((struct mcg_record){.size = size, .kind = MCG_CONSOLE_RESULT, .value = status},
                  explanation);
    input.filled = 0;
  }
}
