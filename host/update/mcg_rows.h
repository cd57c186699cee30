// The tables of the status: the host's own, and those that the module lists.
#ifndef MCG_ROWS_H
#define MCG_ROWS_H

#include "mcg_json.h"

struct mcg_status_table {
  const char *name;
  // Writes the fields of the row at or after `*cursor`, and moves on. False at the end.
  bool (*write_row)(struct mcg_json *json, const struct mcg_status_table *table, uint32_t *cursor);
  // For one of the module's: the fields of MCG_TABLES.
  const char *fields;
};

// The last has no name.
extern const struct mcg_status_table mcg_status_tables[];

#endif
